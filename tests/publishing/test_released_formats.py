"""Files that earlier releases wrote, kept in ``released/`` under their format's version."""

import json
import shutil
from pathlib import Path

import nbformat

from macrobook.scorecard import _stored
from macrobook.scorecard._pages import totals

RELEASED = Path(__file__).parent / "released"


def test_a_claims_file_gives_every_field_of_the_scorecard_that_it_gave(book, tmp_path, monkeypatch):
    monkeypatch.setenv("MACROBOOK_DATA", str(tmp_path))
    shutil.copy(RELEASED / "claims_1.csv", book.source / "data/claims/solow.csv")
    assert book.run("check") == 0
    then = json.loads((RELEASED / "scorecard_1.json").read_text())
    now = json.loads((book.built / "scorecard.json").read_text())
    assert [{field: entry[field] for field in then[0]} for entry in now] == then


def test_a_findings_file_gives_every_field_that_it_gave(book, tmp_path):
    for suffix in ("yml", "csv"):
        book.write(f"data/findings/solow.{suffix}", (RELEASED / f"findings_1.{suffix}").read_text())
    record = 'card.finding("saving", {"main": 1.414, "low": 1.26, "high": 1.587})\n'
    book.edit("chapters/solow/steady_state.md", "card.table(", f"{record}card.table(")
    assert book.run("check") == 0
    shutil.copy(RELEASED / "findings_1.json", tmp_path / "findings.json")
    _, then = _stored.read(tmp_path)
    assert then[0].verdict == "holds" and _stored.read(book.built)[1] == then


def test_a_scorecard_still_makes_its_page(tmp_path):
    shutil.copy(RELEASED / "scorecard_1.json", tmp_path / "scorecard.json")
    results, _ = _stored.read(tmp_path)
    assert totals.summary(results, {"solow": "Solow"}).endswith("| 3 | 1 | 0 | 0 | 0 | 2 |")


def test_an_exported_notebook_is_known_to_be_untouched(book, capsys):
    path = book.source / "notebooks/solow/steady_state.ipynb"
    path.parent.mkdir(parents=True)
    shutil.copy(RELEASED / "notebook_1.json", path)
    nbformat.validate(nbformat.read(path, as_version=4))
    assert book.run("export", "--student") == 0
    assert "edited" not in capsys.readouterr().out and "exponent" not in path.read_text()
