"""Tables whose rows are labelled by series: with the periods across, or stacked in one column."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from macrobook._errors import DataError
from macrobook.data._reading import _job, _rows
from macrobook.data._reading._cells import Column, Row, grouped, objects, padded, text
from macrobook.data._reading._countries import is_country
from macrobook.data._reading._header import Header
from macrobook.data._reading._meaning import says
from macrobook.data._reading._names import Names, column_kind
from macrobook.data._reading._numbers import is_number
from macrobook.data._reading._periods import period_column
from macrobook.data._reading._spellings import stamp
from macrobook.data._reading._tables import Line, Search, Table, aligned, collect, filtered

_NAME = -1  # the position of a row's name, once it has been added


def from_rows(header: Header, search: Search) -> Iterator[Table]:
    """A table for the rows that share a name, with an observation for each of their values."""
    names, job, across = search.names, search.job, header.layout == "across"
    header, rows = (_unpacked if across else _by_country)(header, aligned(header, job), names)
    slots, countries = _slots(header), header.positions("country")
    if countries and header.found["country"][0].rank >= 3:  # "code" may be the series'
        countries = countries if names.is_panel or search.countries.wanted else []
    values = list(itertools.chain(*slots.values()))
    times = [] if across else header.times(names, {*countries, *values})
    beside = [at for at in header.beside if at not in {*times, *values}]
    naming, title = _naming(header, [at for at in beside if at not in countries], names)

    if across:
        rows, beside = _sections(header, rows, names), [*beside, len(header.titles)]
        header = replace(header, titles=[*header.titles, "section"])
    rows = _named(header, filtered(header, rows, search), naming, title, search)
    rows = _limited(rows, len(values), [] if names.is_panel else countries, search)
    columns = collect(header, rows, [*beside, *times, _NAME], values)
    if not (groups := _groups(header, columns[_NAME].cells, names)):
        return

    clock = period_column([columns[at] for at in times], job, names.is_panel) if times else None
    texts = {header.headings[at]: columns[at].each(str) for at in beside}
    headings = [header.headings[at] for at in naming]
    for under, positions in slots.items():
        grid = np.column_stack([columns[at].cells for at in positions])
        for name, group in groups:
            record = np.repeat(group, len(positions))  # the row of each observation
            heads = objects([header.titles[at] for at in positions] * len(group))
            cells = Column(name, grid[group].ravel(), columns[_NAME].rows[record], heads)
            line = Line(cells, [under or name or title], [header.captions])
            top = Column("period", heads, np.full(len(heads), header.number), heads)
            period = clock[record] if clock else top
            country = columns[countries[0]][record] if countries else None
            others = {heading: column[record] for heading, column in texts.items()}
            yield Table(header.sheet, period, country or period, country, others, headings, [line])


def _unpacked(header: Header, rows: Iterator[Row], names: Names) -> tuple[Header, Iterator[Row]]:
    """Eurostat packs the labels in one cell, under ``unit,na_item,geo\\time``."""
    if "\\" not in header.titles[0]:
        return header, rows
    parts = header.titles[0].partition("\\")[0].split(",")
    titles, count = [*parts, "", *header.titles[1:]], len(parts)
    periods = [at + count for at in header.periods]
    split = ((n, [*padded(text(cells[0]).split(","), count), *cells]) for n, cells in rows)
    return replace(header, titles=titles, found=names.find(titles), periods=periods), split


def _by_country(header: Header, rows: Iterator[Row], names: Names) -> tuple[Header, Iterator[Row]]:
    """DataBank may give each country a column of values, after the series and the period."""
    if "value" in header.found:
        return header, rows
    start = 1 + max(match.position for matches in header.found.values() for match in matches)
    titles = [*header.titles[:start], "country", "value"]
    places = [(at, title) for at, title in enumerate(header.titles) if at >= start and title]
    split = ((n, [*cells[:start], place, cells[at]]) for n, cells in rows for at, place in places)
    return replace(header, titles=titles, found=names.find(titles)), split


def _slots(header: Header) -> dict[str, list[int]]:
    """The positions of the values, by the name under the period, which most layouts lack."""
    if header.layout == "across":
        return grouped(header.periods, lambda at: header.under.get(at, ""))
    best, *rest = header.found["value"]
    if rest and rest[0].rank == best.rank:
        raise DataError(
            f"columns {best.position + 1} and {rest[0].position + 1} could each hold the "
            f'values. Choose with the option columns, such as {{"value": {best.position + 1}}}.'
        )
    return {"": [best.position]}


def _naming(header: Header, beside: list[int], names: Names) -> tuple[list[int], str]:
    """The columns that may name the series, and any title or file name that could do so instead."""
    if named := header.positions("series"):
        unheaded = [at for at in beside if not header.titles[at] and header.layout == "across"]
        return [at for at in named + unheaded if at in beside], ""
    alone = header.layout == "stacked" or "country" in header.found
    matches = names.series([*header.captions, header.sheet.path.stem] if alone else [])
    return beside, matches[0].title if matches else ""


def _sections(header: Header, rows: Iterator[Row], names: Names) -> Iterator[Row]:
    """Fill in merged cells, and end each row with its section, such as "At current prices"."""
    beside, countries, section = header.beside, header.positions("country"), ""
    last = {at: "" for at in beside if at in countries or column_kind(header.titles[at])}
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


def _named(
    header: Header, rows: Iterator[Row], naming: list[int], title: str, search: Search
) -> Iterator[Row]:
    """The rows that may hold a series, each ending with the label that names it, if one does."""
    given = [search.names.given.get(role, "") for role in search.names.subject.roles]
    asked = {name.casefold().removeprefix("row ") for name in given}
    qualifying = [column_kind(header.titles[at]) for at in naming]

    @lru_cache(100_000)
    def recognised(*labels: Any) -> str:
        pairs = zip(map(text, labels), qualifying, strict=True)
        texts = [cell for cell, code in pairs if len(cell) > 2 or not code]  # Y is "adjusted"
        if len(search.labels) < 1000:
            search.labels.setdefault(max(texts, key=len, default=""))
        return next((match.title for match in search.names.series(texts)), "")

    for number, cells in rows:
        name = recognised(*(labels := [cells[at] for at in naming]))
        if not name and str(number) in asked:
            name = max(map(text, labels), key=len, default="") or f"row {number}"
        if name or ((title or header.under) and (_rows.has_values(cells) or stamp(text(cells[0])))):
            yield number, [*cells, name]


def _limited(rows: Iterator[Row], width: int, places: list[int], search: Search) -> Iterator[Row]:
    """To one country, which a row takes from above if it has none, and to what memory can hold."""
    place: tuple[str, ...] = ()
    count = 0
    for number, cells in rows:
        if any(own := tuple(text(cells[at]) for at in places)):
            place = own
        if not place or search.countries.keeps(place):
            if (count := count + width) > _job.MAX_ROWS:
                raise _job.beyond_limit(f"{_job.MAX_ROWS:,} values of the series wanted")
            yield number, cells


def _groups(header: Header, labels: np.ndarray, names: Names) -> list[tuple[str, list[int]]]:
    """The rows of each name. A title stands for the series only if no label names any."""
    groups = grouped(range(len(labels)), lambda row: labels[row].casefold())
    if len(groups) > 1 and not header.under:
        groups.pop("", None)
    if header.layout == "across" and not names.is_panel:  # each row is a series
        return [(labels[rows[0]], [row]) for rows in groups.values() for row in rows]
    return [(labels[rows[0]], rows) for rows in groups.values()]
