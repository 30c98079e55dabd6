"""The code of the two "your data" pages, on a user's file. The book's build covers the defaults."""

import ast
import html
import warnings

import jupytext
import matplotlib.pyplot as plt
import pytest
from IPython.display import Markdown
from markdown_it import MarkdownIt

from macrobook import DataError, _paths, data, plotting

HOSTILE = ["<script>a()</script>", "[b](javascript:b) | **c**", "=1+1", r"$\frac{$", "NA"]


@pytest.fixture
def run(monkeypatch):
    """Run a page's cells with other parameters. Gives its variables, and its output as HTML."""
    monkeypatch.setattr(plotting, "show", lambda: plt.close("all"))
    plt.switch_backend("agg")

    def cells(chapter, **parameters):
        notebook = jupytext.read(_paths.source() / "chapters" / chapter / "your_data.md")
        names, shown = {}, []
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            body = ast.parse(cell.source).body
            last = body.pop().value if isinstance(body[-1], ast.Expr) else ast.Constant(None)
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                exec(ast.unparse(body), names)
                shown.append(eval(ast.unparse(last), names))
            if "parameters" in cell.metadata.get("tags", []):
                assert parameters.keys() <= names.keys()
                names |= parameters
        text = "\n\n".join(output.data for output in shown if isinstance(output, Markdown))
        return names, MarkdownIt().enable("table").render(text)

    return cells


def test_the_panels_page_keeps_names_as_text(run, write):
    panel = data.investment_panel("6.1", (1980, 1996), 0).iloc[: 17 * len(HOSTILE)]
    panel = panel.rename(dict(zip(panel.index.unique("country"), HOSTILE, strict=True)))
    path = write(panel.to_csv() + f"{HOSTILE[0]},1997,,\n", "_a_ & `b`.csv")
    names, page = run("pessoa", path=str(path), estimators=["within", "gmm_sys"])
    assert all(f">{html.escape(name)}</td>" in page for name in HOSTILE)
    assert "_a_ &amp; `b`.csv: Trimmed 1 year" in page and "<script" not in page
    weights = names["weights"]
    assert weights.Weight @ weights["Own elasticity"] == pytest.approx(
        names["results"].sigma.within
    )


def test_the_accounts_page_sets_quarters_beside_the_papers_groups(run, write, accounts):
    path = write(accounts.rename(columns={"output": "<b>nominal</b>"}))
    names, page = run("aguiar_gopinath", path=str(path), columns={"output": "<b>nominal</b>"})
    assert "40 quarters, from 1990Q1 to 1999Q4" in page and "&lt;b&gt;nominal" in page
    assert names["means"]["emerging"].sd_y == 2.74 and 0 <= names["share"] <= 1


def test_the_accounts_page_joins_files_and_estimates_without_a_pandemic(run, write, accounts):
    hit = accounts.mul([0.88 if str(p) == "1998Q2" else 1 for p in accounts.index], axis=0)
    files = [write(hit[names], f"{names[0]}.csv") for names in (hit.columns[:1], hit.columns[1:])]
    names, page = run("aguiar_gopinath", path=",".join(map(str, files)))
    assert "consumption.csv, column 3: investment" in page and "in 1998Q2" in page
    assert names["calm"].equals(accounts.loc[:"1997"])
    assert f"and {names['calm_fit'].estimates.value.trend_share:.2f} in the shorter" in page


def test_the_panels_page_joins_files_however_the_list_is_written(run, write):
    panel = data.investment_panel("6.1", (1990, 1996), 0)
    files = [str(write(panel[[name]], f"{name}.csv")) for name in panel]
    names, _ = run("pessoa", path=",".join(files), estimators=["within"])
    whole = data.read_panel(str(write(panel, "a, [b].csv")))
    assert names["panel"].equals(whole) and len(whole) == len(panel)
    for written in (f'["{files[0]}", "{files[1]}"]', str(files)):
        assert data.read_panel(written).equals(whole)


def test_the_accounts_page_does_not_set_nominal_trade_against_real_gdp(run, write, accounts):
    path = write(accounts.set_axis(["GDPC1", "PCECC96", "GPDIC1", "NETEXP"], axis=1))
    with pytest.raises(DataError, match="cannot be set against real GDP"):
        run("aguiar_gopinath", path=str(path))


def test_data_that_the_estimators_cannot_use_are_refused_by_name(run, write, accounts, panel):
    with pytest.raises(DataError, match=r"table\.csv: too few observations: 16 quarters"):
        run("aguiar_gopinath", path=str(write(accounts)), last_year=1993)
    with pytest.raises(DataError, match=r"table\.csv: .*relative_price does not vary"):
        run("pessoa", path=str(write(panel.assign(relative_price=1.0))))
