"""The pages of the book, as ``_toc.yml`` lists them."""

import ast
import copy
import posixpath
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

import nbformat
import yaml
from IPython.core.inputtransformer2 import TransformerManager
from jupytext.myst import myst_to_notebook
from nbformat import NotebookNode
from sphinx.directives.code import LiteralIncludeReader
from sphinx_external_toc.parsing import MalformedError, parse_toc_data

from macrobook import _paths
from macrobook.publishing import _editions, _myst
from macrobook.publishing._failures import UsageError

#: The key of notebooks that belong to no paper, such as the primers.
FRONT_MATTER = "book"
_YAML = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Page:
    """A page, named by its path without a suffix, such as ``chapters/pessoa/static``."""

    docname: str

    @property
    def name(self) -> str:
        """What commands and messages call it: ``pessoa/static`` or ``book/methods/kalman``."""
        return self.docname.removeprefix("chapters/")

    @property
    def key(self) -> str:
        return self.name.partition("/")[0]

    @cached_property
    def path(self) -> Path:
        return _paths.source() / f"{self.docname}.md"

    @cached_property
    def source(self) -> str:
        """The file as it is written, with the passages of every edition."""
        try:
            return self.path.read_text(encoding="utf-8-sig")
        except UnicodeDecodeError as error:
            raise UsageError(f"{self.path} must be saved as UTF-8: {error}") from None
        except OSError as error:
            raise UsageError(f"_toc.yml lists {self.path}, which cannot be read: {error}") from None

    @cached_property
    def _lines(self) -> dict[int, str]:
        return _editions.select(self.source, _editions.on_this_machine(), f"{self.docname}.md")

    @cached_property
    def text(self) -> str:
        """The page in the edition that this machine's data makes."""
        return "\n".join(self._lines.values())

    @property
    def is_notebook(self) -> bool:
        return self.source.startswith("---") and "\nkernelspec:" in self.source.split("\n---")[0]

    @cached_property
    def title(self) -> str:
        blocks = iter(_myst.blocks(self.text))
        headed = any(block.token.type == "heading_open" for block in blocks)
        return next(blocks).token.content if headed else self.name

    def notebook(
        self, text: str | None = None, results: Sequence[Mapping[str, Any]] = ()
    ) -> NotebookNode:
        """The page, or another text of it, as a notebook that the caller may change.

        A cell's id gives its line. By that it finds its own among the ``results`` of the page's
        code cells, so the text may have lines left blank.
        """
        text = self.text if text is None else text
        if not self.is_notebook:
            return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text, id="L1")])
        try:
            notebook = copy.deepcopy(_parse(text))
        except Exception as error:  # jupytext raises many kinds
            raise UsageError(f"{self.path} is not a valid MyST notebook: {error}") from None
        if results:
            by_id = dict(zip([c.id for c in code_cells(_parse(self.text))], results, strict=True))
            for cell in code_cells(notebook):
                cell.update(nbformat.from_dict(by_id[cell.id]))
        return notebook

    def line(self, cell: NotebookNode) -> int:
        """Where a cell starts in the file, whatever passages were left out."""
        return list(self._lines)[int(cell.id[1:]) - 1]

    def blame(self, cell: NotebookNode, what: str) -> str:
        """A few lines on what a code cell did, which lead an editor to it."""
        ids = [other.id for other in code_cells(_parse(self.text))]
        place = "the parameters given"
        if cell.id in ids:
            place = f"cell {ids.index(cell.id) + 1} ({self.docname}.md:{self.line(cell)})"
        lines = what.strip().splitlines()
        shortened = "\n".join(lines[:6] + ["..."] * (len(lines) > 6))[:1200]
        first_line = cell.source.partition("\n")[0]
        return f"{self.name}: {place} {shortened}\n  | {first_line}"

    def resolve(self, name: str) -> str:
        """A name that the page uses, as a path from the book's folder."""
        return posixpath.normpath(posixpath.join("/", self.docname, "..", name)).lstrip("/")

    def file(self, name: str) -> Path:
        """The file that the page names. The library is at ``lib/``, wherever it is installed."""
        name = self.resolve(name)
        library = name.removeprefix("lib/macrobook/")
        return _paths.source() / name if library == name else _paths.PACKAGE / library

    def included(self, block: _myst.Block) -> str:
        """The text that an ``include`` or ``literalinclude`` directive stands for."""
        options: dict[str, Any] = dict(block.options)
        numbers = ("dedent", "tab-width", "start-line", "end-line")
        options |= {n: int(options[n]) if options[n] else None for n in numbers if n in options}
        config = cast(Any, SimpleNamespace(source_encoding="utf-8-sig"))
        text = LiteralIncludeReader(str(self.file(block.argument)), options, config).read()[0]
        return "\n".join(text.split("\n")[options.get("start-line") : options.get("end-line")])

    def walk(self, text: str) -> Iterator[_myst.Block]:
        """Every block of some of the page's text, and of the files that it includes."""
        for block in _myst.walk(text):
            yield block
            if block.name == "include":
                with suppress(OSError, ValueError, RecursionError):  # rendering reports these
                    yield from self.walk(self.included(block))


@lru_cache(maxsize=256)
def _parse(text: str) -> NotebookNode:
    notebook = myst_to_notebook(text, add_source_map=True)
    for cell, start in zip(notebook.cells, notebook.metadata.pop("source_map"), strict=True):
        if cell.cell_type == "markdown":  # jupytext gives the line before the blank ones
            start += next(n for n, line in enumerate(text.splitlines()[start:], 1) if line.strip())
        cell.id, cell.metadata.tags = f"L{start}", list(cell.metadata.get("tags", []))
    return notebook


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def syntax(cell: NotebookNode) -> ast.Module:
    """A code cell's tree, in which IPython's magics are calls."""
    return ast.parse(TransformerManager().transform_cell(cell.source))


def read_yaml(name: str) -> dict[str, Any]:
    path = _paths.source() / name
    try:
        content = yaml.load(path.read_text(encoding="utf-8-sig"), _YAML)
    except (OSError, UnicodeDecodeError, yaml.YAMLError) as error:
        raise UsageError(f"{path} cannot be read: {error}") from None
    if not isinstance(content, dict):
        raise UsageError(f"{path} must hold a YAML mapping")
    return content


def pages() -> list[Page]:
    """Every page, in the order of the book."""
    try:
        listed = parse_toc_data(read_yaml("_toc.yml"))
    except MalformedError as error:
        raise UsageError(f"{_paths.source() / '_toc.yml'} is malformed: {error}") from None
    return [Page(docname.removesuffix(".md")) for docname in listed]


def notebooks(keys: Sequence[str] = ()) -> list[Page]:
    """The notebooks of the given chapters, or of the whole book."""
    found = [page for page in pages() if page.is_notebook]
    known = list(dict.fromkeys(page.key for page in found))
    for key in keys:
        if key not in known:
            raise UsageError(f"no chapter {key!r}; choose from {', '.join(known)}")
    return [page for page in found if not keys or page.key in keys]


def pruned_toc(omitted: Collection[str]) -> dict[str, Any]:
    """The table of contents without the given pages, nor parts that they leave empty."""
    return _prune(read_yaml("_toc.yml"), omitted)


def _prune(entry: dict[str, Any], omitted: Collection[str]) -> dict[str, Any]:
    pruned = dict(entry)
    for level in ("parts", "chapters", "sections"):
        children = [
            _prune(child, omitted)
            for child in pruned.pop(level, [])
            if child.get("file", "").removesuffix(".md") not in omitted
        ]
        if kept := [child for child in children if {"file", "url", "chapters"} & {*child}]:
            pruned[level] = kept
    return pruned
