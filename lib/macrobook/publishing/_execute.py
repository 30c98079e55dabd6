"""Execute one notebook with papermill, and say in a few lines why it failed if it did."""

import json
import logging
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from macrobook.data._optional import OPTIONAL
from macrobook.publishing import _files, _inputs
from macrobook.publishing._contents import Page, code_cells
from macrobook.publishing._kernel import Kernel
from macrobook.publishing._starter import Starter

logging.getLogger("papermill").addHandler(logging.NullHandler())  # we report its failures


@dataclass(frozen=True)
class Execution:
    """What a notebook that ran to its end gave."""

    cells: list[dict[str, Any]]  # each code cell's outputs and execution count
    records: list[tuple[str, str, float]]  # chapter, claim, value
    inputs: list[_inputs.Input]
    seconds: float

    @property
    def optional_data(self) -> list[str]:
        """The optional sets that it looked for."""
        return sorted(OPTIONAL.keys() & {root for _, root, _, _ in self.inputs})


class NotebookError(Exception):
    """A notebook stopped early. ``notebook`` holds its outputs so far, traceback included."""

    def __init__(self, message: str, notebook: NotebookNode, error: Any = None) -> None:
        super().__init__(message)
        self.notebook, self.error = notebook, error

    def saved(self, path: Path) -> str:
        """Save the notebook, and give the message with a pointer to it."""
        _files.write(path, nbformat.writes(self.notebook).encode())
        return f"{self}\n  Outputs and traceback: {path}"


def execute(
    page: Page, timeout: float, cancel: threading.Event, starter: Starter | None = None
) -> Execution:
    """Run a page in its own folder, and once more if a file changed under it."""
    for _ in range(2):
        notebook, started = page.notebook(), time.monotonic()
        records, journal = run(page, notebook, page.path.parent, timeout, cancel, starter)
        cells = [{k: c[k] for k in ("outputs", "execution_count")} for c in code_cells(notebook)]
        try:
            inputs = _inputs.from_journal(journal)
            return Execution(cells, records, inputs, time.monotonic() - started)
        except _inputs.ChangedError as path:
            message = f"{page.docname}.md: {path} keeps changing while the notebook runs"
    raise NotebookError(message, notebook)


def run(
    page: Page, notebook: NotebookNode, cwd: Path, timeout: float, cancel: threading.Event,
    starter: Starter | None = None,
) -> tuple[list[Any], list[Any]]:  # fmt: skip
    """Fill a notebook with outputs, in a fresh kernel. Gives its records and its journal."""
    started = time.monotonic()
    with (
        tempfile.TemporaryDirectory(prefix="macrobook-") as name,
        ThreadPoolExecutor(1) as thread,
        closing(Kernel(Path(name).resolve(), page.path.parent, cwd, starter)) as kernel,
    ):
        running = thread.submit(kernel.execute, notebook)
        try:
            while not (cancel.is_set() or running.done() or time.monotonic() > started + timeout):
                wait([running], 0.05)
        finally:
            late = not running.done()
            while not wait([running], 0.05).done:
                kernel.close()
        stopped = running.exception()
        cause = f"exceeded the timeout of {timeout:g} s" if late else kernel.death(stopped)
        _raise_failure(page, notebook, cause)
        records, journal = ((kernel.scratch / n).read_bytes() for n in ("records", "journal"))
    return [*map(json.loads, records.splitlines())], [*map(json.loads, journal.splitlines())]


def _raise_failure(page: Page, notebook: NotebookNode, cause: str) -> None:
    """papermill stops at the first cell that fails, so that is the last one it began."""
    begun = [c for c in code_cells(notebook) if c.metadata.get("papermill", {}).get("start_time")]
    if not begun and cause:
        raise NotebookError(f"{page.docname}.md: before its first cell, it {cause}", notebook)
    if begun and (cause or begun[-1].metadata.papermill.exception):
        error = next((o for o in begun[-1].outputs if o.output_type == "error"), None)
        what = f"raised {error.ename}: {error.evalue}" if error else cause or "failed"
        raise NotebookError(page.blame(begun[-1], what), notebook, error)
