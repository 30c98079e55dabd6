import csv
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

from macrobook import data


@pytest.fixture(autouse=True)
def no_unexpected_notices():
    with warnings.catch_warnings(action="error"):
        yield


@pytest.fixture
def write(tmp_path):
    """Save text, bytes or a frame as a file."""

    def save(content, name="table.csv"):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(lineterminator="\n")
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def save(tmp_path):
    """Rows as a text file, or a dict of them as a workbook."""

    def to_file(rows, name="table.csv", separator=","):
        if isinstance(rows, dict):
            book = openpyxl.Workbook(write_only=True)
            for title, lines in rows.items():
                sheet = book.create_sheet(title)
                for line in lines:
                    sheet.append(list(line))
            book.save(tmp_path / name)
        else:
            csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
            (tmp_path / name).write_text(text.getvalue(), encoding="utf-8")
        return tmp_path / name

    return to_file


@pytest.fixture
def accounts():
    """US accounts for 1990Q1 to 1999Q4, with net exports as what a fixed government leaves."""
    levels = (1000 * data.us_accounts().loc["1990":"1999"]).round(2)
    spare = 0.8 * levels.output - levels.consumption - levels.investment
    return levels.assign(net_exports=np.round(spare, 2))


@pytest.fixture
def panel():
    """Three countries for 1980 to 1987, by their two-letter codes."""
    codes = {"CHL": "CL", "KOR": "KR", "NAM": "NA"}
    rows = data.investment_panel("6.1", (1980, 1987)).loc[list(codes)].round(4)
    return rows.reset_index().replace({"country": codes}).set_index(["country", "year"])
