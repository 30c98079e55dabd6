"""Downloaded notebooks, in a Python that has Colab's packages and not the book.

Run with `make test-published`. LAUNCH=all runs every notebook, and not only some of each chapter.
"""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from macrobook.publishing import _contents, _launch

pytestmark = pytest.mark.published
ROOT = Path(__file__).parents[2]
ZIP = ROOT / "_build" / "downloads" / "notebooks.zip"
SAMPLE = [
    "pessoa/static", "aguiar_gopinath/model", "buera_shin_2010/model", "buera_shin_2016/dating",
    "ohanian/wedges", "book/labs/kalman",
    "aguiar_gopinath/precision", "aguiar_gopinath/inference",  # an older pandas warns easily here
]  # fmt: skip
EVERY = [page.name for page in _contents.notebooks()]


class Colab:
    def __init__(self, folder):
        self.folder, self.python = folder, folder / "env" / "bin" / "python"
        self.uv("venv", "--seed", "--no-project", "--python", interpreter(), folder / "env")
        self.uv("pip", "install", "--python", self.python, "-r", ROOT / "tools" / "colab.txt")
        self.pinned = self.packages()
        command = [self.python, "-m", "ipykernel", "install", "--prefix", folder, "--name", "colab"]
        subprocess.run(command, check=True)
        with zipfile.ZipFile(ZIP) as archive:
            archive.extractall(folder)

    def uv(self, *arguments):
        command = [sys.executable, "-m", "uv", *arguments]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def packages(self):
        listed = self.uv("pip", "list", "--format", "freeze", "--python", self.python)
        return dict(line.split("==") for line in listed.splitlines())

    def forget_the_book(self):
        self.uv("pip", "uninstall", "--python", self.python, "macrobook")

    def run(self, notebook, folder):
        """Execute a notebook, and return what it wrote to standard error."""
        kernels = KernelSpecManager(kernel_dirs=[str(self.folder / "share/jupyter/kernels")])
        manager = AsyncKernelManager(kernel_name="colab", kernel_spec_manager=kernels)
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
        NotebookClient(notebook, km=manager).execute(
            cwd=str(folder), env=environment | {"OMP_NUM_THREADS": "1"}, cleanup_kc=True
        )
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return "".join(output.text for output in outputs if output.get("name") == "stderr")


def interpreter():
    """Colab's Python if this machine has it, and otherwise our own."""
    found = shutil.which("python3.13")
    works = found and subprocess.run([found, "-V"], capture_output=True).returncode == 0
    return found if works else sys.executable


@pytest.fixture(scope="module")
def colab(tmp_path_factory):
    assert ZIP.exists(), "run `make site` first"
    return Colab(tmp_path_factory.mktemp("colab"))


def only_the_first_cell(home):
    use = nbformat.v4.new_code_cell("from macrobook import data\nassert len(data.pwt('6.1'))")
    return nbformat.v4.new_notebook(cells=[_launch.install_cell([], home), use])


def test_without_a_wheel_or_an_address_the_cell_says_what_to_do(colab, tmp_path):
    colab.forget_the_book()
    with pytest.raises(CellExecutionError, match="Install the book first"):
        colab.run(only_the_first_cell(None), tmp_path)


def test_a_notebook_alone_installs_the_wheel_from_the_books_address(colab, serve, tmp_path):
    colab.forget_the_book()
    address = serve(colab.folder / "notebooks", "/owner/book/raw/notebooks/")
    home = _launch.Repository(address.removesuffix("/raw/notebooks/"), "main")
    colab.run(only_the_first_cell(home), tmp_path)
    colab.forget_the_book()


@pytest.mark.parametrize("name", EVERY if os.environ.get("LAUNCH") == "all" else SAMPLE)
def test_a_notebook_of_the_zip_runs_and_upgrades_nothing(colab, name):
    path = colab.folder / "notebooks" / f"{name}.ipynb"
    if name.startswith("book/"):  # these lie further from the zip's wheel
        colab.forget_the_book()
    notebook = nbformat.read(path, as_version=4)
    first = notebook.cells[0]
    first.source = "\n".join(line for line in first.source.splitlines() if "data fetch" not in line)
    assert not colab.run(notebook, path.parent)
    packages = colab.packages()
    assert colab.pinned.items() <= packages.items() and "macrobook" in packages
    assert not {"jupyter-book", "sphinx", "papermill"} & set(packages)
