"""Reads the cells that hold whole numbers, or a limit that may be left open."""

import re
from collections.abc import Iterable
from typing import Any

from bidboard.market.bid import MAX_UNITS
from bidboard.market.files.packages.phrases import NUMBERS
from bidboard.market.files.table.table import NOTHING, Table
from bidboard.market.files.words.prices import read_prices

_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,](?!000)[0-9]{3}")
_NO_LIMIT = re.compile(r"no (limit|max|maximum|cap|reserve|budget)|unlimited|any|inf|∞")


def is_unstated(cell: Any) -> bool:
    if isinstance(cell, str):
        text = cell.casefold()
        return not text or text in NOTHING or bool(_NO_LIMIT.fullmatch(text))
    return cell is None or cell == float("inf")


def read_count(table: Table, row: int, cell: Any, what: str) -> int | None:
    if cell is None:
        return None
    if type(cell) is int and 0 <= cell <= MAX_UNITS:
        return cell
    if isinstance(cell, str) and cell.casefold() in NUMBERS:
        return NUMBERS[cell.casefold()]
    if isinstance(cell, str) and cell.isdecimal() and len(cell) < 13:
        return int(cell)
    decimal = table.options.get("decimal")
    if decimal is None and isinstance(cell, str) and _THOUSANDS.fullmatch(cell):
        return int(cell[:-4] + cell[-3:])  # As a fraction, it would not be whole.
    [number] = read_prices([cell], lambda _: table.place(row), decimal, False, lambda _: what)
    if not (number.is_integer() and 0 <= number <= MAX_UNITS):
        cause = f"the {what} {cell!r:.40} must be a whole number from 0 to {MAX_UNITS:,}"
        raise table.refusal(row, cause)
    return int(number)


def read_counts(table: Table, row: int, cell: Any, what: str) -> list[int | None]:
    """One number, or one for each of a row's goods."""
    if isinstance(cell, str):
        cell = re.split(r" ?(?:[;|]|(?<![eE])\+) ?|, ", cell.rstrip(";"))
    elif not isinstance(cell, Iterable):
        cell = [] if cell is None else [cell]
    return [read_count(table, row, part, what) for part in cell]
