"""The steps that both readers share, from the chosen series to numbers by country and period."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from macrobook._errors import DataError
from macrobook.data._reading import _rows
from macrobook.data._reading._cells import Column
from macrobook.data._reading._job import Job, shown
from macrobook.data._reading._names import Subject
from macrobook.data._reading._numbers import read_numbers
from macrobook.data._reading._periods import Periods, read_periods
from macrobook.data._reading._series import Series

MISSING_CODES = (-99, -999, -9999, -99999)


@dataclass(frozen=True)
class Records:
    """``frame`` has a country, a period and the series. Its index counts the cells of `columns`."""

    frame: pd.DataFrame
    columns: dict[str, Column]
    periods: Periods

    def when(self, at: int) -> str:
        country, period = self.frame.country[at], self.periods.label(self.frame.period[at])
        return f"{period} for {shown(country)}" if country else period

    def check_duplicates(self, frame: pd.DataFrame) -> None:
        repeated = frame.index[frame.duplicated(["country", "period"], keep=False)]
        if len(repeated):
            first, second = (self.columns["period"].rows[at] for at in repeated[:2])
            raise DataError(
                f"rows {first} and {second} are duplicates: both are {self.when(repeated[0])}."
            )

    def check_positive(self, frame: pd.DataFrame, roles: list[str], remedy: str = "") -> None:
        for role in roles:
            bad = frame.index[frame[role] <= 0]
            if len(bad):
                many = len(bad) > len(frame) / 10
                cause = " So many are that they may be logs or growth rates." if many else ""
                raise DataError(
                    f"{self.columns[role].quote(bad[0])} is not positive, so {role} has no "
                    f"logarithm in {self.when(bad[0])}.{cause}{remedy}"
                )

    def check_gaps(self, frame: pd.DataFrame, roles: list[str], remedy: str) -> None:
        """``frame`` is sorted, and has lost its ragged ends."""
        for role in roles:
            for at in frame.index[frame[role].isna()][:1]:
                raise DataError(
                    f"{self.columns[role].where(at)}: {role} is missing in {self.when(at)}, "
                    f"which leaves a gap. {remedy}"
                )
        jumps = (frame.period.diff() > 1) & (frame.country == frame.country.shift())
        for position in np.flatnonzero(jumps)[:1]:
            before, after = frame.index[position - 1 : position + 1]
            absent = self.periods.label(frame.period[before] + 1)
            raise DataError(
                f"{self.columns['period'].where(after)}: there is a gap before "
                f"{self.when(after)}, with no data from {absent}. {remedy}"
            )


def read(series: Mapping[str, Series], job: Job, panel: bool) -> Records:
    """Joined on the country and the period, and sorted by them."""
    whole, places = job.place, {}
    columns: dict[str, Column] = {}
    tables = {s.table: s.sheet for s in series.values()}
    for table, sheet in tables.items():
        job.place = sheet.place
        own = {role: s.values for role, s in series.items() if s.table is table}
        kept = _rows.observations(list(own.values()), table.first, table.period, job)
        countries = _rows.countries(table.countries[0][kept], job) if panel else ""
        periods = read_periods(table.period[kept], job, panel)
        keys = pd.DataFrame({"country": countries, "period": periods.ordinals})
        index = pd.MultiIndex.from_frame(keys)
        for role, column in (own | {"period": columns.get("period", table.period)}).items():
            if role not in columns:
                columns[role], places[role] = column[kept], pd.Series(range(len(index)), index)
        if len(tables) > 1:
            _check_unique(index, columns[min(own, key=list(own).index)], periods)
    values = {}
    for sheet in dict.fromkeys(tables.values()):  # a sheet has one decimal mark
        job.place = sheet.place
        own = {role: columns[role] for role, s in series.items() if s.sheet is sheet}
        values |= read_numbers(own, sheet.separator, job)
    job.place, several = whole, len(set(tables.values())) > 1
    joined = pd.concat(places, axis=1).sort_index().fillna(-1).astype(int)  # -1 where absent
    frame = joined.index.to_frame(index=False)
    for role, at in joined.items():
        sheet = series.get(role, next(iter(series.values()))).sheet
        columns[role] = column = replace(columns[role][at], origin=f"{sheet.place}, " * several)
        column.cells[at < 0], column.rows[at < 0] = None, -1
        if role in series:
            frame[role] = np.where(at < 0, np.nan, values[role][at])
    return Records(frame, {role: columns[role] for role in (*series, "period")}, periods)


def _check_unique(index: pd.MultiIndex, column: Column, periods: Periods) -> None:
    for country, period in index[index.duplicated()][:1]:
        rows = dict.fromkeys(map(str, column.rows[index.isin([(country, period)])][:2]))
        when = f"{country} {periods.label(period)}".strip()
        raise DataError(
            f"{shown(column.title)} has a duplicate of {shown(when)}, in "
            f"row{'s' * (len(rows) - 1)} {' and '.join(rows)}. Keep one value for each period."
        )


def sources(series: Mapping[str, Series], subject: Subject, operator: str) -> dict[str, str]:
    texts = {role: one.source() for role, one in series.items()}
    if subject.series[-1] not in texts:
        texts[subject.series[-1]] = f", {operator} ".join(texts[role] for role in subject.parts)
    return {role: texts[role] for role in subject.series}


def within_ends(frame: pd.DataFrame, roles: list[str]) -> pd.Series:
    """The rows from each country's first complete one to its last."""
    complete = frame.period.where(frame[roles].notna().all(axis=1)).groupby(frame.country)
    return frame.period.between(complete.transform("min"), complete.transform("max"))
