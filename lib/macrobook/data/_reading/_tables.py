"""Stream the rows under a header, and keep the cells that matter as tables of observations.

Later stages see only such tables, whatever the layout. Here the headings name the series, and in
``_labelled`` the rows do.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from macrobook._errors import DataError
from macrobook.data._reading import _rows
from macrobook.data._reading._cells import Column, Row, Sheet, objects, padded, text, unmerged
from macrobook.data._reading._countries import Countries
from macrobook.data._reading._header import TIMES, Header
from macrobook.data._reading._job import Job, counted
from macrobook.data._reading._meaning import key, says
from macrobook.data._reading._names import Names
from macrobook.data._reading._numbers import is_number
from macrobook.data._reading._periods import period_column
from macrobook.data._reading._spellings import stamp


@dataclass
class Search:
    """What is sought in the files, and what has been seen that a message may need."""

    names: Names
    countries: Countries
    job: Job
    labels: dict[str, None] = field(default_factory=dict)
    filtered: dict[str, dict[str, bool]] = field(default_factory=dict)  # each value met, if kept


class Line(NamedTuple):
    """The values under one heading, or in the rows that have one label."""

    values: Column
    labels: list[str]  # what names it, apart from the table's columns
    context: list[list[str]]  # rings of text about it, the nearest first
    position: int | None = None  # if it is a column

    @property
    def address(self) -> str:
        """What the option ``columns`` takes for it, whatever its name."""
        return f"row {self.values.rows[0]}" if self.position is None else str(self.position + 1)


@dataclass(frozen=True, eq=False)
class Table:
    """Each column and line has a cell for each observation."""

    sheet: Sheet
    period: Column
    first: Column  # where a note would start
    country: Column | None
    others: dict[str, np.ndarray]  # the text of the columns that may tell series apart
    naming: list[str]  # those of the others that name series
    lines: list[Line]

    def __getitem__(self, kept: np.ndarray | slice) -> "Table":
        period, first = self.period[kept], self.first[kept]
        country = self.country[kept] if self.country else None
        others = {name: cells[kept] for name, cells in self.others.items()}
        lines = [line._replace(values=line.values[kept]) for line in self.lines]
        return Table(self.sheet, period, first, country, others, self.naming, lines)

    @cached_property
    def dated(self) -> np.ndarray:
        return self.period.each(stamp).astype(bool)

    @cached_property
    def labels(self) -> dict[str, str]:
        """The other columns that say one thing of every observation."""
        distinct = {name: set(cells[self.dated]) - {""} for name, cells in self.others.items()}
        return {name: cells.pop() for name, cells in distinct.items() if len(cells) == 1}


def aligned(header: Header, job: Job) -> Iterator[Row]:
    """Rows as wide as the header. In text, another width may mean that cells have shifted."""
    width, separator, short = len(header.titles), header.sheet.separator, []
    named = max(i for i, title in enumerate(header.titles, 1) if title)
    for number, cells in header.sheet.rows():
        if number <= (header.second or header.number):
            continue
        if separator and not named <= len(cells) <= width and _rows.holds_data(cells):
            if any(map(text, cells[width:])) or header.sheet.is_spaced:
                raise DataError(
                    f"row {number} has {len(cells)} cells, but there are {width} headings. Mark "
                    "missing values, and put quotation marks round cells that hold the separator."
                )
            short += [number] * (len(cells) < named)
        yield number, cells if len(cells) == width else padded(cells, width)
    if short:
        job.note(
            f"Found fewer cells than headings in {counted(len(short), 'row')}, from row "
            f"{short[0]}. The absent cells were taken to be the last ones."
        )


def filtered(header: Header, rows: Iterator[Row], search: Search) -> Iterator[Row]:
    """The option ``where``, which applies to each table that has the column."""

    def matching(rows: Iterator[Row], same: list[int], name: str, wanted: object) -> Iterator[Row]:
        several = wanted if isinstance(wanted, list | tuple | set) else [wanted]
        values, met = {text(v).casefold() for v in several}, search.filtered.setdefault(name, {})
        for row in rows:
            cells = (text(row[1][at]) for at in same)
            if any(met.setdefault(cell, cell.casefold() in values) for cell in cells):
                yield row

    headings = [heading.casefold() for heading in header.headings]
    for name, wanted in (search.job.where or {}).items():
        if same := [at for at, heading in enumerate(headings) if heading == text(name).casefold()]:
            rows = matching(rows, same, name, wanted)
    return rows


def collect(
    header: Header, rows: Iterator[Row], labels: Iterable[int], values: Collection[int]
) -> dict[int, Column]:
    """The columns at these positions. A label that repeats is stored once."""
    kept: dict[int, list[Any]] = {at: [] for at in (*labels, *values)}
    pool: dict[Any, Any] = {}
    numbers, pooled = [], kept.keys() - values
    for number, cells in rows:
        numbers.append(number)
        for at, column in kept.items():
            column.append(pool.setdefault(cells[at], cells[at]) if at in pooled else cells[at])
    index = np.array(numbers, int)
    return {at: Column(header.titles[at] or str(at + 1), objects(kept[at]), index) for at in kept}


def from_columns(header: Header, search: Search) -> Iterator[Table]:
    """A near miss is read too, if it has numbers, since other files may hold what it lacks."""
    names, job, rows = search.names, search.job, aligned(header, search.job)
    if not (start := list(itertools.islice(rows, 20))):
        raise DataError("has headings, but no observations under them.")
    described = _described(header, [cells for _, cells in start], names)
    countries = header.positions("country")
    times = header.times(names, {*described, *countries})
    sample = next((cells for _, cells in start if _rows.has_values(cells)), [])
    words = [at for at, cell in enumerate(sample) if text(cell) and not is_number(cell)]
    beside = [] if names.is_panel else sorted({*words} & {*header.beside} - {*described, *times})

    rows = filtered(header, itertools.chain(start, rows), search)
    columns = collect(header, rows, [0, *countries, *times, *beside], described)
    numeric = any(is_number(cell) for at in described for cell in columns[at].cells)
    if len(columns[0].cells) and (header.layout or numeric):
        period = period_column([columns[at] for at in times], job, names.is_panel)
        places = [columns[at] for at in countries]
        others = {header.headings[at]: columns[at].each(str) for at in beside}
        lines = [Line(columns[at], *described[at], at) for at in described]
        table = Table(header.sheet, period, columns[0], next(iter(places), None), others, [], lines)
        yield _of_the_country(table, places, search) if places and not names.is_panel else table


def _described(
    header: Header, start: list[Sequence[Any]], names: Names
) -> dict[int, tuple[list[str], list[list[str]]]]:
    """The labels and context of each column that may be a series, from the rows about its heading.

    A row that starts with a name such as ``CDID`` labels the columns too. In another, a cell
    speaks for its column and for the empty ones that follow, as a merged cell does.
    """
    undated = itertools.takewhile(lambda cells: not stamp(text(cells[0])), start)
    below = [list(map(text, cells)) for cells in undated if not _rows.has_values(cells)]
    width, labelling, bands, titles = len(header.titles), {"": header.titles}, [], []
    for row in header.above + below:
        row = row + [""] * (width - len(row))
        if "series" in names.find(row[:1]):
            labelling[row[0]] = row
        elif row[0] in names.legend:
            continue
        elif sum(map(bool, row)) == 1 and (row[0] or not says(max(row), "title")):
            titles.append(max(row))
        else:
            titles += row[:1]
            bands.append(row if row[:width] in below else unmerged(["", *row[1:]]))
    keys = {at for role in (*TIMES, "country") for at in header.positions(role)}
    labels = {at: [row[at] for row in labelling.values() if row[at]] for at in range(width)}
    return {
        at: (own, [[band[at] for band in bands], titles])
        for at, own in labels.items()
        if at not in keys and names.series(own, [str(at + 1)])
    }


def _of_the_country(table: Table, places: list[Column], search: Search) -> Table:
    """Rows without a period stay, to be told from notes later."""
    first, *rest = (column[table.dated] for column in places)
    distinct = set(filter(None, first.each(str)))
    if not distinct or (key(first.title) in ("id", "code") and len(distinct) == len(first.cells)):
        return table  # the column is empty, or numbers the rows
    if len(distinct) == 1 and not first.each(bool).all():
        return table if search.countries.keeps(tuple(distinct)) else table[:0]
    names = [_rows.countries(first, search.job), *(column.each(str) for column in rest)]
    wanted = ~table.dated
    wanted[table.dated] = [search.countries.keeps(cells) for cells in zip(*names, strict=True)]
    return table[wanted]
