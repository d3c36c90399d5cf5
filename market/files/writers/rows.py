"""Every CSV file that bidboard writes is safe to open in a spreadsheet.

A spreadsheet runs a cell that starts with `=`, `+`, `-` or `@` as a formula. Depending on its
region, it may also split a row at commas, semicolons or tabs. So bidboard puts an apostrophe before
such a sign, or a tab, wherever a cell could start: at the start of a text, and after any of those
separators or a line break, even with blanks or quotes between. For example, the goods `A` and
`=1+1` are written as `A;'=1+1`.

Reading takes off an apostrophe at the start of a name. If a file of bids needs one within a name,
such as `Ann;'=2`, its first title is written in quotes, as `"bidder"`. Only in such a file are the
inner apostrophes taken off too.

The text is UTF-8. If it is not all ASCII, it starts with a byte-order mark, without which a
spreadsheet garbles accents. In Python, `encoding="utf-8-sig"` opens a file with or without the
mark, and pandas needs no option.
"""

import codecs
import csv
import importlib
import io
import os
from collections.abc import Container, Iterable, Mapping, Sequence
from numbers import Number
from typing import Any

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


def frame_of(
    columns: Sequence[str], rows: Iterable[Mapping[str, object] | Sequence[object]]
) -> Any:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None
    return pandas.DataFrame(list(rows), columns=list(columns))
