"""Series whose prices, sectors or units differ are made alike, or draw a notice."""

import numpy as np
import pytest

from macrobook import DataError, data
from macrobook.data import DataWarning, read_national_accounts

from ._samples import (
    DEFLATOR,
    NOMINAL,
    REAL,
    WDI,
    YEARS,
    C,
    I,
    M,
    X,
    Y,
    check,
    in_columns,
    old_oecd,
    world_bank,
)


def test_an_empty_series_gives_way_to_one_that_can_be_deflated(save):
    real = [("", f"{code}.KN", v) for code, v in zip(WDI, [Y, C, I, [".."] * 12, M], strict=True)]
    nominal = [("", f"{code}.CN", v) for code, v in zip(WDI, NOMINAL, strict=True)]
    trade = {"net_exports": (NOMINAL[3] - NOMINAL[4]) / NOMINAL[0] * Y}
    check(save(world_bank(real + nominal)), YEARS, "Deflated exports", trade)


@pytest.mark.parametrize(
    ("headings", "notice"),
    [
        ("GDPC1 PCECC96 GPDI NETEXP", "nominal: investment ('GPDI'), net_exports ('NETEXP')"),
        ("GDP PCECC96 GPDIC1 NETEXC", "nominal: output ('GDP')"),
        ("GDP Final_consumption_expenditure I NX", "include government"),
        ("GDP_(constant_LCU) C_(constant_US$) I NX", "other units"),
        ("GDP_(per_capita) C I NX", "per head"),
        ("GDP_(NSA) C I NX", "not seasonally adjusted"),
    ],
)
def test_a_mixed_table_draws_a_notice(save, headings, notice):
    check(save(in_columns(["date", *headings.split()], [Y, C, I, X - M])), notice=notice)


def test_beside_freds_real_gdp_its_gdp_is_the_nominal_one(save):
    headings = ["date", "GDP", "GDPC1_20250130", "PCECC96", "GPDI", "NETEXP"]
    series = [Y * DEFLATOR, Y, C, I * DEFLATOR, (X - M) * DEFLATOR]
    check(save(in_columns(headings, series)), notice="Deflated investment")


def test_scales_are_made_alike(save):
    headings = ["date", "GDP (billions)", "C (millions)", "I (millions)", "NX"]
    check(save(in_columns(headings, [Y, 1000 * C, I, X - M])), notice="Multiplied consumption")


def test_a_unit_that_changes_midway_is_not_spliced(save):
    rows = old_oecd("VOBARSA", REAL)[:-6] + old_oecd("CARSA", NOMINAL)[-6:]
    with pytest.raises(DataError, match="too few observations"):
        read_national_accounts(save(rows))


def test_outliers_are_the_planted_ones(write):
    accounts = data.us_accounts().loc["1985":"2007"]
    assert data.outliers(accounts.output).empty
    hit = accounts.mul(np.where(accounts.index == "2000Q2", 0.88, 1), axis=0)
    found = data.outliers(hit.output)
    assert found.index.astype(str).tolist() == ["2000Q2", "2000Q3"]
    assert np.allclose(found, hit.output.pct_change()[found.index])
    with pytest.warns(DataWarning, match="output falls by 1.% in 2000Q2"):
        read_national_accounts(write(hit.assign(net_exports=0.01 * hit.output)))
