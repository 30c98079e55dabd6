"""Sheets, columns and the text of their cells."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from macrobook.data._reading import _job

Row = tuple[int, Sequence[Any]]  # its number in the file, and cells of text, numbers or dates

_T = TypeVar("_T")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u202a-\u202e\u2060\xad\x1a]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_GUARDED = re.compile(r'="(.*)"')  # how some exports keep a spreadsheet from converting a cell


class Sheet(NamedTuple):
    """A sheet of a workbook, or a text file split at one separator."""

    path: Path
    source: Callable[[], Iterator[Row]]
    name: str | None = None
    separator: str | None = None

    @property
    def place(self) -> str:
        return _job.place(self.path, self.name)

    @property
    def is_spaced(self) -> bool:
        return self.separator in (" ", "  ")

    def rows(self) -> Iterator[Row]:
        """Those that hold anything, for as long as the sheet stays within the limits."""
        count = 0
        for number, cells in self.source():
            if number > _job.MAX_ROWS or (count := count + len(cells)) > _job.MAX_CELLS:
                raise _job.beyond_limit(f"{_job.MAX_ROWS:,} rows or {_job.MAX_CELLS:,} cells")
            if any(cell is not None and cell != "" for cell in cells):
                yield number, cells


@dataclass
class Column:
    """A cell for each observation, and where in the file each came from."""

    title: str
    cells: np.ndarray
    rows: np.ndarray
    headings: np.ndarray | None = None  # each cell's own, if the series was not a column
    origin: str = ""  # the file and sheet, if the series come from several

    def __getitem__(self, kept: np.ndarray | slice) -> "Column":
        headings = None if self.headings is None else self.headings[kept]
        return Column(self.title, self.cells[kept], self.rows[kept], headings, self.origin)

    def take(self, positions: np.ndarray) -> "Column":
        """The position -1 gives an empty cell, for a period that only other series have."""
        column = self[positions]
        column.cells[positions < 0], column.rows[positions < 0] = None, -1
        return column

    def where(self, at: int | np.integer) -> str:
        if self.rows[at] < 0:
            return f"{self.origin}series {_job.shown(self.title)}"
        heading = self.title if self.headings is None else text(self.headings[at])
        return f"{self.origin}row {self.rows[at]}, column {_job.shown(heading)}"

    def quote(self, at: int | np.integer) -> str:
        return f"{self.where(at)}: {_job.shown(text(self.cells[at]))}"

    def each(self, function: Callable[[str], Any]) -> np.ndarray:
        """Apply a function to the text of the cells, once for each distinct cell."""
        codes, distinct = pd.factorize(self.cells, use_na_sentinel=False)
        return objects([function(text(cell)) for cell in distinct])[codes]


def unmerged(cells: Iterable[str]) -> list[str]:
    """An empty cell takes the text on its left, as if the two had been merged."""
    left = ""
    return [left := cell or left for cell in cells]


def padded(cells: Sequence[Any], width: int) -> list[Any]:
    return [*cells[:width], *[""] * (width - len(cells))]


def grouped(items: Iterable[_T], by: Callable[[_T], Any]) -> dict[Any, list[_T]]:
    groups: dict[Any, list[_T]] = {}
    for item in items:
        groups.setdefault(by(item), []).append(item)
    return groups


def objects(cells: Sequence[Any]) -> np.ndarray:
    return np.fromiter(cells, object, len(cells))


def text(cell: Any) -> str:
    """A cell as one trimmed line. A whole number has no decimals, so that 1990.0 is a year."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell).translate(_FULL_WIDTH)
        line = " ".join(_INVISIBLE.sub("", cell).split())
        return guarded[1] if (guarded := _GUARDED.fullmatch(line)) else line
    if pd.isna(cell):
        return ""
    return str(cell).removesuffix(".0")
