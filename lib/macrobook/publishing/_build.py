"""``macrobook check``, ``macrobook build`` and ``macrobook accept``."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from macrobook import _paths
from macrobook.publishing import _check, _export, _files, _launch, _pdf, _render, _reports, _stage
from macrobook.publishing._book import Book, shown_outputs
from macrobook.publishing._check import Checked, Options
from macrobook.publishing._failures import BuildError, UsageError
from macrobook.publishing._references import bibliography
from macrobook.scorecard import _accept
from macrobook.scorecard._claims import claims_path
from macrobook.scorecard._findings import accepted_path


def check(options: Options) -> None:
    with _checking(options) as checked:
        checked.save(options.folder)
    print(f"Scorecard: {options.folder / 'scorecard.json'}")
    checked.report()


def build(options: Options, *, student: bool, pdf: bool, offer: Sequence[Path] = ()) -> None:
    offered = {f"downloads/{path.name}": path.read_bytes() for path in offer}
    if len(offered) < len(offer):
        raise UsageError("two of the files to offer have the same name")
    result = options.folder / ("macrobook.pdf" if pdf else "html/index.html")
    if pdf:
        _pdf.require_tex()
    else:
        _files.made_by_a_build(result.parent)  # refuse another's folder before the long part
    with _checking(options) as checked:
        book, builder = Book(checked, student), "latex" if pdf else "html"
        # Each edition has its own workspace, so that no solution lingers in the students'.
        workspace = options.folder / "stage" / f"{'pdf' if pdf else 'html'}{'-student' * student}"
        with _render.Renderer(workspace, builder) as renderer:
            _refuse_warnings(book)
            renderer.start(_stage.book_files(book, options.folder, offered, printed=pdf))
            print("Rendering", flush=True)
            downloads = _plain_notebooks(book)  # as `macrobook export` would write them
            # Links to chapters that are left out cannot resolve, so only a whole book is strict.
            warnings = renderer.finish(strict=not book.omitted)
        made = {name: path.read_bytes() for name, path in _files.tree(renderer.result).items()}
        made |= downloads
        book.verify(made)
        if pdf:
            _files.write(result, _pdf.compile_pdf(renderer.result).read_bytes())
        else:
            _files.publish(made | offered, result.parent)
        checked.save(options.folder)
    if book.omitted:
        _report_omitted(book, warnings)
    print(f"The {'student edition' if student else 'book'}: {result}")
    checked.report()


def accept(options: Options) -> None:
    (key,), log = options.keys, _reports.Log()
    if _paths.source().is_relative_to(_paths.PACKAGE):
        raise UsageError("the installed book is not for editing; make a copy with `macrobook new`")
    with _files.exclusive(options.folder):
        executions = _check.run_notebooks(options, log)
    _check.raise_failures(log)
    claims, findings = ({r.id: r.value for r in kind} for kind in _check.records(key, executions))
    sheets = {
        claims_path(key): _accept.claims(key, claims),
        accepted_path(key): _accept.findings(key, findings),
    }
    for path, (content, changes) in sheets.items():
        if changes:
            _files.write(path, content)
            print(*changes, f"Wrote {path}", sep="\n")
    print("\n".join([*_accept.verdicts_to_write(key), f"{key}: the values are as accepted"]))


@contextmanager
def _checking(options: Options) -> Iterator[Checked]:
    """Hold the build folder, and report at the end, so that a failure to render is reported too."""
    with (
        _files.exclusive(options.folder),
        _reports.reported(options.folder, options.junit, options.summary) as log,
    ):
        bibliography()  # refuse a malformed file or address first
        _launch.repository()
        yield _check.check(options, log)


def _plain_notebooks(book: Book) -> dict[str, bytes]:
    notebooks = {p: n for p, n in _export.standalone(book).items() if p.is_notebook}
    return {f"_sources/{p.docname}.ipynb": _export.stamped(n) for p, n in notebooks.items()}


def _refuse_warnings(book: Book) -> None:
    """Sphinx would say only that some cell wrote to standard error."""
    warnings = [
        page.blame(cell, f"wrote to standard error: {output.text}")
        for page, notebook in book.notebooks.items()
        for cell, output in shown_outputs(notebook)
        if output.get("name") == "stderr" and "remove-stderr" not in cell.metadata.tags
        if "output_stderr" not in cell.metadata.get("mystnb", {})  # it says what to do with them
    ]
    if warnings:
        raise BuildError("Cells gave warnings:", warnings)


def _report_omitted(book: Book, warnings: list[str]) -> None:
    """Print the chapters' own warnings, less those about links to pages that are left out."""
    targets = book.references.targets.items()
    absent = [f"'{label}'" for label, target in targets if target.page in book.omitted]
    for warning in warnings:
        if warning.startswith("chapters") and not any(label in warning for label in absent):
            print(warning)
    keys = ", ".join(dict.fromkeys(page.key for page in book.omitted if page.is_notebook))
    print(f"Left out, with the links to them, until they are built: {keys}")
