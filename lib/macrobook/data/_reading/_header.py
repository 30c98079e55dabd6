"""Find the sheet, the separator and the row of headings, by looking for names that fit."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from macrobook._errors import DataError
from macrobook.data._reading._cells import Row, Sheet, padded, text, unmerged
from macrobook.data._reading._countries import is_country
from macrobook.data._reading._job import beyond_limit
from macrobook.data._reading._names import Match, Names, column_kind
from macrobook.data._reading._numbers import is_number
from macrobook.data._reading._rows import has_values, is_note
from macrobook.data._reading._spellings import bare_quarter, stamp

TIMES = ("quarter", "period", "year")

_SEARCHED_ROWS = 200
_SEARCHED_CELLS = 100_000
_TITLE_ROWS = 30
_LONG_ROW = 10  # so many periods are not a title that happens to list years


@dataclass(frozen=True)
class Header:
    """Series are ``columns``; or are rows, with periods ``across``; or are ``stacked`` values."""

    sheet: Sheet
    number: int
    titles: list[str]
    found: dict[str, list[Match]]
    periods: list[int]  # the columns that are headed by one
    layout: Literal["columns", "across", "stacked"] | None  # None if series are lacking
    above: list[list[str]] = field(default_factory=list)
    second: int = 0  # the number of a second row of headings, under periods across
    under: dict[int, str] = field(default_factory=dict)  # the series that it names, by column

    @cached_property
    def captions(self) -> list[str]:
        return [cell for row in self.above for cell in row if cell]

    @cached_property
    def headings(self) -> list[str]:
        """A name of its own for each column."""
        first = {title: at for at, title in reversed(list(enumerate(self.titles)))}
        return [t if t and first[t] == i else f"column {i + 1}" for i, t in enumerate(self.titles)]

    @property
    def beside(self) -> list[int]:
        """The columns whose cells may say something about a series."""
        titles = self.titles[: self.periods[0]] if self.layout == "across" else self.titles
        return [at for at, title in enumerate(titles) if column_kind(title) != "ignored"]

    def positions(self, role: str) -> list[int]:
        """A weak name, such as ``code`` for the country, counts only if there is no other."""
        matches = self.found.get(role, [])
        return [match.position for match in matches if match.rank < 3 or matches[0].rank >= 3]

    def times(self, names: Names, taken: set[int]) -> list[int]:
        """The columns named for time. Failing those, the first that have no other use."""
        roles = [role for role in TIMES if role in names.given or "period" not in names.given]
        matches = sorted((m for r in roles for m in self.found.get(r, [])), key=lambda m: m.rank)
        unused = [at for at in range(len(self.titles)) if at not in taken]
        return [match.position for match in matches[:6]] or unused[:3]

    @cached_property
    def closeness(self) -> tuple[int, ...]:
        """A row of data or of units may hold names too, and so may a line split at spaces."""
        years = self.periods if len(self.periods) >= 3 else []
        numbers = sum(is_number(t) for at, t in enumerate(self.titles[:50]) if at not in years)
        heads = numbers <= len(self.found) / 2 and not is_note(self.titles[0])
        split = not self.sheet.is_spaced and len(self.titles) > 2
        return heads, split and not numbers, *_likeness(self)


def find(sheets: list[Sheet], names: Names) -> list[Header]:
    """The header of each sheet that has a layout. Failing those, the near misses, closest first."""
    headers: list[Header] = []
    errors = []
    for sheet in sheets:
        try:
            headers += filter(None, [_best(sheet, names)])
        except DataError as error:
            if sheet.separator is None:
                raise
            errors.append(error)  # perhaps only under this separator
        if sheet.separator and any(header.layout for header in headers):
            break
    if fitting := [header for header in headers if header.layout]:
        return fitting
    if errors or not headers:
        raise errors[0] if errors else DataError("is empty.")
    headers.sort(key=lambda header: header.closeness, reverse=True)
    return headers[: 1 if sheets[0].separator else None]


def _best(sheet: Sheet, names: Names) -> Header | None:
    """The last row above the data that names every series, or else one with periods across."""
    named, across, closest, numeric = None, None, None, 0
    seen: list[list[str]] = []
    for row, following in itertools.pairwise(itertools.chain(_head(sheet), [None])):
        assert row is not None
        has_numbers = any(map(is_number, row[1]))
        numeric += has_numbers and across is not None and len(across.periods) >= _LONG_ROW
        if (named and has_numbers) or numeric > 1:
            break
        if sheet.is_spaced and (not following or len(following[1]) != len(row[1])):
            continue  # spaces separate words too
        if seen and (quarters := _under_years(seen[-1], row)):
            row, across = quarters, None
        header = replace(_as_header(sheet, row, names), above=seen[-_TITLE_ROWS:])
        if across and across.titles is seen[-1]:
            across = _with_second_row(across, header, names)
            if across.under:
                return across
        seen.append(header.titles)
        _note_legend(header.titles, names)
        if header.layout == "across":
            across = across or header
        elif header.layout and _likeness(header) >= _likeness(named or header):
            named = header
        if not closest or header.closeness > closest.closeness:
            closest = header
    if named or not across or not closest:
        return named or closest
    names_series = len(closest.found.keys() & names.subject.roles) >= 2
    return closest if names_series and closest.number < across.number else across


def _under_years(above: list[str], row: Row) -> Row | None:
    """A row of quarters, joined to the years above it, each written once or four times."""
    if len(row[1]) < _LONG_ROW or not bare_quarter(text(row[1][_LONG_ROW - 1])):
        return None
    pairs = zip(unmerged(padded(above, len(row[1]))), map(text, row[1]), strict=True)
    joined = [f"{y}Q{q}" if y.isdecimal() and (q := bare_quarter(c)) else c for y, c in pairs]
    return (row[0], joined) if sum(map(bool, map(stamp, joined))) >= _LONG_ROW else None


def _with_second_row(across: Header, second: Header, names: Names) -> Header:
    """The row under the periods may head the labels, as "GEO (Labels)" does, or name the series."""
    start, spans = across.periods[0], {across.titles[at] for at in across.periods}
    left, right = second.titles[:start], list(filter(None, second.titles[start:]))
    repeat = len(right) >= 2 * max(len(spans), len(set(right)))
    names_series = repeat and second.found.keys() & names.subject.roles
    heads = names.find(left).keys() & {"country", "series"} and not has_values(second.titles)
    if not (names_series or heads):
        return across
    titles = [new or old for new, old in itertools.zip_longest(left, across.titles)]
    if names_series:
        titles[start:] = unmerged(padded(titles, len(second.titles))[start:])
        under = {i: t for i, t in enumerate(second.titles) if i >= start and t and stamp(titles[i])}
        across = replace(across, periods=list(under), under=under)
    return replace(across, titles=titles, found=names.find(titles), second=second.number)


def _note_legend(cells: list[str], names: Names) -> None:
    """FRED describes its codes above the table, or on another sheet."""
    coded = len(cells) > 1 and re.fullmatch(r"[A-Z][A-Z\d_]{2,40}", cells[0])
    if coded and cells[1].count(" ") > 3 and not names.is_panel:
        names.legend[cells[0]] = cells[1]


def _head(sheet: Sheet) -> Iterator[Row]:
    cells = 0
    for row in itertools.islice(sheet.rows(), _SEARCHED_ROWS):
        if len(row[1]) > _SEARCHED_CELLS:
            raise beyond_limit(f"{_SEARCHED_CELLS:,} columns")
        if (cells := cells + len(row[1])) > _SEARCHED_CELLS:
            return
        yield row


def _as_header(sheet: Sheet, row: Row, names: Names) -> Header:
    titles = [text(cell) for cell in row[1]]
    found = names.find(titles)
    periods = [i for i, title in enumerate(titles) if (s := stamp(title)) and s.kind != "number"]
    placed = "country" in found or not names.is_panel
    across = placed and len(periods) >= 3 and periods[0] > 0 and _mostly(periods, titles)
    labelled = any(match.rank >= 1 for matches in found.values() for match in matches)
    by_position = all(name.isdecimal() for name in names.given.values())
    on_periods = across and any(m.position in periods for ms in found.values() for m in ms)
    lone = found.keys() & {"period", "year"} and not found.keys() & names.subject.roles
    layout: Literal["columns", "across", "stacked"] | None = None
    if not names.lacking(found) and not on_periods:
        layout = "columns" if labelled or not by_position or _all_words(titles) else None
    elif placed and "value" in found and ("series" in found or lone):
        layout = "stacked"
    elif "series" in found and lone and not names.is_panel and any(map(is_country, titles)):
        layout = "stacked"  # with a column of values for each country
    elif across:
        layout = "across"
    return Header(sheet, row[0], titles, found, periods, layout)


def _all_words(titles: list[str]) -> bool:
    """Positions fit any row that is long enough, and so would fit a padded title or data."""
    return all(any(map(str.isalpha, title)) for title in titles[1:])


def _mostly(periods: list[int], titles: list[str]) -> bool:
    return len(periods) >= 0.75 * sum(map(bool, titles[periods[0] :]))


def _likeness(header: Header) -> tuple[int, ...]:
    words = sum(title[:1].isalpha() for title in header.titles)
    return len(header.found), not header.sheet.is_spaced, words, len(header.titles)
