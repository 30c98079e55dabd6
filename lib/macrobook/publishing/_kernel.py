"""The Jupyter kernel in which papermill runs one notebook: always this interpreter, and fresh."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from macrobook import _paths
from macrobook.publishing import _inputs, _processes, _watch
from macrobook.publishing._starter import COMMAND, Fork, Starter
from macrobook.scorecard._verdicts import RECORDS_VARIABLE

_SETTINGS = {
    # One thread a notebook: parallel notebooks then fill the cores without oversubscribing them,
    # and sums come out in the same order on every machine.
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
    "PYTHONHASHSEED": "0",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
}
_ARGUMENTS = (f"--ext={_watch.__name__}", "--HistoryManager.hist_file=:memory:")
_SOCKET_PATH = 100  # bytes; systems allow little more


@contextmanager
def shared_start(worthwhile: bool) -> Iterator[Starter | None]:
    """A process from which kernels are forked, where that is safe."""
    if worthwhile and sys.platform == "linux":
        with (
            tempfile.TemporaryFile() as log,
            Starter(os.environ | _SETTINGS, log) as starter,
            _processes.tied(starter.pid),
        ):
            yield starter
    else:
        yield None


class Kernel(ExitStack):
    """A kernel that keeps its own files in ``scratch``. Closing this kills it."""

    def __init__(self, scratch: Path, home: Path, cwd: Path, starter: Starter | None) -> None:
        super().__init__()
        self.scratch, self._home, self._cwd, self._starter = scratch, home, cwd, starter
        self._process: Any = None
        (scratch / "records").touch()

    def execute(self, notebook: NotebookNode) -> None:
        # Deferred, since a build that executes nothing has no use for them.
        from jupyter_client.kernelspec import KernelSpecManager
        from jupyter_client.manager import AsyncKernelManager
        from jupyter_client.provisioning import LocalProvisioner
        from jupyter_core.utils import ensure_event_loop
        from papermill.engines import NBClientEngine

        kernel, socket = self, self.scratch / "k"

        class Provisioner(LocalProvisioner):
            async def launch_kernel(self, cmd: list[str], **_: Any) -> Any:
                options: Any = {"cwd": str(kernel._cwd), "env": kernel._environment()}
                arguments = ["-f", str(kernel.scratch / "connection.json"), *_ARGUMENTS]
                with (kernel.scratch / "log").open("wb") as log:
                    if kernel._starter:
                        self.process = Fork(kernel._starter, arguments, log=log.name, **options)
                    else:
                        command = [*COMMAND, *arguments]
                        await super().launch_kernel(command, stdout=log, stderr=log, **options)
                kernel._process = self.process
                kernel.enter_context(_processes.tied(kernel._process.pid))
                return self.connection_info

        class Manager(AsyncKernelManager):
            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                # With no folder to search, a user's own python3 kernel cannot take our place.
                self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
                self.provisioner = Provisioner(kernel_spec=self.kernel_spec, parent=self)
                self.connection_file = str(kernel.scratch / "connection.json")
                if os.name == "posix" and len(bytes(socket)) < _SOCKET_PATH:
                    self.transport, self.ip = "ipc", str(socket)  # TCP ports can be raced for
                await super().start_kernel(**options)

        notebook.metadata.papermill = {}
        with closing(ensure_event_loop()):
            NBClientEngine.execute_notebook(
                notebook, "python3", progress_bar=False, start_timeout=180, coalesce_streams=True,
                kernel_manager_class=Manager,
            )  # fmt: skip

    def death(self, error: BaseException | None) -> str:
        """Why the kernel stopped, if it did."""
        if error is None:
            return ""
        status = self._process and self._process.poll()
        log = (self.scratch / "log").read_text("utf-8", "replace") if self._process else ""
        how = f"signal {-status}" if status and status < 0 else f"exit status {status}"
        hint = ", as when memory runs out" if status == -9 else ""
        last_words = "".join(f": {line}" for line in log.strip().splitlines()[-1:])
        return f"lost its kernel ({how}{hint}){last_words}" if self._process else f"failed: {error}"

    def _environment(self) -> dict[str, str]:
        roots = [(name, str(path)) for name, path in _inputs.roots().items()]
        unwatched = [(None, str(path)) for path in (self.scratch, *_inputs.unwatched())]
        watch = {"file": str(self.scratch / "journal"), "folder": str(self._home)}
        settings = {
            RECORDS_VARIABLE: self.scratch / "records",
            _watch.VARIABLE: json.dumps({**watch, "roots": roots + unwatched}),
            "MACROBOOK_SOURCE": _paths.source(),
            "IPYTHONDIR": self.scratch / "ipython",  # no start-up files of the user's
            "TMPDIR": self.scratch,
        }
        if data := os.environ.get("MACROBOOK_DATA"):  # the kernel runs in another folder
            settings["MACROBOOK_DATA"] = Path(data).expanduser().resolve()
        return os.environ | _SETTINGS | {name: str(value) for name, value in settings.items()}
