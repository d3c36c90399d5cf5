"""The cells of a table of bids, by column, and those that hold a count or leave a limit open."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import attrs

from bidboard.market.bids.bid import MAX_UNITS
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError
from bidboard.market.files.packages.phrases import NUMBERS
from bidboard.market.files.table.columns import MEANINGS, Columns, Row
from bidboard.market.files.words.prices import read_prices

Value = TypeVar("Value")
NOTHING = frozenset(("-", "\u2013", "\u2014", "n/a", "none", "null", "no", "false"))
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,](?!000)[0-9]{3}")
_NO_LIMIT = re.compile(r"no (limit|max|maximum|cap|reserve|budget)|unlimited|any|inf|∞")


@attrs.frozen
class Table:
    """The rows below a header, counted from 0, and what the file says beside them.

    Attributes:
        locate: Turns a row's line into "file:line".
        blank: What an empty cell holds.
        goods: Those that the file declares, whether or not a bid names them.
        is_closed: No bid may name a good that is not declared.
        supply: What the file says of it outside its rows.
        above: The rows above the header.
        point_is_usual: Whether 1.234 is a fraction if no price shows otherwise.
    """

    name: str
    columns: Columns
    rows: Sequence[Row]
    locate: Callable[[int], str]
    options: ReadOptions
    blank: str | None = ""
    goods: Sequence[Hashable] = ()
    is_closed: bool = False
    supply: Any = None
    above: Sequence[Row] = ()
    point_is_usual: bool = True

    @property
    def is_exact(self) -> bool:
        return bool(self.options.get("exact_names"))

    def column(self, column: int) -> list[Any]:
        """Its cells, with None for an empty one."""
        blank = self.blank
        return [None if (cell := cells[column]) == blank else cell for _, cells in self.rows]

    def cells(self, meaning: str) -> list[Any]:
        column = self.columns.known.get(meaning)
        return [None] * len(self.rows) if column is None else self.column(column)

    def named(self, column: int) -> str:
        return f"the column {self.columns.titles[column]!r:.40}"

    def place(self, row: int) -> str:
        return self.locate(self.rows[row][0])

    def refusal(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def doubt(self, column: int, cause: str, row: int | None = None) -> InputError:
        """The refusal of a column. In `cause`, "{price}" stands for the flag that gives that meaning."""
        flags = {meaning: self.columns.flag(column, meaning) for meaning in MEANINGS}
        place = self.name if row is None else self.place(row)
        return InputError(f"{place}: {self.named(column)} {cause.format_map(flags)}")

    def agreed(
        self,
        stated: Iterable[tuple[int, Hashable, Value | None]],
        what: str | Callable[[Any], str],
        remedy: str = "make them agree",
    ) -> dict[Any, Value]:
        """The one value for each key, from (row, key, value). `what` may depend on the key."""
        first: dict[Hashable, tuple[int, Value]] = {}
        for row, key, value in stated:
            if value is not None and (earlier := first.setdefault(key, (row, value)))[1] != value:
                subject = what if isinstance(what, str) else what(key)
                raise self.refusal(
                    row,
                    f"{subject} is {_shown(value)} here, but {_shown(earlier[1])} at "
                    f"{self.place(earlier[0])}; {remedy}",
                )
        return {key: value for key, (_, value) in first.items()}

    def stocked(self) -> list[Hashable]:
        """The goods whose supply is given by name, other than in the rows."""
        given = (self.supply, self.options.get("supply"))
        return [good for by in given if isinstance(by, Mapping) for good in by if good is not None]

    def stocks_all(self) -> bool:
        """Whether every good's supply is given at once."""
        given = (self.supply, self.options.get("supply"))
        return any((by.get(None) if isinstance(by, Mapping) else by) is not None for by in given)


def _shown(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else f"{value!r:.40}"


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
