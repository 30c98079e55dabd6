"""Run Jupyter Book on staged files.

Sphinx does not follow all that one page shows of another. So its earlier work is reused only if
nothing but running text has changed, and otherwise it starts from nothing.
"""

import json
import os
import re
import shutil
import sys
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from macrobook.publishing import _files, _inputs, _outline, _processes
from macrobook.publishing._failures import BuildError

# Sphinx makes millions of lasting objects. Looking for garbage among them as often as usual, and
# again at exit, takes over half the time of a small update.
_JUPYTER_BOOK = """
import atexit, gc; gc.set_threshold(2_000_000); atexit.register(gc.freeze)
import jupyter_book.cli.main as cli, myst_nb.sphinx_ext, macrobook.publishing._sphinx
input(); cli.main()
"""
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_TRACEBACKS = re.compile(r"^Traceback .*\n(?: .*\n)*", re.MULTILINE)


class Renderer(ExitStack):
    """Jupyter Book in a process of its own, which loads at once and then waits for its files."""

    def __init__(self, workspace: Path, builder: str) -> None:
        super().__init__()
        self._workspace, self._source = workspace, workspace / "source"
        self.result = workspace / "_build" / builder
        self._stamp, self._aside = workspace / "outline", workspace / "_build" / "aside"
        command = [sys.executable, "-P", "-c", _JUPYTER_BOOK, "build", str(self._source), "--quiet"]
        command += ["--path-output", str(workspace), "--builder", builder]
        environment = {**os.environ, "PYTHONUTF8": "1", "PYTHONHASHSEED": "0"}
        self._child: Any = self.enter_context(_processes.started(command, env=environment))

    def start(self, files: Mapping[str, bytes]) -> None:
        stamp, index = self._stamp, self.result / "searchindex.js"
        self._outline = _inputs.digest([_outline.outline(files), _inputs.environment(), str(stamp)])
        reusable = stamp.is_file() and stamp.read_text() == self._outline
        self._earlier = _read_index(index) if reusable else {}
        _files.mirror(files, self._source)
        stamp.unlink(missing_ok=True)
        if self._earlier:  # Sphinx adds a checksum to a static file's link only if it is there
            (self.result / "_static").rename(self._aside)
        elif self.result.parent.exists():
            shutil.rmtree(self.result.parent)
        with suppress(OSError):  # it failed to load, as `finish` will say
            os.write(self._child.stdin.fileno(), b"\n")

    def finish(self, *, strict: bool) -> list[str]:
        """Wait for `result`. Gives the warnings, any of which is an error if ``strict``."""
        log = _COLOURS.sub("", self._child.communicate()[1]).replace(f"{self._source}{os.sep}", "")
        brief = re.sub(r"(?m)^(\S+)\.ipynb(?:\.rst)?:", r"\1.md:", _TRACEBACKS.sub("", log))
        lines = [line for line in brief.splitlines() if line.strip()]
        if self._child.returncode:
            _files.write(path := self._workspace / "error.log", log.encode())
            raise BuildError(f"Jupyter Book failed; see {path}:", lines, limit=6)
        if lines and strict:
            raise BuildError("Rendering gave warnings:", lines)
        if self._earlier:
            shutil.copytree(self._aside, self.result / "_static", dirs_exist_ok=True)
            shutil.rmtree(self._aside)
            _drop_leftovers(self.result, self._earlier)
        if not lines:
            _files.write(self._stamp, self._outline.encode())
        return lines


def _read_index(path: Path) -> dict:
    return json.loads(path.read_bytes().partition(b"(")[2][:-1]) if path.exists() else {}


def _drop_leftovers(site: Path, earlier: dict) -> None:
    """Sphinx keeps words and figures that are gone, and forgets the other pages' index entries."""
    index = _read_index(site / "searchindex.js") | {"indexentries": earlier["indexentries"]}
    for kind in ("terms", "titleterms"):
        index[kind] = {term: pages for term, pages in index[kind].items() if pages != []}
    content = f"Search.setIndex({json.dumps(index, sort_keys=True)})"
    _files.write(site / "searchindex.js", content.encode())
    pages = b"".join(path.read_bytes() for path in site.rglob("*.html"))
    shown = {name.decode() for name in re.findall(rb"_images/([0-9a-f]{64})", pages)}
    for figure in site.glob(f"_images/{'[0-9a-f]' * 64}.*"):
        if figure.stem not in shown:
            figure.unlink()
