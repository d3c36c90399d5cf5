"""The rows of a small table that describes a building or a trace, from CSV or a workbook."""

import re
import unicodedata
from collections.abc import Callable

from bidboard.market.errors import InputError
from bidboard.market.files.delimited import csv_rows
from bidboard.market.files.disk import as_text, read_bytes
from bidboard.market.files.table.columns import Row, Score
from bidboard.market.files.table.grid import pad
from bidboard.market.files.workbooks.archive import is_workbook

Locate = Callable[[int], str]  # The file and line of a row.


class NoHeader(InputError):
    """The error that no row of a file is the header that was looked for."""


def read_rows(name: str, score: Score, header: str) -> list[Row]:
    """The row that `score` takes for the `header`, and those below it, all of its width."""
    data = read_bytes(name)
    if is_workbook(data):  # Only then is openpyxl loaded.
        from bidboard.market.files.workbooks.workbook import sheet_rows

        try:
            rows = sheet_rows(name, data, score, header)
        except InputError as error:
            raise NoHeader(str(error)) if str(error).endswith(header) else error from None
    else:
        text = as_text(name, data)
        found = csv_rows(name, text, score, "save it as UTF-8")
        if found is None and not re.search(rb"[,;\t|]", text):  # Blanks part its columns.
            found = csv_rows(name, re.sub(rb"(?m)(?<=\S) +(?=\S)", b"\t", text), score)
        if found is None:
            raise NoHeader(f"{name}: {f'it lacks {header}' if text.strip() else 'it is empty'}")
        rows = found[1]
        if len(rows[-1][1]) < len(rows[0][1]) and not text.endswith(b"\n"):
            raise InputError(f"{name}:{rows[-1][0]}: the row is short; is the file cut off?")
    pad(rows, width := len(rows[0][1]), lambda line: f"{name}:{line}")
    return [(line, cells[:width]) for line, cells in rows]


def plainly(name: str) -> str:
    """What the ways of typing the name of a person, a room or a goal have in common."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip(" .")
