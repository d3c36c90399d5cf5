"""Writes rows as CSV that a spreadsheet opens safely."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence

from bidboard.market.bids.grid import FORMULA_STARTS
from bidboard.market.formats.encoding import write_text


def write_csv(
    path: str | os.PathLike[str], columns: Sequence[str], rows: Iterable[Mapping[str, object]]
) -> None:
    write_text(path, csv_text(columns, rows))


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_as_text, columns))
    writer.writerows([_as_text(row.get(column, "")) for column in columns] for row in rows)
    return text.getvalue().encode(errors="backslashreplace")


def _as_text(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    if not isinstance(cell, str):
        return cell
    is_formula = cell.startswith(FORMULA_STARTS) or cell.lstrip().startswith(FORMULA_STARTS)
    text = cell.replace("\r", "\n")  # `csv` would leave a lone CR unquoted, to start a new row.
    return f"'{text}" if is_formula else text
