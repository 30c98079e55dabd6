"""Read one country's national accounts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from macrobook._errors import DataError
from macrobook.data._reading import _coherence, _records, _sanity, _selection
from macrobook.data._reading._choice import FEWEST
from macrobook.data._reading._job import Job, Paths, as_paths, counted
from macrobook.data._reading._names import ACCOUNTS
from macrobook.data._reading._records import MISSING_CODES, Records


def read_national_accounts(
    path: Paths,
    *,
    columns: Mapping[str, str | int] | None = None,
    country: str | None = None,
    where: Mapping[str, object] | None = None,
    frequency: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> pd.DataFrame:
    """Read a country's quarterly or annual accounts from CSV, TSV, Excel or Stata files.

    The series may be columns, or rows with the periods across, or stacked in one column of values.
    Among several it takes a set that is real, seasonally adjusted and in one unit, with private
    consumption and fixed investment. A series that comes only at current prices is deflated by the
    ratio of nominal to real GDP. The options are needed only where an error asks for them.

    Parameters
    ----------
    path
        A file of at most 250 MB, or a list of files to be joined on the period.
        The list may be text, as in ``"a.csv,b.csv"``.
    columns
        The file's names for series, as in ``{"output": "PIB"}``. The keys are ``output``,
        ``consumption``, ``investment``, ``net_exports``, ``exports``, ``imports``, ``period``,
        ``year``, ``quarter``, ``country``, ``series`` and ``value``. A number picks a column by its
        position, from 1; ``"row 7"`` picks the series that starts there; and the name of a file
        picks the one in that file.
    country
        Which to read, by code or by name, if the files hold several.
    where
        Keep only the rows with these values in these columns, as in ``{"MEASURE": "VOBARSA"}``. A
        list allows several values.
    frequency
        ``"quarterly"`` or ``"annual"``, if the files hold both. Quarters are preferred.
    sheet
        The sheet of a workbook, by name or by position from 1.
    encoding
        Of a text file that is neither Unicode nor Western European, such as ``"cp1251"``.
    decimal
        ``"."`` or ``","``, if every number could be read either way, as 1.234 can.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, if the dates could be read in more than one order.

    Returns
    -------
    pandas.DataFrame
        ``output``, ``consumption``, ``investment`` and ``net_exports``, on a ``PeriodIndex`` of
        ten or more consecutive quarters or years. For each, ``attrs["sources"]`` names the file,
        the row or column and the unit, and ``attrs["prices"]`` is ``"real"``, ``"nominal"`` or
        another phrase, or empty if the file does not say.

    Raises
    ------
    DataError
        If the file is ambiguous or unusable. The message names the place and the cause.

    Warns
    -----
    DataWarning
        If ragged ends were trimmed, an assumption was made, or the data look nominal, seasonal,
        logged or in mixed units, or hold an extreme outlier.
    """
    job = Job(as_paths(path), sheet, encoding, decimal, date_order, where, frequency)
    with job.reporting():
        choice = _selection.select(job, ACCOUNTS, columns, country)
        _coherence.check(choice, job)
        nominal = {_coherence.NOMINAL: choice.nominal} if choice.nominal else {}
        records = _records.read(choice.series | nominal, job, panel=False)
        frame = _coherence.in_one_unit(_usable(records, job), choice, job)
        if "net_exports" not in frame:
            frame["net_exports"] = frame.exports - frame.imports
        _sanity.check_accounts(frame, records, job)
    start, freq = records.periods.label(frame.period.iloc[0]), "YQ"[records.periods.quarterly]
    index = pd.period_range(start, periods=len(frame), freq=freq, name="period")
    accounts = frame[list(ACCOUNTS.series)].set_axis(index)
    accounts.attrs = _coherence.described(choice)
    return accounts


def _usable(records: Records, job: Job) -> pd.DataFrame:
    levels = [role for role in records.roles if role != "net_exports"]
    for role, column in records.columns.items():
        for at in np.flatnonzero(column.each(lambda cell: "%" in cell))[:1]:
            raise DataError(f"{column.quote(at)} is a percentage, but {role} must be a level.")
    records.check_duplicates(records.frame)
    whole = _without_codes(records, levels, job)
    frame = whole[records.within_ends(whole)]
    records.check_gaps(frame, "Fill it, or cut the sample there.")
    records.check_positive(frame, levels)
    unit = "quarter" if records.periods.quarterly else "year"
    if len(frame) < FEWEST:
        raise DataError(
            f"has too few observations: {counted(len(frame), unit)} with every series, where "
            f"{FEWEST} are needed."
        )
    if len(frame) < len(whole):
        ragged = whole.drop(frame.index)[records.roles].isna().any()
        job.note(
            f"Trimmed {counted(len(whole) - len(frame), unit)} at the ends, where "
            f"{', '.join(ragged.index[ragged])} had missing values. The sample runs from "
            f"{records.when(frame.index[0])} to {records.when(frame.index[-1])}."
        )
    return frame


def _without_codes(records: Records, levels: list[str], job: Job) -> pd.DataFrame:
    """-999 cannot be a level. It can be net exports, unless the levels use it as a code."""
    frame = records.frame.copy()
    codes = [code for code in MISSING_CODES if (frame[levels] == code).any(axis=None)]
    if "net_exports" in frame:
        levels = [*levels, "net_exports"]
        doubtful = frame.net_exports.isin(set(MISSING_CODES[1:]) - set(codes))
        for at in frame.index[doubtful][:1]:
            place = records.columns["net_exports"].quote(at)
            job.note(f"{place} was read as a number. If it marks a missing value, empty the cell.")
    frame[levels] = frame[levels].mask(frame[levels].isin(codes))
    return frame
