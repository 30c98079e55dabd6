"""Tell a file's format from its first bytes, whatever its name, and open it as sheets of rows."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import xlrd

from macrobook._errors import DataError
from macrobook.data._reading import _job, _text
from macrobook.data._reading._cells import Row, Sheet
from macrobook.data._reading._job import Job, beyond_limit, listed, shown

_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_FOREIGN = {
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "is compressed. Unpack it first.",
    rb"%PDF": "is a PDF document. Save the table as CSV.",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": (
        "is a web page or XML, whatever its name. Open it in a spreadsheet and save it as CSV."
    ),
}


@contextmanager
def opened(path: Path, job: Job) -> Iterator[list[Sheet]]:
    start = _start(path)
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))  # of styles and labels
        if start.startswith(b"PK\x03\x04"):
            sheets = _xlsx(path, stack)
        elif start.startswith(b"\xd0\xcf\x11\xe0"):
            sheets = _xls(path, stack)
        elif _STATA.match(start):
            sheets = _stata(path)
        else:
            sheets = _text.sheets(path, job, start)
        exempt = len(job.paths) > 1 and (len(sheets) == 1 or sheets[0].name is None)
        yield sheets if exempt else _chosen(sheets, job.sheet)


def _start(path: Path) -> bytes:
    if not path.is_file():
        absent = "does not exist." if path.is_absolute() else f"does not exist in {Path.cwd()}."
        raise DataError("is not a file." if path.exists() else absent)
    if path.stat().st_size > _job.MAX_BYTES:
        raise beyond_limit(f"{_job.MAX_BYTES // 10**6} MB")
    with path.open("rb") as file:
        start = file.read(4096)
    if not start:
        raise DataError("is empty.")
    for signature, message in _FOREIGN.items():
        if re.match(signature, start):
            raise DataError(message)
    return start


def _chosen(sheets: list[Sheet], wanted: str | int | None) -> list[Sheet]:
    if wanted is None or wanted == "":
        return sheets
    names = [sheet.name for sheet in sheets if sheet.name is not None]
    if not names:
        raise DataError("is not a workbook, so leave out the option sheet.")
    for labels in (names, range(1, len(names) + 1)):
        for label, sheet in zip(labels, sheets, strict=True):
            if str(label).strip().casefold() == str(wanted).strip().casefold():
                return [sheet]
    raise DataError(f"has no sheet {shown(wanted)}. Its sheets, from 1: {listed(names, 30)}.")


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    """The libraries raise errors of every type on a damaged file."""
    try:
        yield
    except DataError:
        raise
    except Exception as error:
        cause = shown(str(error) or type(error).__name__)
        raise DataError(f"is damaged, encrypted or not {kind} ({cause}).") from None


def _xlsx(path: Path, stack: ExitStack) -> list[Sheet]:
    import openpyxl  # deferred: slow to import

    file = stack.enter_context(path.open("rb"))  # given a name, openpyxl would judge by it
    with _damage("an Excel workbook"):
        _check_archive(zipfile.ZipFile(file).infolist())
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    return [Sheet(path, partial(_xlsx_rows, sheet), sheet.title) for sheet in book.worksheets]


def _check_archive(members: list[zipfile.ZipInfo]) -> None:
    if sum(member.file_size for member in members) > _job.MAX_UNPACKED_BYTES:
        raise beyond_limit(f"{_job.MAX_UNPACKED_BYTES // 10**6} MB once unpacked")
    names = {member.filename for member in members}
    if names & {"content.xml", "xl/workbook.bin"}:
        raise DataError("is an .ods or .xlsb spreadsheet. Save it as .xlsx or CSV.")
    if "[Content_Types].xml" not in names:
        raise DataError("is a zip archive, not a workbook. Unpack it first.")


def _xlsx_rows(sheet: Any) -> Iterator[Row]:
    with _damage("an Excel workbook"):
        sheet.reset_dimensions()  # some programs declare a wrong size
        yield from enumerate(sheet.iter_rows(values_only=True), 1)


def _xls(path: Path, stack: ExitStack) -> list[Sheet]:
    with _damage("an Excel workbook"):
        book = xlrd.open_workbook(path, io.StringIO(), on_demand=True, ragged_rows=True)
    stack.callback(book.release_resources)
    return [Sheet(path, partial(_xls_rows, book, name), name) for name in book.sheet_names()]


def _xls_rows(book: xlrd.Book, name: str) -> Iterator[Row]:
    with _damage("an Excel workbook"):
        for number, cells in enumerate(book.sheet_by_name(name).get_rows(), 1):
            yield number, [_xls_value(cell, book.datemode) for cell in cells]


def _xls_value(cell: xlrd.sheet.Cell, datemode: Any) -> Any:
    """Dates, errors and truth values are all stored as numbers."""
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _stata(path: Path) -> list[Sheet]:
    with _damage("a Stata file"):
        try:
            frame = pd.read_stata(path, compression=None)
        except ValueError:  # value labels that repeat
            frame = pd.read_stata(path, compression=None, convert_categoricals=False)
    if len(frame) > _job.MAX_ROWS:
        raise beyond_limit(f"{_job.MAX_ROWS:,} rows")
    return [Sheet(path, partial(_stata_rows, frame))]


def _stata_rows(frame: pd.DataFrame) -> Iterator[Row]:
    """Rows are numbered as Stata numbers observations."""
    yield 0, list(frame.columns)
    columns = [c.to_numpy(None if c.dtype.kind in "if" else object) for _, c in frame.items()]
    yield from enumerate(zip(*columns, strict=True), 1)
