"""Delimited text: its encoding, and its rows under each usual separator."""

import codecs
import csv
import itertools
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO

from macrobook._errors import DataError
from macrobook.data._reading import _job
from macrobook.data._reading._cells import Row, Sheet
from macrobook.data._reading._job import Job, beyond_limit, shown

_SEPARATORS = ("\t", ";", ",", "|", " ", "  ")
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")  # the longest mark first
_WESTERN = "macrobook-cp1252"
_Opener = Callable[[], IO[str]]
_END = "\uffff"  # a last line, which an unclosed quotation mark would swallow


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, so that a file pasted together from both encodings keeps its names."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN, _as_western)


def sheets(path: Path, job: Job, start: bytes) -> list[Sheet]:
    opener = _opener(path, job, start)
    return [Sheet(path, partial(_rows, opener, mark), separator=mark) for mark in _SEPARATORS]


def _opener(path: Path, job: Job, start: bytes) -> _Opener:
    declared = job.encoding or _evident(start)
    if _decodes(opener := partial(path.open, "r", encoding=declared or "utf-8")):
        return opener
    if declared:
        raise DataError(f"is not {shown(declared)} text. Set the option encoding.")
    _decodes(opener := partial(opener, errors=_WESTERN))
    message = (
        "Text that is not UTF-8 was read as Western European (cp1252). If names look wrong, set "
        "the option encoding."
    )
    job.note(message)
    job.hint = f" {message}"
    return opener


def _evident(start: bytes) -> str | None:
    """From a byte-order mark, or from the zero bytes that digits have in UTF-16."""
    for encoding in _MARKED:
        if start.startswith("\ufeff".encode(encoding)):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decodes(opener: _Opener) -> bool:
    """One quick pass, which also refuses binary files and too many lines."""
    lines = 0
    try:
        with opener() as file:
            while block := file.read(1 << 16):
                if "\0" in block:
                    raise DataError("is not CSV, TSV, Excel or Stata: it holds binary data.")
                if (lines := lines + block.count("\n")) > _job.MAX_ROWS:
                    raise beyond_limit(f"{_job.MAX_ROWS:,} rows")
    except UnicodeError:
        return False
    except LookupError:
        raise DataError("the option encoding names no known one. Try cp1252.") from None
    return True


def _rows(opener: _Opener, separator: str) -> Iterator[Row]:
    with opener() as file:
        lines: Iterator[str] = itertools.chain(_lines(file), [_END])
        if separator.isspace() and separator != "\t":
            gap = re.compile(r"[ \t]+" if separator == " " else r"[ \t]{2,}|\t")
            lines, separator = (gap.sub("\t", line.strip()) + "\n" for line in lines), "\t"
        reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
        try:
            for cells in reader:
                if cells and cells[-1].rstrip().endswith(_END):
                    if cells != [_END]:
                        raise csv.Error
                    return
                yield number, cells
                number = reader.line_num + 1
        except csv.Error:
            raise DataError(
                f"row {number} opens a quotation mark that is not closed, or has a cell of more "
                f"than {csv.field_size_limit():,} characters."
            ) from None


def _lines(file: IO[str]) -> Iterator[str]:
    while line := file.readline(_job.MAX_LINE + 1):
        if len(line) > _job.MAX_LINE:
            raise beyond_limit(f"{_job.MAX_LINE:,} characters in a line")
        yield line.removeprefix("\ufeff")
