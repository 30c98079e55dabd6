"""A build deletes only what a build made, and leaves no process behind."""

import errno
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from macrobook.publishing import _files
from macrobook.publishing._failures import UsageError

NOTEBOOK = "chapters/solow/steady_state.md"
RELEASE = "2a9f173"
MAIN = [sys.executable, "-c", "import sys, macrobook.cli; sys.exit(macrobook.cli._main())"]


def contents(folder):
    return {name: path.read_bytes() for name, path in _files.tree(folder).items()}


def test_a_folder_that_is_not_ours_is_left_alone(book, capsys):
    mine = ["mine/html/thesis.html", "mine/failed/notes.txt", "mine/stage/html/source/draft.md"]
    for name in mine:
        book.write(name, "Mine")
    assert book.run("build", "--build-dir", "mine") == 2
    assert "html was not made by macrobook" in capsys.readouterr().err
    (book.source / "mine/html").rename(book.source / "mine/thesis")
    assert book.run("build", "--build-dir", "mine") == 2
    assert "stage/html was not made by macrobook" in capsys.readouterr().err
    assert [*contents(book.source / "mine").values()].count(b"Mine") == 3


def test_a_readers_files_in_the_site_outlive_it(tmp_path):
    site = tmp_path / "html"
    _files.publish({"gone/page.html": b"1", "kept/page.html": b"1"}, site)
    (site / ".git/refs").mkdir(parents=True)
    (site / "kept/notes.txt").write_bytes(b"Mine")
    _files.publish({"index.html": b"2"}, site)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    names = ("index.html", "kept", "kept/notes.txt", ".git", ".git/refs", _files.MARK)
    assert left == {"html", *(f"html/{name}" for name in names)}
    with pytest.raises(UsageError, match=r"notes\.txt was not made by macrobook"):
        _files.publish({"kept/notes.txt": b"3"}, site)
    assert (site / "kept/notes.txt").read_bytes() == b"Mine"


def test_what_plain_jupyter_book_adds_to_the_site_is_replaced_too(book):
    for name in (".doctrees/environment.pickle", "html/_sources/solutions.md", "html/CNAME"):
        book.write(f"_build/{name}", "Text")
    _files.publish({"index.html": b"2"}, book.built / "html")
    assert contents(book.built / "html").keys() == {"index.html", "CNAME", _files.MARK}


def test_a_full_disk_is_named_and_the_last_site_stays(tmp_path, monkeypatch):
    _files.publish({"index.html": b"1"}, tmp_path / "html")
    before = contents(tmp_path)

    def full(path, content):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(UsageError, match=r"cannot write .*index\.html: No space left"):
        _files.publish({"index.html": b"2"}, tmp_path / "html")
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_a_folder_that_the_first_release_built_is_taken_over(book, tmp_path):
    archive = ["git", "-C", Path(__file__).parents[2], "archive", RELEASE, "lib", "_config.yml"]
    found = subprocess.run(archive, capture_output=True, check=False)
    if found.returncode:
        pytest.skip("needs the repository's history")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=found.stdout, check=True)
    settings = (book.source / "_config.yml").read_text()
    book.write("_config.yml", (tmp_path / "_config.yml").read_text())
    book.write("book/start.md", "# Start\n")
    book.write("chapters/solow/old.md", "# Old\n")
    entry = "- file: chapters/solow/steady_state"
    book.edit("_toc.yml", entry, f"{entry}\n    - file: chapters/solow/old")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "lib")}
    subprocess.run([*MAIN, "build", "--build-dir", tmp_path / "old"], env=environment, check=True)
    site = tmp_path / "old/html"
    assert (site / "chapters/solow/old.html").exists() and not (site / _files.MARK).exists()

    for name in ("thesis.html", "chapters/notes.txt"):
        (site / name).write_text("Mine")
    book.write("_config.yml", settings)
    book.edit("_toc.yml", "\n    - file: chapters/solow/old", "")
    assert book.run("build", "--build-dir", str(site.parent)) == 0
    assert contents(site).keys() - _files.made_by_a_build(site) == {
        "thesis.html",
        "chapters/notes.txt",
    }
    assert not list(site.rglob("old.*"))


@pytest.mark.slow
@pytest.mark.parametrize("others", [0, 2])  # with more notebooks, kernels are forked
def test_a_busy_kernel_and_its_children_die_with_a_killed_build(book, others):
    for n in range(others):
        book.write(f"chapters/solow/other{n}.md", (book.source / NOTEBOOK).read_text())
        entry = "\n    - file: chapters/solow/"
        book.edit("_toc.yml", f"{entry}steady", f"{entry}other{n}{entry}steady")
    code = "import subprocess, sys\nsubprocess.Popen([sys.executable, '-c', 'input()'], stdin=-1)"
    # A sum over a range never lets another thread of the kernel run.
    book.edit(NOTEBOOK, "alpha = 0.3333", f"{code}\nopen('busy', 'w').close()\nsum(range(10**11))")
    build = psutil.Popen([*MAIN, "check", "--jobs", "1"], cwd=book.source)
    while build.poll() is None and not (book.source / "chapters/solow/busy").exists():
        time.sleep(0.1)
    family = build.children(recursive=True)
    build.kill()
    build.wait()
    _, left = psutil.wait_procs(family, timeout=10)
    left = [process for process in left if process.status() != psutil.STATUS_ZOMBIE]
    for process in left:
        process.kill()
    assert len(family) >= 3 and not left
