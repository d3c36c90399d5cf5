"""One sheet of a workbook: its values, and how they look to someone who opens it."""

from typing import Any

import attrs

from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import Row

MAX_ROWS = 1 << 20  # Excel's own limit.
Place = tuple[int, int]  # A row's number, from 1, and a column's, from 0.


@attrs.define
class Sheet:
    """`rows` are those that are not blank. A formula that was never calculated holds its text.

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
        return InputError(f"{self.locate(place[0])}: cell {_letters(place[1])}{place[0]} {cause}")


@attrs.frozen
class Signs:
    """From the whole workbook. Programs that cannot calculate save 0 for each formula."""

    asks_to_calculate: bool
    has_calculated: bool
    styles: str | None  # The name of the part that holds them.


def _letters(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return get_column_letter(column + 1) if column < 1 << 14 else "?"
