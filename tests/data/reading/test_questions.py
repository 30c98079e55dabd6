"""Open choices, and the options that settle them."""

import ast
import shlex

import pytest
import yaml

from macrobook import DataError
from macrobook.data import read_national_accounts

from ._samples import (
    LABELS,
    NOMINAL,
    QUARTERS,
    REAL,
    WRONG,
    C,
    I,
    M,
    X,
    Y,
    check,
    in_columns,
    stacked,
)


def pasted(error):
    """The options that a message offers, as Python and the command line would read them."""
    python, shell = (line.partition(":")[2].strip() for line in str(error).splitlines()[-2:])
    call = ast.parse(f"f({python})", mode="eval").body
    options = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    words = shlex.split(shell)
    assert dict(zip(words[1::3], map(yaml.safe_load, words[2::3]), strict=True)) == options
    return options


def test_one_message_has_every_open_choice_and_can_be_pasted(save):
    series = [
        ((country, edition, label), values * (1 + (country == "Peru")))
        for country in ("Chile", "Peru")
        for edition, table in {"it's new": REAL, "old": WRONG}.items()
        for label, values in zip([*LABELS, "GFCF"], [*table, WRONG[1]], strict=True)
    ]
    path = save(stacked(["country", "Edition", "series", "period", "value"], series))
    with pytest.raises(
        DataError, match=r"(?s)countries.*'Edition'.*could each be investment"
    ) as caught:
        read_national_accounts(path)
    assert pasted(caught.value).keys() == {"country", "where", "columns"}
    check(path, **pasted(caught.value))


def test_rivals_with_one_name_are_told_apart_by_place(save):
    rows = [[label, *values] for label, values in zip(LABELS, REAL, strict=True)]
    across = save([["", *QUARTERS.astype(str)], *rows, [LABELS[3], *WRONG[3]]], "across.csv")
    whole = save(in_columns(["date", "Y", "C", "I", "NX"], [Y, C, I, X - M]), "whole.csv")
    other = save(in_columns(["date", "I"], [WRONG[2]]), "other.csv")
    for path, answer in [
        (across, {"exports": "row 5"}),
        ([whole, other], {"investment": str(whole)}),
    ]:
        with pytest.raises(DataError, match="could each be") as caught:
            read_national_accounts(path)
        assert pasted(caught.value) == {"columns": answer}
        check(path, columns=answer)


def test_any_column_can_filter_the_rows(save):
    heading, *north = in_columns(
        ["date", "Y", "C", "I", "NX", "Region"], [Y, C, I, X - M, ["N"] * 12]
    )
    path = save([heading, *in_columns([], [*WRONG[:4], ["S"] * 12])[1:], *north])
    with pytest.raises(DataError, match="'Region' tells several sets"):
        read_national_accounts(path)
    check(path, where={"region": "N"})
    with pytest.raises(DataError, match="no row where 'Region' is 'W', only 'S', 'N'"):
        read_national_accounts(path, where={"Region": "W"})
    with pytest.raises(DataError, match="no column 'Zone'"):
        read_national_accounts(path, where={"Zone": "N"})


def test_a_filter_keeps_the_rows_under_a_merged_cell(save):
    rows = [
        [unit * (n == 0), label, *table[n]]
        for unit, table in {"Constant prices": WRONG, "Chained volumes": REAL}.items()
        for n, label in enumerate(LABELS)
    ]
    path = save([["Unit", "Series", *QUARTERS.astype(str)], *rows])
    check(path, where={"Unit": "Chained volumes"})


def test_a_filter_keeps_the_row_of_units(save):
    headings = ["date", "GDP", "GDP", "C", "I", "NX", "Region"]
    heading, *rows = in_columns(headings, [NOMINAL[0], Y, C, I, X - M, ["N"] * 12])
    units = ["", "current prices", *["constant prices"] * 4, ""]
    check(save([heading, units, *rows]), where={"Region": "N"})


def test_sections_that_are_rivals_can_be_asked_for(save):
    rows = [["", *QUARTERS.astype(str)]]
    for section, table in {"Real, revised": REAL, "Real, first release": WRONG}.items():
        rows += [[section], *([label, *v] for label, v in zip(LABELS, table, strict=True))]
    with pytest.raises(DataError, match="'section' tells several sets") as caught:
        read_national_accounts(path := save(rows))
    check(path, **pasted(caught.value))
