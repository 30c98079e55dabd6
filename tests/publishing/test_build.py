import io
import json
import sys
import tempfile

import psutil
import pytest

from macrobook.publishing import _files

NOTEBOOK, CLAIMS = "chapters/solow/steady_state.md", "data/claims/solow.csv"


def test_the_documented_chapter_is_executed_checked_and_rendered(documented_book):
    (result,) = json.loads((documented_book.built / "scorecard.json").read_text())
    assert result["ours"] == pytest.approx(2**0.5, abs=1e-3)
    assert (result["chapter"], result["published"], result["verdict"]) == ("solow", 1.4, "matches")
    html = documented_book.built / "html"
    assert ">1.41<" in (html / "chapters/solow/index.html").read_text(encoding="utf-8")
    assert 'href="../chapters/solow/steady_state.html#claim-gain"' in (
        html / "book/start.html"
    ).read_text(encoding="utf-8")


def fails(book, capsys, *arguments, status=1):
    """Run a command that must fail briefly, and leave the last good build as it was."""
    before = book.snapshot()
    assert book.run(*arguments) == status
    message = capsys.readouterr().err
    assert "Traceback" not in message and len(message.splitlines()) < 12
    assert book.snapshot() == before
    return message


def test_a_perturbed_value_fails(book, capsys):
    book.edit(NOTEBOOK, "alpha = 0.3333", "alpha = 0.4")
    message = fails(book, capsys, "build")
    assert "solow/steady_state: claim gain (Section 1) is 'differs'" in message


def test_a_dropped_claim_fails(book, capsys):
    book.edit(NOTEBOOK, 'card.record("gain", gain)\ncard.table("gain")\n', "")
    assert "claim gain (Section 1) was not computed" in fails(book, capsys, "build")


def test_a_drifted_differs_value_fails(book, capsys):
    book.edit(CLAIMS, "1.4,0.05,model,matches,1.41414,", "2,0.05,model,differs,1.42,Unknown.")
    assert "claim gain (Section 1) has drifted to 1.41414" in fails(book, capsys, "build")


def test_a_failing_cell_is_named(book, capsys):
    book.edit(NOTEBOOK, "alpha = 0.3333", "alpha = 1 / 0")
    message = fails(book, capsys, "check")
    assert f"solow/steady_state: cell 1 ({NOTEBOOK}:10) raised ZeroDivisionError" in message
    assert "ZeroDivisionError" in (book.built / "failed/solow/steady_state.ipynb").read_text()


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import sys; sys.exit()", "raised SystemExit"),
        ("import os; os._exit(7)", "lost its kernel (exit status 7)"),
    ],
)
def test_a_cell_that_ends_the_kernel_is_named(book, capsys, code, cause):
    book.edit(NOTEBOOK, "alpha = 0.3333", code)
    assert f"cell 1 ({NOTEBOOK}:10) {cause}" in fails(book, capsys, "check")


def test_a_warning_is_quoted_with_its_cell(book, capsys, monkeypatch, tmp_path):
    (tmp_path / ("x" * 98)).mkdir()  # too long a path for a socket
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / ("x" * 98)))
    book.edit(NOTEBOOK, "alpha = 0.3333", "alpha = 0.3333\n__import__('warnings').warn('Mind')")
    message = fails(book, capsys, "build")
    assert f"({NOTEBOOK}:10) wrote to standard error" in message and "UserWarning: Mind" in message


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("book/references.bib", "@article{a,\n title={", "references.bib is not valid BibTeX"),
        ("_toc.yml", "format: jb-book\nroot: book/start\nchapters: [a]", "_toc.yml is malformed"),
    ],
)
def test_a_malformed_file_is_named(book, capsys, name, text, cause):
    book.write(name, text)
    assert cause in fails(book, capsys, "build", status=2)


def test_a_page_in_another_encoding_is_named(book, capsys):
    (book.source / "book/start.md").write_text("# Start", encoding="utf-16")
    assert "start.md must be saved as UTF-8" in fails(book, capsys, "build", status=2)


def test_a_console_that_lacks_a_letter_still_gets_its_message(book, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    assert book.run("export", "-o", "Łódź") == 0
    assert b"\\u0141" in console.buffer.getvalue()


def test_a_notebook_that_never_ends_is_stopped_with_its_kernel(book, capsys):
    book.edit(NOTEBOOK, "alpha = 0.3333", "import time; time.sleep(600)")
    message = fails(book, capsys, "check", "--timeout", "3")
    assert "solow/steady_state" in message and "timeout of 3 s" in message
    assert not [p for p in psutil.Process().children(True) if p.status() != psutil.STATUS_ZOMBIE]


def test_a_notebook_gets_one_thread_whatever_the_shell_asks_for(book, monkeypatch):
    for library in ("OMP", "OPENBLAS", "NUMBA"):
        monkeypatch.setenv(f"{library}_NUM_THREADS", "2")
    probe = """
import numba, psutil, threading
before = psutil.Process().num_threads() - threading.active_count()
import scipy.linalg
scipy.linalg.expm([[0.01] * 300] * 300)
assert psutil.Process().num_threads() - threading.active_count() == before
assert numba.config.NUMBA_NUM_THREADS == 1
"""
    book.edit(NOTEBOOK, "alpha = 0.3333", f"alpha = 0.3333{probe}")
    assert book.run("check") == 0


def test_a_broken_link_fails(book, capsys):
    book.edit(NOTEBOOK, "{eq}`solow-income`", "{eq}`solow-typo`")
    assert f"{NOTEBOOK}:32: WARNING: equation not found: solow-typo" in fails(book, capsys, "build")


def test_check_executes_again_in_this_interpreter_and_agrees(book, capsys, monkeypatch, tmp_path):
    rival = tmp_path / "jupyter" / "kernels" / "python3"
    rival.mkdir(parents=True)
    argv = [sys.executable, "-c", "raise SystemExit(1)"]
    (rival / "kernel.json").write_text(json.dumps({"argv": argv, "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    before = book.snapshot()
    assert book.run("check") == 0
    assert "Executing 1 notebook" in capsys.readouterr().out and book.snapshot() == before


def test_bad_usage_is_explained(book, capsys, monkeypatch):
    assert "choose from solow" in fails(book, capsys, "build", "swan", status=2)
    with _files.exclusive(book.built):
        assert "another macrobook command" in fails(book, capsys, "build", status=2)
    monkeypatch.setenv("PATH", "")
    assert "texlive-xetex latexmk" in fails(book, capsys, "build", "--pdf", status=2)


def test_the_student_site_holds_no_trace_of_a_solution(book):
    def mentions():
        pages = [p for p in (book.built / "html").rglob("*") if "_static" not in p.parts]
        texts = [p.read_text(errors="replace") for p in pages if p.is_file()]
        return [any(trace in text for text in texts) for trace in ("expon", "3.99999", "factor at")]

    assert mentions() == [True, True, True]
    assert book.run("build", "--student") == 0
    assert mentions() == [False, False, True]
