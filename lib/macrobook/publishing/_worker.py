"""Run papermill on ``in.ipynb`` of the current folder. A process of its own, so it can be killed.

Usage: ``python -m macrobook.publishing._worker PARAMETERS_AS_JSON KERNEL_FOLDER``
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.engines import NBClientEngine, papermill_engines

_FOLDER = Path.cwd()
# Imports make many lasting objects, which the collector would otherwise scan again and again.
_RARE_COLLECTION = "__import__('gc').set_threshold(100_000)"


class _ThisInterpreter(AsyncKernelManager):
    """Searches no kernel folder, so a user's own ``python3`` kernel cannot take our place."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
        if os.name == "posix":
            # Kernels that start together can race for TCP ports, so use socket files.
            self.transport, self.ip = "ipc", str(_FOLDER / "kernel")


class _QuickSaves(NBClientEngine):
    """Saves progress twice a cell, as papermill does, but does not validate and indent it."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> Any:
        def save(**_: Any) -> None:
            (_FOLDER / "out.ipynb").write_text(json.dumps(nb_man.nb), encoding="utf-8")
            nb_man.last_save_time = nb_man.now()

        nb_man.save = save
        return super().execute_managed_notebook(nb_man, kernel_name, **options)


if __name__ == "__main__":
    papermill_engines.register("macrobook", _QuickSaves)
    papermill.execute_notebook(
        "in.ipynb",
        "out.ipynb",
        parameters=json.loads(sys.argv[1]),
        cwd=sys.argv[2],
        engine_name="macrobook",
        kernel_name="python3",
        kernel_manager_class=_ThisInterpreter,
        progress_bar=False,
        start_timeout=180,
        extra_arguments=[f"--IPKernelApp.exec_lines={_RARE_COLLECTION}"],
    )
