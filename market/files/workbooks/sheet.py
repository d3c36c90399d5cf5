"""One sheet of a workbook: its values, and how they look to someone who opens it."""

from typing import Any

import attrs
from openpyxl.utils import get_column_letter

from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import Row

MAX_ROWS = 1 << 20  # Excel's own limit.
Place = tuple[int, int]  # A row's number, from 1, and a column's, from 0.


@attrs.define
class Sheet:
    """One sheet of a workbook, without its blank rows. An uncalculated formula holds its text.

    Attributes:
        faults: Why a cell has no value.
        struck: What is left of a cell without the part that is struck through.
        shown: How a whole number is shown, if that is with commas, zeros or words before it.
        merged: The rows and the columns of each merged range.
    """

    book: str
    title: str
    is_hidden: bool
    rows: list[Row] = attrs.Factory(list)
    hidden_rows: set[int] = attrs.Factory(set)
    hidden_columns: list[range] = attrs.Factory(list)
    faults: dict[Place, str] = attrs.Factory(dict)
    struck: dict[Place, Any] = attrs.Factory(dict)
    shown: dict[Place, str] = attrs.Factory(dict)
    merged: list[tuple[range, range]] = attrs.Factory(list)

    def locate(self, line: int) -> str:
        return f"{self.book}[{self.title}]:{line}"

    def refusal(self, place: Place, cause: str) -> InputError:
        line, column = place
        letters = get_column_letter(column + 1) if column < 1 << 14 else "?"
        return InputError(f"{self.locate(line)}: cell {letters}{line} {cause}")
