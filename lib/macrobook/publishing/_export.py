"""``macrobook export``: notebooks that stand alone in JupyterLab."""

import json
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from macrobook.publishing import _check, _editions, _files, _inputs, _labs, _launch
from macrobook.publishing._book import Book
from macrobook.publishing._check import Options
from macrobook.publishing._contents import FRONT_MATTER, Page
from macrobook.publishing._plain import plain_notebook

_FORMAT = 1
_NOTICE = (
    "*This notebook needs the `macrobook` package. The numbers in its prose are those of the "
    "book, and stay as they are when you change the code.*"
)


def export(options: Options, output: Path, *, student: bool, overwrite: bool) -> None:
    with _files.exclusive(options.folder):
        book = Book(_check.check(options), student)
    files = {f"{p.name}.ipynb": stamped(n) for p, n in standalone(book, options.keys).items()}
    book.verify(files)
    edited = [output / name for name in files if not overwrite and _edited(output / name)]
    for name, content in files.items():
        if output / name not in edited:
            _files.write(output / name, content)
    print(f"Wrote {len(files) - len(edited)} notebooks to {output}")
    if edited:
        caution = ", with any solutions they hold" if student else ""
        print(f"Kept these edited files as they are{caution}; --overwrite replaces them:")
        print("\n".join(f"  {path}" for path in edited))


def standalone(book: Book, keys: Sequence[str] = ()) -> dict[Page, NotebookNode]:
    """Every executed notebook of the chosen chapters, and their opening pages."""
    wanted = {page.key for page in book.checked.executions if not keys or page.key in keys}
    pages = [
        p for p in book.notebooks if p.key in wanted and (p.is_notebook or p.key != FRONT_MATTER)
    ]
    notebooks, home, present = {}, _launch.repository(), _editions.on_this_machine()
    for page in pages:
        source = (
            book.notebooks[page] if page.is_notebook else page.notebook(book.text(page, "plain"))
        )
        notebooks[page] = plain_notebook(page, source, book.references, pages, book.visible)
        if page.is_notebook:
            notebooks[page].cells.insert(1, nbformat.v4.new_markdown_cell(_NOTICE, id="notice"))
        run = book.checked.executions.get(page)
        used = [name for name in (run.optional_data if run else ()) if name in present]
        notebooks[page].cells.insert(0, _launch.install_cell(used, home, page.name.count("/")))
        _labs.mark_up(notebooks[page], student=book.student)
    return notebooks


def stamped(notebook: NotebookNode) -> bytes:
    """A notebook carries a checksum of itself, by which a later export knows it is untouched."""
    content = json.loads(nbformat.writes(notebook))
    content["metadata"]["macrobook"] = {"format": _FORMAT, "checksum": _inputs.digest(content)}
    return (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()


def _edited(path: Path) -> bool:
    """Whether a file is there that is not exactly what some export wrote."""
    if not path.exists():
        return False
    try:
        content = json.loads(path.read_bytes())
        return content["metadata"].pop("macrobook")["checksum"] != _inputs.digest(content)
    except (ValueError, KeyError, TypeError, AttributeError):
        return True
