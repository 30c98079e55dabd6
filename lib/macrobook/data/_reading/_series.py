"""List every series in the files that may be one of those wanted, each with its meaning."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from macrobook._errors import DataError
from macrobook.data._reading import _formats, _header, _job
from macrobook.data._reading._cells import Sheet, grouped
from macrobook.data._reading._countries import is_country
from macrobook.data._reading._header import Header
from macrobook.data._reading._labelled import from_rows
from macrobook.data._reading._meaning import UNUSABLE, Meaning, meaning_of, wording
from macrobook.data._reading._names import Names, column_kind
from macrobook.data._reading._numbers import is_number
from macrobook.data._reading._periods import frequencies
from macrobook.data._reading._spellings import stamp
from macrobook.data._reading._tables import Line, Search, Table, from_columns


@dataclass(frozen=True, eq=False)
class Series:
    """A candidate for a role, whose ``rank`` and ``title`` are those of its best name."""

    role: str
    rank: float
    title: str
    support: int  # how many of its labels agree on the role
    table: Table
    line: Line
    frequency: str
    meaning: Meaning
    unit: list[str]  # the words that gave its meaning

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @cached_property
    def filled(self) -> dict[str, str]:
        pairs = zip(self.table.period.each(str), self.line.values.cells, strict=True)
        return {period: cell for period, cell in pairs if is_number(cell) and stamp(period)}

    def source(self) -> str:
        where = "column " * (self.line.position is not None) + self.line.address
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
    job, errors = search.job, []
    for header in headers if len(complete) > 1 else levels or headers:
        job.place = header.sheet.place
        try:
            found += itertools.islice(_in_sheet(header, search), _job.MAX_SERIES + 1)
        except DataError as error:
            if "size limit" in str(error) or len(headers) == 1:
                raise
            errors += [(job.place, error)] if header.layout else []
        if len(found) > _job.MAX_SERIES:
            raise _job.beyond_limit(f"{_job.MAX_SERIES:,} candidates for the series")
    for place, held in errors:
        job.place = place
        if not found:
            raise held
        job.note(f"Passed over this sheet: {held}")
    search.countries.end_file()
    return found


def _in_sheet(header: Header, search: Search) -> Iterator[Series]:
    names, panel = search.names, search.names.is_panel
    if not header.layout and set(names.lacking(header.found)) - {*names.subject.roles}:
        return
    gather = from_rows if header.layout in ("across", "stacked") else from_columns
    for part in (part for whole in gather(header, search) for part in _apart(whole, panel)):
        kinds = {"": slice(None)} if panel else frequencies(part.period, search.job)
        for frequency, kept in kinds.items():
            table = part[kept]
            for line in table.lines:
                yield from _described(table, line, frequency, search)


def _apart(table: Table, panel: bool) -> Iterator[Table]:
    """Split until each line is one series. Rows without a period stay in every part."""
    if table.others and (name := _dividing(table[table.dated], panel)):
        notes = np.flatnonzero(~table.dated)
        for rows in grouped(np.flatnonzero(table.dated), table.others[name].item).values():
            yield from _apart(table[np.union1d(rows, notes)], panel)
    elif table.dated.any():
        yield table


def _dividing(table: Table, panel: bool) -> str | None:
    """The column that best tells repeated periods apart, or else one in which the unit changes."""
    keys = table.period.each(str)
    if panel and table.country:
        keys = keys + " " + table.country.each(str)
    distinct, labels = len(set(keys)), {name: set(cells) for name, cells in table.others.items()}
    if distinct < 0.9 * len(keys):
        few = [name for name in labels if 1 < len(labels[name]) <= len(keys) / 3]
        told = {name: len(set(zip(keys, table.others[name], strict=True))) for name in few}
        best = max(few, key=told.__getitem__, default=None)
        return best if best and told[best] > distinct else None
    for name in [] if panel else filter(column_kind, labels):
        if len({str(meaning_of([(name, cell)], [])) for cell in labels[name] if cell}) > 1:
            return name
    return None


def _described(table: Table, line: Line, frequency: str, search: Search) -> Iterator[Series]:
    """Nothing, if the line is of another country, or is a rate that the user has not named."""
    names, beside = search.names, table.labels
    qualifying = [(name, cell) for name, cell in beside.items() if column_kind(name)]
    codes = ["", *(cell for _, cell in qualifying if len(cell) < 3)]
    naming = [*line.labels, *(beside.get(name, "") for name in table.naming)]
    naming = [cell for cell in dict.fromkeys(naming) if cell not in codes]
    # Longer text that names no series is a description, whose words may be about anything.
    texts = naming + [names.legend[cell] for cell in naming if cell in names.legend]
    own = [("", cell) for cell in texts if cell.count(" ") < 2 or names.series([cell])] + qualifying
    near = [cell for cell in (*texts, *beside.values()) if cell not in (c for _, c in own)]
    context = [near, *line.context]
    meaning = {} if names.is_panel else meaning_of(own, context)
    if not table.country:
        places = (cell for ring in [naming, *context] for cell in ring if is_country(cell))
        place = next(places, meaning.get("country", "").upper())
        if place and not search.countries.keeps((place,)):
            return
    usable = not meaning or meaning_of(own, []).get("form") not in UNUSABLE
    said = [max(naming, key=len, default=""), *wording(meaning, own, context)]
    addresses = [line.address, line.address.removeprefix("row ")]
    for rank, title, role, _ in names.series(naming, addresses):
        if usable or rank < 1:
            unit = [cell for cell in dict.fromkeys(said) if cell not in ("", title)]
            support = names.support(naming, role)
            yield Series(role, rank, title, support, table, line, frequency, meaning, unit)
