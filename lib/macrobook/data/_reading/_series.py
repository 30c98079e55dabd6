"""List every series in the files that may be one of those wanted, each with its meaning."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from macrobook._errors import DataError
from macrobook.data._reading import _formats, _header, _job
from macrobook.data._reading._cells import Column, Sheet
from macrobook.data._reading._countries import is_country
from macrobook.data._reading._header import Header
from macrobook.data._reading._labelled import from_rows
from macrobook.data._reading._meaning import UNUSABLE, Meaning, meaning_of, wording
from macrobook.data._reading._names import Names, column_kind
from macrobook.data._reading._numbers import is_number
from macrobook.data._reading._periods import frequencies
from macrobook.data._reading._spellings import stamp
from macrobook.data._reading._tables import Search, Table, from_columns


@dataclass(frozen=True, eq=False)
class Series:
    """A candidate for a role, whose ``rank`` and ``title`` are those of its best name."""

    role: str
    rank: float
    title: str
    support: int  # how many of its labels agree on the role
    sheet: Sheet
    table: Table
    values: Column
    column: int | None
    frequency: str
    labels: dict[str, str]  # the cells beside it, by heading
    meaning: Meaning
    unit: list[str]  # the words that gave its meaning

    @cached_property
    def filled(self) -> dict[str, str]:
        pairs = zip(self.table.period.each(str), self.values.cells, strict=True)
        return {period: cell for period, cell in pairs if is_number(cell) and stamp(period)}

    @property
    def address(self) -> str:
        """What the option ``columns`` takes for it, whatever its name."""
        return f"row {self.values.rows[0]}" if self.column is None else str(self.column + 1)

    def source(self) -> str:
        where = self.address if self.column is None else f"column {self.address}"
        unit = f" ({'; '.join(self.unit)})" * bool(self.unit)
        return f"{self.sheet.place}, {where}: {self.title}{unit}"


def survey(search: Search) -> tuple[list[Series], list[Header]]:
    """The candidates, and the headers that were searched for them."""
    found: list[Series] = []
    job, names, headers, whole = search.job, search.names, [], search.job.place
    for path in job.paths:
        job.place = _job.place(path)
        # The name of a file stands for the series that is in it.
        own = [role for role, name in names.given.items() if name in (str(path), path.name)]
        given = {role: name for role, name in names.given.items() if role not in own}
        local = Names(names.subject, given)
        with _formats.opened(path, job) as sheets:
            headers += (here := _header.find(sheets, local))
            given |= dict.fromkeys(own if here[0].layout else [], path.stem)
            series = _in_file(here, replace(search, names=local))
        found += [replace(s, rank=0) if s.role in own else s for s in series]
    job.place = headers[0].sheet.place if len(headers) == 1 else whole
    return found, headers


def _in_file(headers: list[Header], search: Search) -> list[Series]:
    """A sheet that cannot be read matters only if no other can. Nor do sheets of growth rates."""
    levels = [h for h in headers if "form" not in meaning_of([], [h.captions])]
    complete = [h for h in headers if h.layout == "columns"]
    found: list[Series] = []
    job, errors = search.job, {}
    for header in headers if len(complete) > 1 else levels or headers:
        job.place = header.sheet.place
        try:
            found += itertools.islice(_in_sheet(header, search), _job.MAX_SERIES + 1)
        except DataError as error:
            if "size limit" in str(error) or len(headers) == 1:
                raise
            errors |= {job.place: error} if header.layout else {}
        if len(found) > _job.MAX_SERIES:
            raise _job.beyond_limit(f"{_job.MAX_SERIES:,} candidates for the series")
    for job.place, held in errors.items():
        if not found:
            raise held
        job.note(f"Passed over this sheet: {held}")
    search.countries.end_file()
    return found


def _in_sheet(header: Header, search: Search) -> Iterator[Series]:
    names, panel = search.names, search.names.is_panel
    if not header.layout and set(names.lacking(header.found)) - {*names.subject.roles}:
        return
    tables = from_rows if header.layout in ("across", "stacked") else from_columns
    for part in (part for table in tables(header, search) for part in _apart(table, panel)):
        kinds = {} if panel else frequencies(part.period, search.job)
        for frequency, table in [(kind, part[kinds[kind]]) for kind in kinds] or [("", part)]:
            yield from _in_table(header.sheet, table, frequency, search)


def _apart(table: Table, panel: bool) -> Iterator[Table]:
    """Rows that repeat their periods are several series, if another column tells them apart.

    So are rows whose unit changes from one to the next. Rows without a period stay in each part.
    """
    if not (dated := table.dated()).any():
        return
    keys = [table.period, *table.countries[:panel]]
    periods = pd.MultiIndex.from_arrays([key[dated].each(str) for key in keys]).factorize()[0]
    repeats, splits = _repeats(periods), []
    for name, column in table.others.items():
        cells = column[dated].each(str)
        if len(distinct := set(cells)) == 1:
            continue
        left = _repeats(periods, cells)
        if repeats > len(periods) / 10:
            tells = left < repeats and len(distinct) <= len(periods) / 3
        else:
            units = filter(None, distinct if column_kind(name) and not panel else [])
            tells = len({str(meaning_of([(name, unit)], [])) for unit in units}) > 1
        splits += [(left, cells)] * bool(tells)
    if not splits:
        yield table
        return
    cells, rows, notes = (
        min(splits, key=lambda s: s[0])[1],
        np.flatnonzero(dated),
        np.flatnonzero(~dated),
    )
    for cell in dict.fromkeys(cells):
        yield from _apart(table[np.union1d(rows[cells == cell], notes)], panel)


def _repeats(*columns: np.ndarray) -> int:
    return len(columns[0]) - len(set(zip(*columns, strict=True)))


def _in_table(sheet: Sheet, table: Table, frequency: str, search: Search) -> Iterator[Series]:
    names, dated = search.names, table.dated()
    distinct = {name: set(column[dated].each(str)) - {""} for name, column in table.others.items()}
    beside = {name: cells.pop() for name, cells in distinct.items() if len(cells) == 1}
    qualifying = [(name, cell) for name, cell in beside.items() if column_kind(name)]
    codes = ["", *(cell for _, cell in qualifying if len(cell) < 3)]
    for values, labels, context, column in table.lines:
        naming = [*labels, *(beside.get(name, "") for name in table.naming)]
        naming = [cell for cell in dict.fromkeys(naming) if cell not in codes]
        # Longer text that names no series is a description, whose words may be about anything.
        texts = naming + [names.legend[cell] for cell in naming if cell in names.legend]
        own = [("", cell) for cell in texts if cell.count(" ") < 2 or names.series([cell])]
        own += qualifying
        near = [cell for cell in (*texts, *beside.values()) if cell not in (c for _, c in own)]
        context = [near, *context]
        meaning = {} if names.is_panel else meaning_of(own, context)
        if not table.countries:
            places = [cell for ring in [naming, *context] for cell in ring if is_country(cell)]
            place = next(iter(places), meaning.get("country", "").upper())
            if place and not search.countries.keeps((place,)):
                continue
        row = values.rows[0]
        addresses = [f"row {row}", str(row)] if column is None else [str(column + 1)]
        for rank, title, role, _ in names.series(naming, addresses):
            if rank < 1 or not meaning or meaning_of(own, []).get("form") not in UNUSABLE:
                said = [max(naming, key=len, default=""), *wording(meaning, own, context)]
                unit = [cell for cell in dict.fromkeys(said) if cell not in ("", title)]
                name = role, rank, title, names.support(naming, role)
                where = sheet, table, replace(values, title=title), column, frequency
                yield Series(*name, *where, beside, meaning, unit)
