"""Tie a child process to this one, so that it cannot outlive us however we end.

A guard process reads a pipe that only we hold. When the pipe closes, by our wish or by our death,
the guard kills the child and its descendants. It works while the child is deep in compiled code.
"""

import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psutil


@contextmanager
def tied(pid: int) -> Iterator[None]:
    """The process is killed on leaving, if it still runs."""
    command = [sys.executable, "-P", __file__, str(pid)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True):
        yield


@contextmanager
def started(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[str]]:
    """A tied program, with pipes of text to it and from it."""
    child = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        encoding="utf-8", errors="replace", **options,
    )  # fmt: skip
    with child, tied(child.pid):
        yield child


def run(command: Sequence[str], **options: Any) -> tuple[int, str, str]:
    """A tied program's exit status, output and errors."""
    with started(command, **options) as child:
        output, errors = child.communicate()
    return child.returncode, output, errors


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(psutil.NoSuchProcess):
        guarded = psutil.Process(int(sys.argv[1]))
        sys.stdin.read()
        for process in [guarded, *guarded.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
