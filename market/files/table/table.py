"""The cells of a table of bids, by column."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import attrs

from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import Columns, Row
from bidboard.market.read_options import ReadOptions

Value = TypeVar("Value")
NOTHING = frozenset(("-", "\u2013", "\u2014", "n/a", "none", "null", "no", "false"))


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
