"""Writes rows as CSV that a spreadsheet opens safely."""

import codecs
import csv
import io
import os
from collections.abc import Container, Iterable, Mapping, Sequence
from numbers import Number

from bidboard.market.files.disk import write_text
from bidboard.market.files.words.apostrophes import guarded
from bidboard.market.money import money


def write_csv(
    path: str | os.PathLike[str],
    columns: Sequence[str],
    rows: Iterable[Mapping[str, object]],
    amounts: Container[str] = (),
) -> None:
    write_text(path, csv_text(columns, rows, amounts))


def csv_text(
    columns: Sequence[str], rows: Iterable[Mapping[str, object]], amounts: Container[str] = ()
) -> bytes:
    """UTF-8, which a spreadsheet takes for its region's code page unless it has a byte-order mark.

    ASCII needs no mark, and has none: a program that expects none finds it in the first title.
    The columns that `amounts` names hold money.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_as_text, columns))
    writer.writerows(_cells(row, columns, amounts) for row in rows)
    data = text.getvalue().encode(errors="backslashreplace")
    return data if data.isascii() else codecs.BOM_UTF8 + data


def _cells(
    row: Mapping[str, object], columns: Sequence[str], amounts: Container[str]
) -> list[object]:
    """Where commas do not split a row, a minus sign at its start opens a formula, not a number."""
    cells: list[object] = []
    for column in columns:
        if not (isinstance(cell := row.get(column), Number) and cells):
            cell = _as_text(cell)
        elif isinstance(cell, float) and column in amounts:
            text = money(cell, exact=True)
            cell = text + ".0" * text.lstrip("-").isdigit()  # Or pandas would read integers.
        cells.append(cell)
    return cells


def _as_text(cell: object) -> str:
    # `csv` would leave a lone CR unquoted, to start a new row.
    return "" if cell is None else guarded(str(cell).replace("\r", "\n"))
