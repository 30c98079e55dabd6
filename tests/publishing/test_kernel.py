"""A notebook cannot tell a forked kernel from a new interpreter."""

import sys
import threading

import psutil
import pytest

from macrobook.publishing._contents import Page
from macrobook.publishing._execute import NotebookError, execute
from macrobook.publishing._kernel import shared_start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
PAGE = "chapters/solow/steady_state"
PROBE = """
import os, sys, tempfile, warnings
import matplotlib.pyplot as plt, numpy as np, pandas as pd, threadpoolctl
print(os.getcwd(), hash("a"), tempfile.gettempdir() == os.environ["TMPDIR"], flush=True)
print({pool["num_threads"] for pool in threadpoolctl.threadpool_info()}, flush=True)
plt.plot([1, 2]), plt.show()
print(dict(plt.rcParams), open("beside.txt").read(), flush=True)
display(pd.DataFrame(np.eye(30)))
"""


@pytest.fixture(scope="module")
def starter():
    with shared_start(True) as starter:
        yield starter
    assert not psutil.pid_exists(starter.pid)


def run(book, code, starter, timeout=100):
    header = Page(PAGE).source.partition("(solow")[0]
    book.write("chapters/solow/probe.md", f"{header}```{{code-cell}} ipython3\n{code}\n```\n")
    return execute(Page("chapters/solow/probe"), timeout, threading.Event(), starter)


def ours(run):
    return {
        name for _, root, name, held in run.inputs if root and held not in ("absent", "no file")
    }


def test_the_outputs_are_the_same_and_so_are_the_files_read(book, starter):
    book.write("chapters/solow/matplotlibrc", "lines.linewidth: 7.25")
    book.write("chapters/solow/beside.txt", "1")
    forked, new = run(book, PROBE, starter), run(book, PROBE, None)
    assert forked.cells == new.cells and "7.25" in str(new.cells)
    assert ours(forked) == ours(new) > {"chapters/solow/matplotlibrc", "chapters/solow/beside.txt"}


def test_kernels_share_neither_state_nor_unseeded_draws(book, starter):
    code = "import numpy as np\nassert np.pi > 3\nnp.pi = 0\nnp.random.random()"
    assert run(book, code, starter).cells != run(book, code, starter).cells


@pytest.mark.parametrize(
    ("code", "timeout", "cause"),
    [
        ("import os; os._exit(7)", 100, r"lost its kernel \(exit status 7\)"),
        ("import os; os.kill(os.getpid(), 9)", 100, "signal 9, as when memory runs out"),
        ("sum(range(10**12))", 2, "exceeded the timeout"),
    ],
)
def test_a_forks_end_is_explained(book, starter, code, timeout, cause):
    with pytest.raises(NotebookError, match=cause):
        run(book, code, starter, timeout)
    assert {p.status() for p in psutil.Process(starter.pid).children()} == {psutil.STATUS_ZOMBIE}


def test_a_starter_that_prints_and_fails_is_explained(book, tmp_path, monkeypatch, capfd):
    (tmp_path / "ipykernel.py").write_text("print(1, flush=True)\nraise ImportError('Broken')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    with shared_start(True) as starter, pytest.raises(NotebookError, match="ImportError: Broken"):
        run(book, "1", starter)
    assert "Traceback" not in capfd.readouterr().err
