"""Run Jupyter Book on staged files."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from macrobook.publishing import _files
from macrobook.publishing._failures import BuildError

# Sphinx makes millions of lasting objects. Collecting garbage as often as usual costs it a quarter.
_JUPYTER_BOOK = (
    "import gc; gc.set_threshold(100_000); from jupyter_book.cli.main import main; main()"
)
_COLOURS = re.compile(r"\x1b\[[\d;]*m")


def render(
    files: Mapping[str, bytes], workspace: Path, *, strict: bool, builder: str = "html"
) -> tuple[Path, list[str]]:
    """Render in ``workspace``, reusing what it holds of an earlier rendering.

    Returns the folder of the result and the warnings, any of which is an error if ``strict``.
    """
    source, built, clean = workspace / "source", workspace / "_build", workspace / "clean"
    changed = _files.mirror(files, source)
    # Sphinx does not see that a page quotes another's values, so only prose may be patched in.
    if not clean.exists() or not all(_is_page(name) for name in changed):
        shutil.rmtree(built, ignore_errors=True)
    clean.unlink(missing_ok=True)
    command = [sys.executable, "-c", _JUPYTER_BOOK, "build", str(source), "--quiet"]
    command += ["--path-output", str(workspace), "--builder", builder]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", cwd=workspace,
        env={**os.environ, "PYTHONUTF8": "1"}, check=False,
    )  # fmt: skip
    log = _COLOURS.sub("", done.stderr).replace(f"{source}{os.sep}", "")
    lines = [line for line in log.splitlines() if line.strip()]
    if done.returncode:
        _files.write(workspace / "error.log", log.encode())
        raise BuildError(f"Jupyter Book failed; see {workspace / 'error.log'}:", lines[-6:])
    if lines and strict:
        raise BuildError("Rendering gave warnings:", lines)
    if not lines:
        clean.touch()
    return built / builder, lines


def _is_page(name: str) -> bool:
    return name.endswith((".md", ".ipynb"))
