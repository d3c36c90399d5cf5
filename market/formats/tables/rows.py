"""Reads the cells of any table, from CSV or a workbook."""

from bidboard.market.bids.columns import Row, Score
from bidboard.market.errors import InputError
from bidboard.market.formats.encoding import as_text, read_bytes
from bidboard.market.formats.tables.delimited import csv_rows
from bidboard.market.formats.workbooks.archive import is_workbook
from bidboard.market.formats.workbooks.workbook import sheet_rows


def read_rows(name: str, score: Score, header: str) -> list[Row]:
    """The row that `score` takes for the `header`, and those below it, all of its width."""
    data = read_bytes(name)
    if is_workbook(data):
        rows = sheet_rows(name, data, score, header)
    else:
        text = as_text(name, data)
        if (found := csv_rows(name, text, score, "save it as UTF-8")) is None:
            raise InputError(f"{name}: {f'it lacks {header}' if text.strip() else 'it is empty'}")
        rows = found[1]
        if len(rows[-1][1]) < len(rows[0][1]) and not text.endswith(b"\n"):
            raise InputError(f"{name}:{rows[-1][0]}: the row is short; is the file cut off?")
    width = len(rows[0][1])
    for line, cells in rows:
        if any(cell != "" for cell in cells[width:]):
            raise InputError(
                f"{name}:{line}: the row has more cells than the header's {width}; "
                "a cell that holds the separator must be in quotes"
            )
        cells[:] = cells[:width] + [""] * (width - len(cells))
    return rows
