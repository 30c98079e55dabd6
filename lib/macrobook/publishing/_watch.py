"""An IPython extension that writes down each file a notebook reads, writes or looks for.

A line of its journal holds how the path was used, its root, the rest of it, and its `signature`.
"""

import functools
import json
import os
import stat
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

VARIABLE = "MACROBOOK_WATCH"
READ, LISTED, WRITTEN, CLAIMS = "read", "listed", "written", "claims"
_CHANGES = {"os.remove": 1, "os.mkdir": 1, "os.rmdir": 1, "os.rename": 2}  # and their paths
_SPAWNS = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.fork", "os.forkpty"}
# Python announces no event for these.
_PROBES = {os: ("stat", "lstat", "access"), os.path: ("exists", "lexists", "isfile", "isdir")}
_stat = os.stat


def signature(how: str, path: str) -> str:
    """Quick to take, and different once the file, or the listing of the folder, has changed."""
    try:
        if how == LISTED:
            return json.dumps(sorted({*os.listdir(path)} - {"__pycache__"}))  # noqa: PTH208
        found = _stat(path)
    except (OSError, ValueError):
        return "absent"
    return f"{found.st_size} {found.st_mtime_ns}" if stat.S_ISREG(found.st_mode) else "no file"


class _Journal:
    def __init__(self, file: str, folder: str, roots: list[tuple[str | None, str]]) -> None:
        self._file = Path(file).open("a", encoding="utf-8", buffering=1)  # noqa: SIM115
        self._folder, self._seen = Path(folder), set[tuple[str, str]]()
        self._roots = sorted(roots, key=lambda root: -len(root[1]))  # the deepest decides
        self._above = {str(parent) for _, root in roots for parent in Path(root).parents}

    def note(self, how: str, name: Any) -> None:
        if not isinstance(name, str | bytes | os.PathLike):
            return
        path = os.path.abspath(os.fsdecode(name))  # noqa: PTH100
        if (how, path) in self._seen or "__pycache__" in path or "\n" in path:
            return  # IPython asks of any text that it displays whether it names a file
        self._seen.add((how, path))
        inside = (root for root in self._roots if (path + os.sep).startswith(root[1] + os.sep))
        root, start = next(inside, ("", ""))
        if root is not None and (how == LISTED or path not in self._above):
            rest = path[len(start) + bool(start) :].replace(os.sep, "/")
            self._file.write(json.dumps([how, root, rest, signature(how, path)]) + "\n")

    def audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            writes = arguments[2] & (os.O_WRONLY | os.O_RDWR)
            claims = str(arguments[0]).endswith(".csv") and _called_by("load_claims")
            self.note(WRITTEN if writes else CLAIMS if claims else READ, arguments[0])
        elif event in ("os.listdir", "os.scandir"):
            if "importlib" not in sys._getframe(1).f_globals.get("__name__", ""):  # see find_spec
                self.note(LISTED, arguments[0] or ".")
        elif event in _CHANGES:
            for path in arguments[: _CHANGES[event]]:
                self.note(WRITTEN, path)
        elif event == "sqlite3.connect":
            self.note(READ, arguments[0])
        elif event in _SPAWNS:  # we cannot see into another program, so assume it reads all here
            for path in self._folder.rglob("*"):
                self.note(READ, None if path.suffix == ".md" else path)

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> None:
        """Finds no module, but notes every place where Python is about to look for it."""
        for folder in sys.path if path is None else path:
            for ending in ("", ".py", f"{os.sep}__init__.py"):
                self.note(READ, f"{folder or '.'}{os.sep}{name.rpartition('.')[2]}{ending}")

    def watched(self, probe: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(probe)
        def noting(path: Any, *arguments: Any, **options: Any) -> Any:
            self.note(READ, path)
            return probe(path, *arguments, **options)

        for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
            able.update([noting] if probe in able else [])
        return noting


def _called_by(function: str) -> bool:
    return any(f.f_code.co_name == function for f, _ in traceback.walk_stack(sys._getframe()))


def load_ipython_extension(shell: Any) -> None:
    settings = json.loads(os.environ.pop(VARIABLE))
    journal = _Journal(**settings)
    for name in [name for name in sys.modules if name.partition(".")[0] == "macrobook"]:
        journal.note(READ, sys.modules[name].__file__)
    for module, names in _PROBES.items():
        for name in names:
            setattr(module, name, journal.watched(getattr(module, name)))
    sys.path.append(settings["folder"])
    sys.meta_path.insert(0, journal)
    sys.addaudithook(journal.audit)
    if matplotlib := sys.modules.get("matplotlib"):  # loaded before the kernel was in its folder
        matplotlib.rc_file(matplotlib.matplotlib_fname())
