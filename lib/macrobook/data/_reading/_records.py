"""The steps that both readers share, from the chosen series to numbers by country and period."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from macrobook._errors import DataError
from macrobook.data._reading import _rows
from macrobook.data._reading._cells import Column, grouped
from macrobook.data._reading._job import Job, shown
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

    @property
    def roles(self) -> list[str]:
        return list(self.frame.columns[2:])

    def within_ends(self, frame: pd.DataFrame) -> pd.Series:
        """The rows from each country's first complete one to its last."""
        complete = frame.period.where(frame[self.roles].notna().all(axis=1)).groupby(frame.country)
        return frame.period.between(complete.transform("min"), complete.transform("max"))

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

    def check_gaps(self, frame: pd.DataFrame, remedy: str) -> None:
        """``frame`` is sorted, and has lost its ragged ends."""
        for role in self.roles:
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
    whole, tables = job.place, grouped(series, lambda role: series[role].table)
    columns: dict[str, Column] = {}
    positions: dict[str, pd.Series] = {}  # of each column's cells, by country and period
    for table, roles in tables.items():
        job.place = table.sheet.place
        own = {role: replace(series[role].line.values, title=series[role].title) for role in roles}
        kept = _rows.observations(list(own.values()), table.first, table.period, job)
        places = _rows.countries(table.country[kept], job) if table.country and panel else ""
        periods = read_periods(table.period[kept], job, panel)
        keys = pd.DataFrame({"country": places, "period": periods.ordinals})
        index = pd.MultiIndex.from_frame(keys)
        if len(tables) > 1:
            _check_unique(index, own[roles[0]][kept], periods)
        for role, column in (own if columns else own | {"period": table.period}).items():
            columns[role], positions[role] = column[kept], pd.Series(keys.index, index)
    joined = pd.concat(positions, axis=1).sort_index().fillna(-1)
    frame, sheets = joined.index.to_frame(index=False), grouped(series, lambda r: series[r].sheet)
    columns = {role: columns[role].take(at.to_numpy(int)) for role, at in joined.items()}
    for sheet, roles in sheets.items():  # a sheet has one decimal mark
        job.place = sheet.place
        frame = frame.assign(**read_numbers({r: columns[r] for r in roles}, sheet.separator, job))
        for role in [*roles, "period"] if len(sheets) > 1 else []:
            columns[role].origin = columns[role].origin or f"{sheet.place}, "
    job.place = whole
    return Records(frame[["country", "period", *series]], columns, periods)


def _check_unique(index: pd.MultiIndex, column: Column, periods: Periods) -> None:
    for country, period in index[index.duplicated()][:1]:
        rows = dict.fromkeys(map(str, column.rows[index.isin([(country, period)])][:2]))
        when = f"{country} {periods.label(period)}".strip()
        raise DataError(
            f"{shown(column.title)} has a duplicate of {shown(when)}, in "
            f"row{'s' * (len(rows) - 1)} {' and '.join(rows)}. Keep one value for each period."
        )
