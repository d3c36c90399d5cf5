"""Writes rows as CSV that a spreadsheet opens safely."""

import codecs
import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number

from bidboard.market.bids.apostrophes import guarded
from bidboard.market.formats.encoding import write_text


def write_csv(
    path: str | os.PathLike[str], columns: Sequence[str], rows: Iterable[Mapping[str, object]]
) -> None:
    write_text(path, csv_text(columns, rows))


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    """UTF-8, which a spreadsheet takes for its region's code page unless it has a byte-order mark.

    ASCII needs no mark, and has none: a program that expects none finds it in the first title.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_cells(columns))
    writer.writerows(_cells([row.get(column) for column in columns]) for row in rows)
    data = text.getvalue().encode(errors="backslashreplace")
    return data if data.isascii() else codecs.BOM_UTF8 + data


def _cells(row: Sequence[object]) -> list[object]:
    """Where commas do not split a row, a minus sign at its start opens a formula, not a number."""
    return [
        cell if column and isinstance(cell, Number) else _as_text(cell)
        for column, cell in enumerate(row)
    ]


def _as_text(cell: object) -> str:
    # `csv` would leave a lone CR unquoted, to start a new row.
    return "" if cell is None else guarded(str(cell).replace("\r", "\n"))
