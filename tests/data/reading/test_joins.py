"""Several files, joined on the period."""

import pytest

from macrobook import DataError
from macrobook.data import read_national_accounts

from ._samples import NOMINAL, REAL, WRONG, YEARS, C, I, M, X, Y, check, in_columns, old_oecd


def test_freds_files_are_joined_on_the_period(save):
    readme = [
        ["FRED Graph Observations"],
        ["MYCODE1", "Real Exports of Goods and Services, Billions"],
    ]
    files = [
        save([*in_columns(["observation_date", "GDPC1"], [Y]), ["2013-01-01", 1100]], "a.csv"),
        save(in_columns(["DATE", "VALUE"], [C]), "PCECC96.csv"),
        save(in_columns(["DATE", "GPDIC1", "GPDI"], [I, WRONG[2]], "{0}"), "b.csv"),
        save(
            {"README": readme, "Quarterly": in_columns(["observation_date", "MYCODE1"], [X])},
            "c.xlsx",
        ),
        save(in_columns(["date", "value"], [M]), "d.csv"),
    ]
    with pytest.raises(DataError, match=r"no (row|column) for net_exports"):
        read_national_accounts(files)
    result = check(files, notice="Trimmed 1 quarter", columns={"imports": "d.csv"})
    assert "b.csv, column 2: GPDIC1" in result.attrs["sources"]["investment"]


def test_files_that_do_not_belong_together_are_refused(save):
    def files(*codes):
        pairs = zip(codes, REAL, strict=True)
        return [save(in_columns(["DATE", code], [values]), f"{code}.csv") for code, values in pairs]

    korea = [f"{code}RSAXDCKRQ" for code in ("NGDP", "NCPHI", "NFI", "NX", "NM")]
    check(files(*korea))
    with pytest.raises(DataError, match="several countries"):
        read_national_accounts(files(*korea[:4], "IMPGSC1"))
    years = save([["year", "imports"], *zip(YEARS.year, M, strict=True)], "years.csv")
    with pytest.raises(DataError, match=r"not all of one frequency.*imports is annual"):
        read_national_accounts([*files(*korea)[:4], years])
    holed = in_columns(["DATE", "imports"], [M])
    with pytest.raises(
        DataError, match=r"holed\.csv, series 'imports': imports is missing in 2011Q1"
    ):
        read_national_accounts([*files(*korea)[:4], save(holed[:5] + holed[6:], "holed.csv")])


def test_a_nominal_trade_balance_is_a_share_of_nominal_gdp_or_is_refused(save):
    real = save(old_oecd("VPVOBARSA", REAL, subjects=[0, 1, 2]), "real.csv")
    trade = save(old_oecd("CPCARSA", NOMINAL, subjects=[3, 4]), "trade.csv")
    gdp = save(old_oecd("CPCARSA", NOMINAL, subjects=[0]), "gdp.csv")
    with pytest.raises(DataError, match="cannot be set against real GDP"):
        read_national_accounts([real, trade])
    share = (NOMINAL[3] - NOMINAL[4]) / NOMINAL[0]
    result = check([gdp, trade, real], notice="Deflated", changes={"net_exports": share * Y})
    assert "gdp.csv, row 2" in result.attrs["sources"]["net_exports"]


def test_files_that_only_their_names_describe(save):
    names = ["gdp", "consumption", "investment", "exports", "imports"]
    pairs = zip(names, REAL, strict=True)
    files = [save(in_columns(["date", "level"], [v]), f"{name}.csv") for name, v in pairs]
    check(files, columns={"value": 2})
