"""Right and wrong series, some layouts to hold them, and a check that the right ones are read."""

import warnings

import numpy as np
import pandas as pd
from pandas.testing import assert_frame_equal

from macrobook.data import read_national_accounts

QUARTERS = pd.period_range("2010Q1", periods=12, freq="Q", name="period")
YEARS = pd.period_range("2000", periods=12, freq="Y", name="period")
_STEPS = np.random.default_rng(0).normal(0.005, 0.01, (12, 5))
REAL = (np.exp(_STEPS.cumsum(axis=0)) * [1000, 600, 200, 350, 310]).round(1).T
Y, C, I, X, M = REAL  # noqa: E741
DEFLATOR = np.linspace(1.1, 1.5, 12)
NOMINAL = REAL * DEFLATOR * np.array([[1], [1.02], [0.97], [1.1], [0.9]])
WRONG = REAL[:, ::-1] * 1.3
LABELS = [
    "Gross domestic product at market prices",
    "Household and NPISH final consumption expenditure",
    "Gross fixed capital formation",
    "Exports of goods and services",
    "Imports of goods and services",
]
WDI = ["NY.GDP.MKTP", "NE.CON.PRVT", "NE.GDI.FTOT", "NE.EXP.GNFS", "NE.IMP.GNFS"]


def expected(index=QUARTERS, **changes):
    series = {"output": Y, "consumption": C, "investment": I, "net_exports": X - M}
    return pd.DataFrame(series | changes, index)


def check(path, index=QUARTERS, notice=None, changes=None, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = read_national_accounts(path, **options)
    assert_frame_equal(result, expected(index, **(changes or {})))
    notices = " ".join(str(warning.message) for warning in caught)
    assert notice in notices if notice else not notices
    return result


def stacked(heading, series, spell="{0.year}-Q{0.quarter}", index=QUARTERS):
    rows = [
        [*labels, spell.format(period), value]
        for labels, values in series
        for period, value in zip(index, values, strict=True)
    ]
    return [heading, *rows]


def in_columns(heading, series, spell="{0.start_time.date}"):
    days = [str(p.start_time.date()) if "date" in spell else spell.format(p) for p in QUARTERS]
    return [heading, *zip(days, *series, strict=True)]


def old_oecd(measure, values, countries=(("MEX", "Mexico"),), subjects=range(5)):
    codes = ["B1_GE", "P31S14_S15", "P51", "P6", "P7"]
    series = [
        ((*country, codes[at], measure), values[at] * (1 + (country[0] != "MEX")))
        for country in countries
        for at in subjects
    ]
    return stacked(["LOCATION", "Country", "SUBJECT", "MEASURE", "TIME", "Value"], series)


def world_bank(series):
    rows = [["Peru", "PER", name, code, *values] for name, code, values in series]
    years = [f"{year} [YR{year}]" for year in YEARS.year]
    return [["Country Name", "Country Code", "Series Name", "Series Code", *years], *rows]
