"""Read numbers under both decimal marks, and let the file show which of them it uses."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from macrobook._errors import DataError
from macrobook.data._reading._cells import Column, text
from macrobook.data._reading._job import Job

_MARKS = ".,"
_INVALID = math.inf
_MISSING = re.compile(
    r"|[-–—−.…:?*_]+|: @?[a-z]{1,3}|\.[a-z]|n[./]? ?[ad]\.?|s[./]?d\.?|<na>|nan|nat|null|none|nil"
    r"|\\n|missing|no data|not available|\(na\)|#n/a( n/a)?"
    r"|#(na|nv|value!|div/0!|ref!|num!|null!|name\?)"
)
_PLAIN = re.compile(r"-?\d{1,30}\.(\d{1,2}|\d{4,30})")
_DRESSED = re.compile(
    r"'?(?P<open>\()?(?P<sign>[-+])? ?(?:(?:us|r)?[$€£¥] ?)?(?P<inner>[-(])?"
    r"(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)(?P<exponent>e[-+]?\d+)?"
    r"(?: ?[$€£¥%])?(?P<close>\))?(?P<after>-)?(?: ?\*+| [bdefpru]{1,3}| ?\([bdefpru]{1,3}\))?"
)
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{other}' ])\d{{3}}(\2\d{{3}})*"
        rf"|[1-9]\d?({other}\d\d)+{other}\d{{3}})"  # lakhs and crores
        rf"([{mark}]\d*)?"
    )
    for mark, other in [(".", ","), (",", r"\.")]
}
_SYMBOLS = str.maketrans("−–‑’", "---'")


def is_number(cell: Any) -> bool:
    return any(map(math.isfinite, _readings(cell)))


def read_numbers(
    series: Mapping[str, Column], separator: str | None, job: Job
) -> dict[str, np.ndarray]:
    """Missing values are NaN. A column that does not show its mark follows the other columns."""
    readings = {
        role: np.fromiter(map(_readings, column.cells), np.dtype((float, 2)), len(column.cells))
        for role, column in series.items()
    }
    shown = {role: job.decimal or _evident_mark(series[role], readings[role]) for role in series}
    marks = set(filter(None, shown.values()))
    values = {}
    for role, column in series.items():
        mark = shown[role] or (next(iter(marks)) if len(marks) == 1 else None)
        mark = mark or _assumed_mark(column, readings[role], separator, job)
        values[role] = readings[role][:, _MARKS.index(mark)]
        for at in np.flatnonzero(np.isinf(values[role]))[:1]:
            given = f" with the decimal mark {mark!r}" if is_number(column.cells[at]) else ""
            raise DataError(f"{column.quote(at)} is not a number{given}.")
        if np.isnan(values[role]).all():
            raise DataError(
                f"{column.where(0)}: {role} has no values at all. If they are formulas, open the "
                "file in a spreadsheet and save it again."
            )
    return values


def _evident_mark(column: Column, readings: np.ndarray) -> str | None:
    valid = np.isfinite(readings)
    point, comma = valid[:, 0] & ~valid[:, 1], valid[:, 1] & ~valid[:, 0]
    if point.any() and comma.any():
        rare, common = sorted([point, comma], key=np.count_nonzero)
        raise DataError(
            f"{column.quote(rare.argmax())} has another decimal mark than "
            f"{column.quote(common.argmax())}. Write all numbers alike."
        )
    return "." if point.any() else "," if comma.any() else None


def _assumed_mark(column: Column, readings: np.ndarray, separator: str | None, job: Job) -> str:
    """Only a file that is separated by commas can be presumed to have decimal points."""
    for at in np.flatnonzero(np.isfinite(readings[:, 0]) & (readings[:, 0] != readings[:, 1]))[:1]:
        point, comma = (f"{value:.12g}" for value in readings[at])
        if separator != ",":
            raise DataError(
                f"{column.quote(at)} is ambiguous: it could be {point} or {comma}. Set the option "
                "decimal to '.' for the first, or to ',' for the second."
            )
        if "," in column.cells[at]:
            job.note(
                f"{column.quote(at)} was read as {point}. If it is {comma}, set the option "
                "decimal to ','."
            )
    return "."


def _readings(cell: Any) -> tuple[float, float]:
    """The value if the decimal mark is a point, and if it is a comma."""
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return float(cell), _INVALID
    if isinstance(cell, Real) and not isinstance(cell, bool):
        value = float(str(cell))  # so that single precision gives the digits that Stata shows
        return value, value
    written = text(cell).casefold()
    if _MISSING.fullmatch(written):
        return math.nan, math.nan
    match = _DRESSED.fullmatch(written.translate(_SYMBOLS)) if len(written) < 80 else None
    if not match:
        return _INVALID, _INVALID
    return _value(match, "."), _value(match, ",")


def _value(match: re.Match[str], mark: str) -> float:
    signs = "".join(match[name] or "" for name in ("open", "sign", "inner", "close", "after"))
    digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(mark, ".")
    if signs not in ("", "+", "-", "()") or not digits.strip("."):
        return _INVALID
    if not _DIGITS[mark].fullmatch(match["digits"]):
        return _INVALID
    if match["exponent"] and len(digits) < len(match["digits"]):  # thousands and an exponent
        return _INVALID
    return float(digits + (match["exponent"] or "")) * (1 if signs in ("", "+") else -1)
