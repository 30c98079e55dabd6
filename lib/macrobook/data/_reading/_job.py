"""One reading: its options, its limits, and what it has to tell the user."""

import csv
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from macrobook._errors import DataError

MAX_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
MAX_LINE = 1_000_000
MAX_SERIES = 1_000

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_CHOICES = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "frequency": ("quarterly", "annual"),
}


class DataWarning(UserWarning):
    """A reader left something out, made an assumption, or found the data suspicious."""


@dataclass
class Job:
    """An option that is None or empty was not given, since a notebook's defaults are empty."""

    paths: list[Path]
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    where: Mapping[str, object] | None = None
    frequency: str | None = None
    place: str = ""  # the file and sheet that a message is now about
    hint: str = ""  # a guess that may lie behind any later error
    notices: list[str] = field(default_factory=list)

    def note(self, message: str) -> None:
        self.notices.append(f"{self.place}: {message}")

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Put the place on any error, and otherwise issue the notices as warnings."""
        if not self.paths:
            raise DataError("The list of files is empty.")
        self.place = ", ".join(map(place, self.paths))
        try:
            self._check_options()
            yield
        except DataError as error:
            raise DataError(f"{self.place}: {error}{self.hint}") from None
        except OSError as error:
            raise DataError(f"{self.place}: cannot be read ({error.strerror}).") from None
        for message in dict.fromkeys(self.notices):
            warnings.warn(message, DataWarning, stacklevel=4)

    def _check_options(self) -> None:
        if self.frequency and isinstance(self.frequency, str):
            short = {"q": "quarterly", "a": "annual", "y": "annual", "yearly": "annual"}
            self.frequency = short.get(self.frequency.casefold(), self.frequency.casefold())
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) and value not in choices:
                allowed = " or ".join(map(repr, choices))
                raise DataError(f"the option {name} must be {allowed}, not {shown(value)}.")
        if not isinstance(self.where or {}, Mapping):
            raise DataError("the option where must map columns to the values to keep.")


def as_paths(paths: Paths) -> list[Path]:
    """A command line gives a list as text: ``a.csv,b.csv`` or ``["a.csv", "b.csv"]``."""
    several = [paths] if isinstance(paths, str | os.PathLike) else paths
    if isinstance(paths, str) and {*paths} & {*",["} and not os.path.lexists(_expanded(paths)):
        (names,) = csv.reader([" ".join(paths.strip("[]").splitlines())], skipinitialspace=True)
        several = [name.strip(" '") for name in names if name]
    return list(dict.fromkeys(map(_expanded, several)))


def _expanded(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111


def place(path: Path, sheet: str | None = None) -> str:
    name = str(path) if str(path).isprintable() else repr(str(path))
    return name if sheet is None else f"{name}, sheet {shown(sheet)}"


def beyond_limit(what: str) -> DataError:
    return DataError(f"is beyond the size limit of {what}. Keep only the series that you need.")


def shown(value: object) -> str:
    """Quote a name or cell from a file, shortened, and with no character that a terminal obeys."""
    text = str(value)
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(values: Iterable[object], most: int = 6) -> str:
    items = list(values)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(shown, items[:most])) + rest


def counted(number: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{number:,} {noun if number == 1 else plural}"
