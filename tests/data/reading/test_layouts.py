"""Where a table may put the names, units and countries of its series."""

import pytest

from macrobook import DataError
from macrobook.data import read_national_accounts

from ._samples import LABELS, NOMINAL, QUARTERS, REAL, WRONG, check, stacked


def test_words_about_a_series_do_not_hide_it(save):
    notes = ["A component of GDP", "Leaves out the government", "", "", "Growth was revised"]
    rows = [[f"x{n}", LABELS[n], notes[n], *REAL[n]] for n in range(5)]
    charities = ["x5", "Final consumption expenditure, NPISH", "", *WRONG[1]]
    check(save([["Code", "Name", "About", *QUARTERS.astype(str)], charities, *rows]))


def test_a_title_names_only_a_table_of_one_series(save):
    rows = [
        ["Chile", label, *v] for label, v in zip([*LABELS, "Taxes"], [*REAL, WRONG[0]], strict=True)
    ]
    with pytest.raises(DataError, match="no row for output"):
        read_national_accounts(save([["GDP"], ["country", "", *QUARTERS.astype(str)], *rows[1:]]))


def test_sections_head_the_rows_below_them(save):
    rows = [["", *QUARTERS.astype(str)]]
    for section, table in {"At current prices": NOMINAL, "Chained volume measures": REAL}.items():
        rows += [[section], *([label, *v] for label, v in zip(LABELS, table, strict=True))]
    check(save(rows))


def test_series_named_under_the_periods(save):
    names = ["PIB a preços de mercado", "Despesa de consumo das famílias"]
    names += ["Formação bruta de capital fixo", "Exportação de bens e serviços"]
    names += ["Importação de bens e serviços (-)"]
    periods = [cell for p in QUARTERS for cell in [f"{p.quarter}º trimestre {p.year}", *[""] * 4]]
    check(save([["", *periods], ["", *names * 12], ["Brasil", *REAL.T.ravel()], ["Fonte: IBGE"]]))


def test_a_short_note_under_series_that_are_named_under_the_periods(save):
    periods = [cell for p in QUARTERS for cell in [str(p), *[None] * 4]][:-4]
    rows = [[None, *periods], [None, *LABELS * 12], ["Brasil", *REAL.T.ravel()], ["Fonte: IBGE"]]
    check(save({"Tabela": rows}, "sidra.xlsx"))


def test_a_country_written_once_above_its_stacked_series(save):
    series = [
        ((country, label), values)
        for country, table in {"Chile": WRONG, "Peru": REAL}.items()
        for label, values in zip(LABELS, table, strict=True)
    ]
    heading, *rows = stacked(["country", "series", "period", "value"], series)
    once = [[country * (n % 60 == 0), *rest] for n, (country, *rest) in enumerate(rows)]
    check(save([heading, *once]), country="Peru")
