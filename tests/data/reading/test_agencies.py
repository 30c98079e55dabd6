"""Small files in the agencies' layouts. Each holds the right series among wrong ones."""

import pytest

from macrobook import DataError
from macrobook.data import DataWarning, read_national_accounts

from ._samples import (
    LABELS,
    NOMINAL,
    QUARTERS,
    REAL,
    WDI,
    WRONG,
    YEARS,
    check,
    in_columns,
    old_oecd,
    stacked,
    world_bank,
)


@pytest.mark.parametrize("country", ["MEX", "mexico", "MX", "México"])
def test_old_oecd(save, country):
    both = [("KOR", "Korea"), ("MEX", "Mexico")]
    wrong = ["CQRSA", "LNBQR", "VPVOBARSA", "HVPVOBARSA", "VIXOBSA", "GPSA", "DOBSA"]
    rows = [row for measure in wrong for row in old_oecd(measure, WRONG, both)[1:]]
    heading, *right = old_oecd("LNBQRSA", REAL, both)
    check(save([heading, *rows, *right]), country=country)


@pytest.mark.parametrize("form", ["codes", "labels", "both"])
def test_new_oecd(save, form):
    words = {
        "Y": "Calendar and seasonally adjusted",
        "N": "Neither seasonally adjusted nor calendar adjusted",
        "CHL": "Chile",
        "S1": "Total economy",
        "S13": "General government",
        "S1M": "Households and non-profit institutions serving households (NPISH)",
        "B1GQ": "Gross domestic product",
        "P3": "Final consumption expenditure",
        "P51G": "Gross fixed capital formation",
        "P6": "Exports of goods and services",
        "P7": "Imports of goods and services",
        "_Z": "Not applicable",
        "N11G": "Fixed assets by type of asset (gross)",
        "N111G": "Dwellings (gross)",
        "L": "Chain linked volume",
        "V": "Current prices",
    }
    names = {
        "ADJUSTMENT": "Adjustment",
        "REF_AREA": "Reference area",
        "SECTOR": "Institutional sector",
        "TRANSACTION": "Transaction",
        "INSTR_ASSET": "Financial instruments and non-financial assets",
        "PRICE_BASE": "Price base",
    }
    items = [("S1", "B1GQ", "_Z"), ("S1M", "P3", "_Z"), ("S1", "P51G", "N11G")]
    items += [("S1", "P6", "_Z"), ("S1", "P7", "_Z")]
    decoys = [("S1", "P3", "_Z"), ("S13", "P3", "_Z"), ("S13", "P51G", "N11G")]
    decoys += [("S1", "P51G", "N111G"), ("S1M", "P51G", "N11G")]
    series = [
        ((adjustment, "CHL", *item, prices), values)
        for adjustment, prices, kinds, table in [
            ("Y", "L", decoys, WRONG),
            ("Y", "V", items, NOMINAL),
            ("N", "L", items, WRONG),
            ("Y", "L", items, REAL),
        ]
        for item, values in zip(kinds, table, strict=True)
    ]

    def spelt(codes, words):
        pairs = [(code, words[code]) for code in codes]
        if form == "labels":
            return [cell for pair in pairs for cell in pair]
        return [": ".join(pair) if form == "both" else pair[0] for pair in pairs]

    time = "TIME_PERIOD: Time period" if form == "both" else "TIME_PERIOD"
    heading = ["STRUCTURE_NAME", "ACTION", *spelt(names, names), time, "OBS_VALUE"]
    title = "Quarterly GDP and components - expenditure approach - national currency"
    rows = stacked(heading, [((title, "I", *spelt(codes, words)), v) for codes, v in series])
    check(save(rows), country="Chile")


@pytest.mark.parametrize("country", ["EL", "GRC", "Greece"])
def test_eurostats_bulk_file(save, country):
    rows = [["freq,unit,s_adj,na_item,geo\\TIME_PERIOD", *QUARTERS.strftime("%Y-Q%q ")]]
    for unit in ["CLV05_MEUR", "CLV20_MEUR", "CLV_I20", "CLV_PCH_PRE", "CP_MEUR", "PYP_MEUR"]:
        for adjustment, geo in [("NSA", "EL"), ("SCA", "DE"), ("SCA", "EL")]:
            right = (unit, adjustment, geo) == ("CLV20_MEUR", "SCA", "EL")
            items = ["P3", "P31_S14", "P5G", "B1GQ", "P31_S14_S15", "P51G", "P6", "P7"]
            for item, values in zip(items, [*WRONG[:3], *(REAL if right else WRONG)], strict=True):
                cells = [f"{v} {flag}" for v, flag in zip(values, ["", "b", "ep"] * 4, strict=True)]
                rows.append([f"Q,{unit},{adjustment},{item},{geo}", *cells])
    check(save(rows, "namq.tsv", "\t"), country=country)


def test_eurostats_workbook_with_a_sheet_for_each_series(save):
    def sheet(label, unit, values):
        return [
            ["Dataset:", "GDP and main components (output, expenditure and income)"],
            ["Unit of measure", None, unit],
            ["National accounts indicator (ESA 2010)", None, label],
            ["TIME", *(cell for p in QUARTERS.strftime("%Y-Q%q") for cell in (p, None))],
            ["GEO (Labels)"],
            ["Belgium", *(cell for value in 2 * values for cell in (value, None))],
            ["Spain", *(cell for value in values for cell in (value, "p"))],
            ["Special value"],
            [":", "not available"],
        ]

    units = {
        "Current prices, million euro": NOMINAL,
        "Chain linked volumes (2015), million euro": REAL,
    }
    sheets = [sheet(a, unit, b) for unit in units for a, b in zip(LABELS, units[unit], strict=True)]
    path = save({f"Sheet {n}": rows for n, rows in enumerate(sheets, 1)}, "namq.xlsx")
    assert (
        "'Sheet 7', row 7"
        in check(path, notice="Other", country="ES").attrs["sources"]["consumption"]
    )
    with pytest.raises(DataError, match="several countries: 'Belgium', 'Spain'\\."):
        read_national_accounts(path)


def test_the_world_bank_in_another_language(save):
    series = [("Gasto de consumo final (UMN a precios constantes)", "NE.CON.TOTL.KN", WRONG[1])]
    series += [("PIB (crecimiento, %)", "NY.GDP.MKTP.KD.ZG", WRONG[0])]
    for unit, table in {"CN": NOMINAL, "KD": WRONG, "KN": REAL}.items():
        series += [("Una serie", f"{code}.{unit}", v) for code, v in zip(WDI, table, strict=True)]
    check(save(world_bank(series)), YEARS, country="Peru")


def test_databank_with_a_column_for_each_country(save):
    rows = [
        [f"{code}.KN", year, f"YR{year}", *cells]
        for code, right, wrong in zip(WDI, REAL, WRONG, strict=True)
        for year, *cells in zip(YEARS.year, wrong, right, wrong, strict=True)
    ]
    places = ["Arab World [ARB]", "Korea, Rep. [KOR]", "Peru [PER]"]
    path = save([["Series Code", "Time", "Time Code", *places], *rows])
    check(path, YEARS, country="KOR")
    with pytest.raises(DataError, match="several countries"):
        read_national_accounts(path)


def test_the_imfs_portal(save):
    heading = ["COUNTRY", "INDICATOR", "PRICE_TYPE", "S_ADJUSTMENT", "TYPE_OF_TRANSFORMATION"]
    series = [
        (("TUR", code, prices, adjustment, "XDC"), values)
        for prices, adjustment, table in [
            ("V", "SA", NOMINAL),
            ("Q", "NSA", WRONG),
            ("Q", "SA", REAL),
        ]
        for code, values in zip(["B1GQ", "P3_S1M", "P51G", "P6", "P7"], table, strict=True)
    ]
    check(save(stacked([*heading, "TIME_PERIOD", "OBS_VALUE"], series)), country="Turkey")


def test_the_imfs_query_with_countries_above_the_headings(save):
    parts = ["", "Final Consumption Expenditure, Private Sector, "]
    parts += ["Gross Capital Formation, Gross Fixed Capital Formation, "]
    parts += ["Exports of Goods and Services, ", "Imports of Goods and Services, "]
    parts += [
        "Final Consumption Expenditure, ",
        "Gross Capital Formation, Changes in Inventories, ",
    ]
    titles = [f"National Accounts, Expenditure, Gross Domestic Product, {p}Real" for p in parts]
    table = in_columns(
        [None, *titles * 2], [*WRONG, *WRONG[:2], *REAL, *WRONG[:2]], "Q{0.quarter} {0.year}"
    )
    path = save({"IFS": [[None, *["Japan"] * 7, *["Korea, Rep. of"] * 7], *table]}, "ifs.xlsx")
    check(path, country="KOR")


def test_the_beas_workbook(save):
    def sheet(title, unit, table, periods=QUARTERS):
        late = ["....."] * 8
        lines = [
            ("Gross domestic product", table[0]),
            ("Personal consumption expenditures", table[1]),
            ("Gross private domestic investment", table[2]),
            ("  Fixed investment", [*late, *WRONG[2, 8:]]),
            ("Net exports of goods and services", [*late, *(table[3] - table[4])[8:]]),
            ("  Exports", table[3]),
            ("    Goods", WRONG[3]),
            ("  Imports", table[4]),
            ("Government consumption expenditures and gross investment", WRONG[1]),
        ]
        rows = [[n, label, *values] for n, (label, values) in enumerate(lines, 1)]
        return [[title], [unit], ["Line", None, *periods.astype(str)], *rows]

    chained = "Real Gross Domestic Product, Chained Dollars", "[Millions of chained (2017) dollars]"
    book = {
        "T10103-Q": sheet("Real GDP, Quantity Indexes", "[Index numbers, 2017=100]", WRONG),
        "T10104-Q": sheet("Price Indexes for GDP", "[Index numbers, 2017=100]", WRONG),
        "T10105-Q": sheet("Gross Domestic Product", "[Millions of dollars]", NOMINAL),
        "T10106-A": sheet(*chained, REAL, YEARS),
        "T10106-Q": sheet(*chained, REAL),
    }
    path = save(book, "section1.xlsx")
    sources = check(path, notice="Other sheets").attrs["sources"]
    assert "'T10106-Q', row 6: Gross private domestic investment" in sources["investment"]
    assert "Millions of chained (2017) dollars" in sources["investment"]
    check(path, YEARS, frequency="annual")
    with pytest.warns(DataWarning, match="Read as nominal: output"):
        read_national_accounts(path, sheet="T10105-Q")
    with pytest.raises(DataError, match="is an index"):
        read_national_accounts(path, sheet="T10103-Q")


@pytest.mark.parametrize("merged", [False, True])
def test_the_beas_table_with_quarters_under_years(save, merged):
    years = ["" if merged and p.quarter > 1 else p.year for p in QUARTERS]
    top = [["Table 1.1.6. Real Gross Domestic Product, Chained Dollars"], ["Line", "", *years]]
    top += [["Line", "", *QUARTERS.strftime("Q%q")]]
    check(save(top + [[n, LABELS[n], *REAL[n]] for n in range(5)]))


def ons(titles, codes, series):
    years = zip(YEARS.year, *series, strict=True)
    months = [[f"2010 {month}", *[None] * len(codes)] for month in ("JAN", "FEB", "MAR", "APR")]
    quarters = in_columns([], series, "{0.year} Q{0.quarter}")[1:]
    top = [["Title", *titles], ["CDID", *codes], ["PreUnit", *"£" * len(codes)]]
    return [*top, ["Unit", *"m" * len(codes)], *years, *quarters, *months]


def test_the_onss_two_frequencies_in_one_file_or_in_five(save):
    codes = ["ABMI", "ABJR", "NPQT", "IKBK", "IKBL", "YBHA", "NPEL", "CAGR"]
    titles = [*["A title"] * 6, "Gross Fixed Capital Formation: Business Investment: CVM SA"]
    titles += ["Gross Domestic Product (Expenditure) chained volume measure SA £m"]
    path = save(ons(titles, codes, [*REAL, *WRONG[:3]]))
    check(path, notice="Read the quarterly data")
    check(path, YEARS, frequency="annual", country="United Kingdom")
    with pytest.raises(DataError, match="has no country 'FRA', only 'GB'"):
        read_national_accounts(path, country="FRA")
    files = [save(ons(titles[:1], [c], [v]), f"{c}.csv") for c, v in zip(codes, REAL, strict=False)]
    check(files, frequency="quarterly")


def test_statistics_canada_in_french(save):
    labels = [
        "Produit intérieur brut aux prix du marché",
        "Dépenses de consommation finale des ménages",
    ]
    labels += ["Formation brute de capital fixe", "Exportations de biens et services"]
    labels += ["Moins : importations de biens et services", "Dépenses de consommation finale"]
    series = [
        (("Canada", prices, label, f"v{n}{len(prices)}"), values)
        for prices, table in {"Prix courants": NOMINAL, "Dollars enchaînés (2017)": REAL}.items()
        for n, (label, values) in enumerate(zip(labels, [*table, WRONG[1]], strict=True))
    ]
    heading = ["GÉO", "Prix", "Estimations", "VECTEUR", "PÉRIODE DE RÉFÉRENCE", "VALEUR"]
    check(save(stacked(heading, series, "{0.start_time:%Y-%m}"), separator=";"), country="CAN")


def test_statistics_canadas_table_as_displayed(save):
    top = [["Gross domestic product, expenditure-based, Canada, quarterly (x 1,000,000)"]]
    top += [["Geography", "Canada"], ["Prices", "Chained (2017) dollars"]]
    top += [["Estimates", *QUARTERS.strftime("Q%q %Y")], ["", "Dollars"]]
    labels = [f"{LABELS[0]} 3", "Household final consumption expenditure", *LABELS[2:]]
    rows = [[label, *map("{:,.1f}".format, v)] for label, v in zip(labels, REAL, strict=True)]
    check(save([*top, ["Final consumption expenditure", *WRONG[1]], *rows, ["Footnotes:"]]))
