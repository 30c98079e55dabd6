"""Read a panel of investment rates and prices."""

import math
from collections.abc import Mapping

import pandas as pd

from macrobook._errors import DataError
from macrobook.data._reading import _records, _sanity, _selection
from macrobook.data._reading._job import Job, Paths, as_paths, counted, listed
from macrobook.data._reading._meaning import key, vocabulary
from macrobook.data._reading._names import PANEL
from macrobook.data._reading._records import MISSING_CODES, Records

_REMEDY = "Correct it, or set the option drop_bad_years to leave such years out."


def read_panel(
    path: Paths,
    *,
    columns: Mapping[str, str | int] | None = None,
    where: Mapping[str, object] | None = None,
    drop_bad_years: bool = False,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> pd.DataFrame:
    """Read countries' investment rates and prices from a CSV, TSV, Excel or Stata file.

    The file may have a row for each country and year, or the World Bank's years in columns, or be
    a release of the Penn World Table. Rates that are fractions of GDP are turned into percent.

    Parameters
    ----------
    path
        A file of at most 250 MB, or a list of files to be joined on the country and the year.
        The list may be text, as in ``"a.csv,b.csv"``.
    columns
        The file's names for series, as in ``{"relative_price": "p_inv"}``. The keys are
        ``investment_rate``, ``relative_price`` (or ``investment_price`` and ``consumption_price``),
        ``country``, ``year``, ``series`` and ``value``.
    drop_bad_years
        Allow gaps within a country's span, and leave out years with a value that is not positive.
        Otherwise these are errors, except in the Penn World Table, which is known to have them.
    where, sheet, encoding, decimal, date_order
        As in :func:`read_national_accounts`.

    Returns
    -------
    pandas.DataFrame
        Indexed by ``country`` and ``year``, with ``investment_rate`` in percent and
        ``relative_price``. It holds only complete rows, and may be unbalanced. Its
        ``attrs["sources"]`` says where each series came from.

    Raises
    ------
    DataError
        If the file is ambiguous or unusable. The message names the place and the cause.

    Warns
    -----
    DataWarning
        If rows were left out, an assumption was made, or the data look logged or in mixed units.
    """
    job = Job(as_paths(path), sheet, encoding, decimal, date_order, where)
    with job.reporting():
        choice = _selection.select(job, PANEL, columns)
        records = _records.read(choice.series, job, panel=True)
        frame = _usable(records, drop_bad_years, job).copy()
        frame["investment_rate"] = _in_percent(frame.investment_rate, records, job)
        if "relative_price" not in frame:
            frame["relative_price"] = _price_ratio(frame, records)
        _sanity.check_panel(frame, records, job)
    panel = frame.rename(columns={"period": "year"}).set_index(["country", "year"])[[*PANEL.series]]
    panel.attrs["sources"] = choice.sources(PANEL)
    return panel


def _usable(records: Records, drop_bad_years: bool, job: Job) -> pd.DataFrame:
    roles, releases = records.roles, vocabulary("names")["pwt"]["columns"]
    is_pwt = sorted(key(records.columns[role].title) for role in roles) in map(sorted, releases)
    frame = _once_each(records.frame, job) if is_pwt else _without_groups(records.frame, job)
    records.check_duplicates(frame)
    frame = _one_spelling(frame, job).copy()
    frame[roles] = frame[roles].mask(frame[roles].isin(MISSING_CODES))
    frame = _trimmed(frame, records, job)
    if drop_bad_years or is_pwt:
        frame = _without_bad_years(frame, records, job)
    else:
        records.check_gaps(frame, _REMEDY)
        records.check_positive(frame, roles, f" {_REMEDY}")
    if (enough := (frame.country.value_counts() >= 3).sum()) < 2:
        raise DataError(
            f"has too few observations: {counted(enough, 'country')} with three or more complete "
            "years, where two are needed."
        )
    return frame


def _once_each(frame: pd.DataFrame, job: Job) -> pd.DataFrame:
    """PWT 6.3 to 7.1 give China twice, and 8.1 gives three of Zimbabwe's years twice."""
    zimbabwe = (frame.country == "ZWE") & frame.period.between(2009, 2011)
    again = (frame.country == "CH2") | (zimbabwe & frame.duplicated(["country", "period"]))
    if again.any():
        names = listed(frame.country[again].unique())
        job.note(f"Left out the Penn World Table's second version of a country: {names}.")
    return frame[~again]


def _without_groups(frame: pd.DataFrame, job: Job) -> pd.DataFrame:
    """The code for the world shows that the other codes are the World Bank's."""
    codes = vocabulary("names")["world_bank"]["groups"].split()
    groups = frame.country.isin(codes) & (frame.country == "WLD").any()
    if groups.any():
        names = listed(frame.country[groups].unique())
        job.note(f"Left out the World Bank's groups of countries: {names}.")
    return frame[~groups]


def _one_spelling(frame: pd.DataFrame, job: Job) -> pd.DataFrame:
    """Names that differ in case, accents or punctuation, and share no year, are one country."""
    commonest_first = frame.country.value_counts().index
    keys = pd.Series([key(name) or name for name in commonest_first], commonest_first)
    keyed = frame.assign(country=frame.country.map(keys))
    distinct = keyed.country[keyed.duplicated(["country", "period"])]
    alike = keys[keys.duplicated(keep=False) & ~keys.isin(distinct)]
    if alike.empty:
        return frame
    job.note(
        f"Joined names that differ only in case, accents or punctuation: {listed(alike.index)}."
    )
    usual = alike.index.to_series().groupby(alike).transform("first")
    joined = frame.assign(country=frame.country.map(usual).fillna(frame.country))
    return joined.sort_values(["country", "period"])


def _trimmed(whole: pd.DataFrame, records: Records, job: Job) -> pd.DataFrame:
    inside = records.within_ends(whole)
    present = inside.groupby(whole.country).transform("any")
    if len(empty := whole.country[~present].unique()):
        job.note(f"Left out {counted(len(empty), 'country')} with no full year: {listed(empty)}.")
    if len(ragged := whole.country[present & ~inside]):
        job.note(
            f"Trimmed {counted(len(ragged), 'year')} with missing values from the ends of "
            f"{counted(ragged.nunique(), 'country')}: {listed(ragged.unique())}."
        )
    return whole[inside]


def _without_bad_years(whole: pd.DataFrame, records: Records, job: Job) -> pd.DataFrame:
    negative = (whole[records.roles] <= 0).any(axis=1)
    if negative.any():
        first = "; ".join(records.when(at) for at in whole.index[negative][:4])
        cause = " So many are that the data look already logged." * bool(negative.mean() > 0.1)
        job.note(
            f"Left out {counted(negative.sum(), 'year')} with a value that is not positive, "
            f"starting with {first}.{cause}"
        )
    complete = whole.dropna(subset=records.roles)
    absent = complete.period.groupby(complete.country).diff() - 1
    if absent.sum():
        job.note(
            f"Allowed gaps of {counted(int(absent.sum()), 'year')} in all, for "
            f"{listed(complete.country[absent > 0].unique())}. No lag is taken across a gap."
        )
    return complete[~negative[complete.index]]


def _price_ratio(frame: pd.DataFrame, records: Records) -> pd.Series:
    ratio = frame.investment_price / frame.consumption_price
    for at in ratio.index[~ratio.between(0, math.inf, "neither")][:1]:
        place = records.columns["consumption_price"].quote(at)
        raise DataError(f"{place} is too far from the price of investment to divide it.")
    return ratio


def _in_percent(rate: pd.Series, records: Records, job: Job) -> pd.Series:
    """No typical country invests under one percent of GDP, so a median below 1 is a fraction."""
    column = records.columns["investment_rate"]
    if rate.median() >= 1 or any("%" in cell for cell in column.cells if isinstance(cell, str)):
        return rate
    if key(column.title) != "cshi":
        job.note(
            f"investment_rate has a median of {rate.median():.3g}, so it was read as a fraction "
            "of GDP and multiplied by 100 to give percent."
        )
    return 100 * rate
