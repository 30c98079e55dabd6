"""Tell observations from the notes, units and totals around them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from macrobook._errors import DataError
from macrobook.data._reading._cells import Column, objects, text
from macrobook.data._reading._job import Job, counted
from macrobook.data._reading._numbers import is_number
from macrobook.data._reading._periods import EXAMPLES
from macrobook.data._reading._spellings import stamp

_NOTE = re.compile(r"(?i)#|//|(sources?|notes?|fuente|units?|base|last updated?)\b")
_FOOTNOTE = re.compile(r"\*|\(\w\)|\d/ |[^\d:]+:")
_SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|mean|average|median|min|max|std\.? ?dev)\W*")


def is_note(cell: str) -> bool:
    return bool(_NOTE.match(cell))


def is_prose(cell: str) -> bool:
    """Probably a note, though a long name of a country looks the same."""
    return bool(is_note(cell) or _FOOTNOTE.match(cell) or cell.count(" ") >= 3)


def has_values(cells: Sequence[Any]) -> bool:
    return any(map(is_number, cells[1:]))


def holds_data(cells: Sequence[str]) -> bool:
    """Whether a row of the wrong width is an observation, and not a note with numbers in it."""
    numbers, first = sum(map(is_number, cells)), text(cells[0])
    mostly = 2 * numbers >= len(cells)
    return numbers >= 2 and not is_note(first) and (mostly or not is_prose(first))


def observations(series: Sequence[Column], start: Column, period: Column, job: Job) -> np.ndarray:
    """Which rows have a period. A row without one may be skipped only if it is not data."""
    dated = period.each(stamp).astype(bool)
    titles = {column.title.casefold() for column in series}
    first_row, last_row = period.rows[dated].min(initial=2**31), period.rows[dated].max(initial=0)
    summaries = []
    for at in np.flatnonzero(~dated):
        first, label = text(start.cells[at]), text(period.cells[at]).strip(" /")
        numbers = [is_number(column.cells[at]) for column in series]
        if not any(numbers):
            _check_note(series, start, at, titles)
        elif is_note(first) or (is_prose(first) and not all(numbers)):
            continue
        elif _SUMMARY.fullmatch(first) or _SUMMARY.fullmatch(label):
            summaries.append(at)
        elif all(numbers) or first_row < period.rows[at] < last_row:
            cause = f"{period.quote(at)} is not a" if label else f"{period.where(at)} has no"
            raise DataError(f"{cause} period. {EXAMPLES}")
        else:
            summaries.append(at)
    if summaries:
        job.note(
            f"Left out {counted(len(summaries), 'row')} with numbers but no period, such as "
            f"totals, from row {period.rows[summaries[0]]}."
        )
    return dated


def _check_note(series: Sequence[Column], start: Column, at: np.integer, titles: set[str]) -> None:
    for column in series:
        if text(column.cells[at]).casefold() in titles - {column.title.casefold()}:
            raise DataError(f"{column.quote(at)} starts a table with its columns in another order.")
    first = text(start.cells[at])
    words = re.split(r"[;,| ]+", first[:1000])
    if sum(map(is_number, words)) > max(2, len(words) / 2) and not is_note(first):
        raise DataError(f"{start.quote(at)} has another separator than the headings.")


def countries(column: Column, job: Job) -> np.ndarray:
    """Names as text, so that NA is Namibia. Names that are written once each are carried down."""
    names = column.each(lambda cell: cell if cell.strip(".") else "")
    named = names.astype(bool)
    if named.all():
        return names
    if not named[0] or len(set(names[named])) < named.sum():
        raise DataError(f"{column.where(named.argmin())} names no country.")
    job.note(f"Rows with no country, from row {column.rows[named.argmin()]}, took the one above.")
    return objects(names[named])[named.cumsum() - 1]
