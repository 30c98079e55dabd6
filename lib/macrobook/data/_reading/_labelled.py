"""Tables whose rows are labelled by series: with the periods across, or stacked in one column."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from macrobook._errors import DataError
from macrobook.data._reading import _job, _rows
from macrobook.data._reading._cells import Column, Row, objects, text
from macrobook.data._reading._countries import is_country
from macrobook.data._reading._header import Header
from macrobook.data._reading._meaning import says
from macrobook.data._reading._names import Names, column_kind
from macrobook.data._reading._numbers import is_number
from macrobook.data._reading._periods import period_column
from macrobook.data._reading._spellings import stamp
from macrobook.data._reading._tables import Line, Search, Table, aligned, collect, filtered


def from_rows(header: Header, search: Search) -> Iterator[Table]:
    """A table for the rows that share a name. In accounts with periods across, each is a series."""
    names, across, rows = search.names, header.layout == "across", aligned(header, search.job)
    if across:
        header, rows = _unpacked(header, rows, names)
        header, rows = (
            replace(header, titles=[*header.titles, "section"]),
            _sections(header, rows, names),
        )
    countries, headings, slots = header.positions("country"), header.headings, _slots(header)
    weak = countries and header.found["country"][0].rank >= 3  # "code" may be the series'
    countries = [] if weak and not (names.is_panel or search.countries.wanted) else countries
    values = list(itertools.chain(*slots.values()))
    times = [] if across else header.times(names, {*countries, *values})
    beside = [
        at
        for at in range(header.periods[0] if across else len(headings))
        if at not in {*times, *values} and column_kind(headings[at]) != "ignored"
    ]
    labels = _Labels(header, [at for at in beside if at not in countries], countries, search)
    beside += [len(headings) - 1] * across
    rows = filter(labels.keeps, filtered(header, rows, search))
    columns = collect(header, rows, beside + times, values)
    if not (groups := labels.groups()):
        return
    clock = (
        period_column([columns[at] for at in times], search.job, names.is_panel) if times else None
    )
    numbers, naming = columns[values[0]].rows, [headings[at] for at in labels.positions]
    for under, positions in slots.items():
        grid = np.column_stack([columns[at].cells for at in positions])
        for name, group in groups.items():
            for part in [[row] for row in group] if across and not names.is_panel else [group]:
                record = np.repeat(part, len(positions))  # the row of each observation
                heads = objects([header.titles[at] for at in positions] * len(part))
                cells = Column(name, grid[part].ravel(), numbers[record], heads)
                period = Column("period", heads, np.full(len(heads), header.number), heads)
                period = clock[record] if clock else period
                places = [columns[at][record] for at in countries]
                others = {headings[at]: columns[at][record] for at in beside}
                line = Line(cells, [under or name], [header.captions])
                yield Table(period, [*places, period][0], places, others, naming, [line])


def _slots(header: Header) -> dict[str, list[int]]:
    """The positions of the values, by the name under the period, which most layouts lack."""
    if header.layout == "stacked":
        best, *rest = header.found["value"]
        if rest and rest[0].rank == best.rank:
            raise DataError(
                f"columns {best.position + 1} and {rest[0].position + 1} could each hold the "
                f'values. Choose with the option columns, such as {{"value": {best.position + 1}}}.'
            )
        return {"": [best.position]}
    slots: dict[str, list[int]] = {}
    for at in header.periods:
        slots.setdefault(header.under[at] if header.under else "", []).append(at)
    return slots


def _unpacked(header: Header, rows: Iterator[Row], names: Names) -> tuple[Header, Iterator[Row]]:
    """Eurostat packs the labels in one cell, under ``unit,na_item,geo\\time``."""
    if "\\" not in header.titles[0]:
        return header, rows
    parts = header.titles[0].partition("\\")[0].split(",")
    titles, count = [*parts, "", *header.titles[1:]], len(parts)
    periods = [at + count for at in header.periods]
    split = (
        (n, [*(text(cells[0]).split(",") + [""] * count)[:count], *cells]) for n, cells in rows
    )
    return replace(header, titles=titles, found=names.find(titles), periods=periods), split


def _sections(header: Header, rows: Iterator[Row], names: Names) -> Iterator[Row]:
    """Fill in merged cells, and end each row with its section, such as "At current prices"."""
    kinds = {at: column_kind(header.titles[at]) for at in range(header.periods[0])}
    beside, countries = [at for at in kinds if kinds[at] != "ignored"], header.positions("country")
    last, section = {at: "" for at in beside if at in countries or kinds[at]}, ""
    for number, cells in rows:
        labels = {at: label for at in beside if (label := text(cells[at]))}
        if len(set(labels.values())) == 1 and not any(is_number(cells[i]) for i in header.periods):
            label = max(labels.values())
            heads = says(label, "title").keys() & {"prices", "adjustment", "form"}
            if (heads or is_country(label)) and not names.series([label]):
                section = label
        cells = [*cells, section]
        for at in last:
            if at in labels or at in countries or at < min(labels, default=0):
                cells[at] = last[at] = labels.get(at, last[at])
        yield number, cells


class _Labels:
    """Keeps the rows of the country whose labels name a series, and groups them by that name."""

    def __init__(
        self, header: Header, beside: list[int], places: list[int], search: Search
    ) -> None:
        names, named = search.names, header.positions("series")
        unheaded = [at for at in beside if not header.titles[at] and header.layout == "across"]
        self.positions = [at for at in named + unheaded if at in beside] if named else beside
        self._header, self._search, self._places = header, search, [] if names.is_panel else places
        self._name = lru_cache(100_000)(self._recognise)
        self._kept: list[str] = []  # each row's name
        alone = not named and (header.layout == "stacked" or "country" in header.found)
        titled = names.series([*header.captions, header.sheet.path.stem] if alone else [])
        self._title = titled[0].title if titled else ""
        self._asked = {name.casefold().removeprefix("row ") for name in names.given.values()}

    def keeps(self, row: Row) -> bool:
        number, cells = row
        name = self._name(label := tuple(cells[at] for at in self.positions))
        if not name and str(number) in self._asked:
            name = max(map(text, label), key=len, default="") or f"row {number}"
        if not name and not (self._title or self._header.under):
            return False
        if not (name or _rows.has_values(cells) or stamp(text(cells[0]))):
            return False
        place = tuple(text(cells[at]) for at in self._places)
        if any(place) and not self._search.countries.keeps(place):
            return False
        self._kept.append(name)
        if len(self._kept) * max(len(self._header.periods), 1) > _job.MAX_ROWS:
            raise _job.beyond_limit(f"{_job.MAX_ROWS:,} values of the series wanted")
        return True

    def groups(self) -> dict[str, list[int]]:
        """The title or the file's name stands for the series only if no label names any."""
        groups: dict[str, tuple[str, list[int]]] = {}
        for row, name in enumerate(self._kept):
            groups.setdefault(name.casefold(), (name or self._title, []))[1].append(row)
        if len(groups) > 1 and not self._header.under:
            groups.pop("", None)
        return dict(groups.values())

    def _recognise(self, label: tuple[Any, ...]) -> str:
        """A short code in a column such as ADJUSTMENT is no name: there, Y is not output."""
        cells = zip(
            map(text, label), (self._header.titles[at] for at in self.positions), strict=True
        )
        texts = [cell for cell, title in cells if len(cell) > 2 or not column_kind(title)]
        if len(self._search.labels) < 1000:
            self._search.labels.setdefault(max(texts, key=len, default=""))
        return next((match.title for match in self._search.names.series(texts)), "")
