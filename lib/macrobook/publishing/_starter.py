"""Start a kernel, either in a new interpreter or as a fork of one that has loaded the libraries.

Loading them is most of a small notebook's time. Only Linux can fork safely once it is done.
"""

import atexit
import gc
import importlib
import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any

import psutil

COMMAND = (sys.executable, "-P", "-c", f"from {__name__} import main; main()")
_LIBRARIES = ("ipykernel.kernelapp", "matplotlib.pyplot", "scipy.signal", "scipy.stats")


class Starter(subprocess.Popen[bytes]):
    """The interpreter that is forked. It answers one line with another, and ends when we do.

    It answers on its input, a socket, since anything that it imports may print.
    """

    def __init__(self, environment: Mapping[str, str], log: IO[bytes]) -> None:
        ours, theirs = socket.socketpair()
        streams: Any = {"stdin": theirs, "stdout": log, "stderr": log}
        with ours, theirs:
            super().__init__(COMMAND, env=environment, start_new_session=True, **streams)
            self.stdin = ours.makefile("rwb", buffering=0)  # type: ignore[assignment]
        self._log, self._turn = log, threading.Lock()

    def ask(self, request: object) -> Any:
        assert self.stdin
        with self._turn:
            with suppress(ConnectionError, json.JSONDecodeError):
                self.stdin.write(f"{json.dumps(request)}\n".encode())
                return json.loads(self.stdin.readline())
            ended = f"the process that starts kernels ended with status {self.wait()}"
            self._log.seek(0)
            last_words = self._log.read().decode(errors="replace").splitlines()[-1:]
        raise ChildProcessError(": ".join([ended, *last_words]))


class Fork(psutil.Process):
    """A kernel that a `Starter` made, with as much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, starter: Starter, arguments: list[str], **launch: object) -> None:
        super().__init__(starter.ask({"arguments": arguments, **launch}))
        self._starter = starter

    def poll(self) -> int | None:
        return self._starter.ask(self.pid)

    def wait(self, timeout: float | None = None) -> Any:
        return self.poll()  # Jupyter waits only for a kernel that has ended


def main() -> None:
    """Be the kernel that the arguments describe, or without any, a `Starter`."""
    gc.set_threshold(200_000)  # imports make many lasting objects, and no garbage
    atexit.register(gc.freeze)
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # slow to load, and of no use here
    if not sys.argv[1:]:
        _load_libraries()
        _become(**_serve())
    importlib.import_module("ipykernel.kernelapp").launch_new_instance()


def _load_libraries() -> None:
    os.environ["JPY_PARENT_PID"] = str(os.getpid())
    for name in _LIBRARIES:
        importlib.import_module(name)
    importlib.import_module("numba").njit(lambda: 0)()  # it loads most of itself on first use
    importlib.import_module("pandas").set_option("display.max_columns", 20)  # as in a kernel
    gc.freeze()


def _serve() -> dict[str, Any]:
    """Answer a launch with a new process's id, and an id with its status. Only forks return."""
    for request in map(json.loads, sys.stdin):
        if isinstance(request, int):  # it is never reaped, so no other process can take its id
            end = os.waitid(os.P_PID, request, os.WEXITED | os.WNOHANG | os.WNOWAIT)
            answer = end and end.si_status * (1 if end.si_code == os.CLD_EXITED else -1)
        elif not (answer := os.fork()):
            return request
        os.write(sys.stdin.fileno(), f"{json.dumps(answer)}\n".encode())
    sys.exit()


def _become(arguments: list[str], cwd: str, env: dict[str, str], log: str) -> None:
    """Leave behind all that a new interpreter would not share with the starter."""
    os.setsid()
    for stream, name in enumerate((os.devnull, log, log)):
        os.dup2(os.open(name, os.O_RDWR | os.O_APPEND), stream)
    os.chdir(cwd)
    os.environ.update(env)
    sys.argv[1:], tempfile.tempdir = arguments, None
    sys.modules["numpy"].random.seed()
