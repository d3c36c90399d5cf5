"""Reads a table's sums of money, and turns prices for a unit into prices for a row."""

import itertools
import math
import re
from collections.abc import Callable, Hashable, Sequence
from typing import TypeAlias

import numpy as np

from bidboard.market.bids.rule_table import RULE_OF_COLUMN, RULES
from bidboard.market.errors import InputError
from bidboard.market.files.table.bundles import Bundles
from bidboard.market.files.table.table import Table, is_unstated
from bidboard.market.files.words.prices import read_prices
from bidboard.market.files.words.titles import LIMITING, PRICES, units_of

Figures: TypeAlias = list[float | None]  # One for each row.

_MONEY = (
    *PRICES,
    *(meaning for meaning in LIMITING if RULES[RULE_OF_COLUMN[meaning]].kind == "money"),
)
_SCALE = re.compile(r"000|thousand|million|billion|\b(?:k|m|mn|bn)\b")
_CURRENCY = re.compile(r"[$€£]|\b(?:usd|eur|gbp|chf)\b")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d00")
_SIGNS = {"usd": "$", "eur": "€", "gbp": "£"}
_COUNTED = ("seat", "block", "tonne", "kg")  # What a column of quantities may count.
_ANY_UNIT = frozenset(("size", "area", "volume", "weight", "total", "unit"))


class Amounts:
    """A table's columns of figures, read together since a file has one decimal mark and currency."""

    def __init__(self, table: Table, bundles: Bundles, more: Sequence[tuple[int, object]]) -> None:
        """`more` are reserves that stand in no column of their own, each with its row."""
        self._table, self._bundles, columns = table, bundles, table.columns
        price = columns.known["price"]
        chosen = [price, *(n for n in columns.all(*_MONEY) if n != price)]
        _check_one_scale(table, chosen)
        # A size that no figure depends on may be written in any way.
        self._sizes = columns.all("size") if columns.all("unit-price", "unit-reserve") else []
        found = []  # For each column, the rows that hold a figure, and their cells.
        for column in (*chosen, *self._sizes):
            cells = table.column(column)
            if column == price:
                rows = [row for row, cell in enumerate(cells) if cell is not None]
            else:
                rows = [row for row, cell in enumerate(cells) if not is_unstated(cell)]
            found.append((column, rows, [cells[row] for row in rows]))
        found.append((-1, [row for row, _ in more], [cell for _, cell in more]))

        def source(index: int) -> tuple[int, int]:
            flat = ((column, row) for column, rows, _ in found for row in rows)
            return next(itertools.islice(flat, index, None))

        def what(index: int) -> str:
            column = source(index)[0]
            return "price" if column == price else str([*columns.meanings, "reserve"][column])

        decimal = table.options.get("decimal")
        values = iter(
            read_prices(
                [cell for _, _, cells in found for cell in cells],
                lambda index: table.place(source(index)[1]),
                decimal,
                table.point_is_usual,
                what,
                in_dollars=bool(re.search(r"(?<!R)\$|£|USD|GBP", str(columns.titles[price]))),
            )
        )
        self._figures: dict[int, Figures] = {}
        for column, rows, _ in found[:-1]:
            figures = self._figures[column] = [None] * len(table.rows)
            for row, value in zip(rows, values, strict=False):
                if value < 0 and columns.meanings[column] not in PRICES:
                    raise table.refusal(row, f"{table.named(column)} must not be below 0")
                figures[row] = value
        self.more = list(values)
        if decimal is None and not table.point_is_usual:
            for column, rows, cells in found[1:-1]:
                self._check_points(column, rows, cells)

    def _check_points(self, column: int, rows: list[int], cells: list[object]) -> None:
        """Beside prices such as $75.50, a budget of 9.000 may still be thousands."""
        for row, cell in zip(rows, cells, strict=True):
            if _THOUSANDS.fullmatch(str(cell)) and self._figures[column][row] == float(str(cell)):
                raise self._table.refusal(
                    row,
                    f"{cell!r} in {self._table.named(column)} may be thousands; if so, write it "
                    "without the point; if not, give --decimal .",
                )

    def of(self, meaning: str) -> Figures:
        column = self._table.columns.known.get(meaning)
        return [None] * len(self._table.rows) if column is None else self._figures[column]

    def prices(self) -> tuple[Figures, bool]:
        """Each row's price, and whether the prices of one bid's rows add up."""
        table, columns = self._table, self._table.columns
        column = columns.known["price"]
        prices, meaning = self._figures[column], columns.meanings[column]
        self._check_sizes()
        if meaning == "unit-price":
            return self.times_units(column), True
        unit = columns.known.get("unit-price")
        if unit is not None and column not in columns.told and self._measure(unit) is not None:
            for row, product in enumerate(self.times_units(unit, strict=False)):
                price = prices[row]
                if product and price is not None and not math.isclose(price, product, rel_tol=0.01):
                    raise table.refusal(
                        row,
                        f"{table.named(unit)} comes to {product:.15g}, but the price is "
                        f"{price:.15g}; give {columns.flag(column, 'price')} or "
                        f"{columns.flag(unit, 'unit-price')} for the right one",
                    )
            return prices, True
        if column not in columns.told and not columns.title(column).is_whole:
            self._refuse_rates(column)
        return prices, meaning == "row-price"

    def is_by_size(self, column: int) -> bool:
        """Whether a column's figures are for an acre or the like, not for a unit of a good."""
        return self._size_for(column) is not None or self._measure(column) is None

    def times_units(self, column: int, *, strict: bool = True) -> Figures:
        table, per = self._table, self._per(column)
        if (measure := self._measure(column)) is None:
            raise InputError(
                f"{table.name}: {table.named(column)} is per {per}, and no column says how many each bid "
                "is for; name one with --column TITLE=size. If the figures are for whole bids, give "
                + table.columns.flag(
                    column, "price" if column == table.columns.known["price"] else "bid-reserve"
                )
            )
        products: Figures = []
        for row, figure in enumerate(self._figures[column]):
            size = measure(row)
            if figure is not None and size is None and strict:
                raise table.refusal(
                    row, f"{table.named(column)} is per {per}, but the row has no size"
                )
            # Fifteen digits drop the noise of the multiplication.
            products.append(
                None if figure is None or size is None else float(f"{figure * size:.15g}")
            )
        return products

    def _per(self, column: int) -> str:
        columns = self._table.columns
        return columns.title(column).per or columns.title(columns.known["price"]).per or "unit"

    def _size_for(self, column: int) -> int | None:
        columns, per = self._table.columns, self._per(column)
        if columns.title(column).words & {"lot", "tract", "parcel", "item", "licence", "license"}:
            return None
        told = [size for size in self._sizes if size in columns.told]
        named = [size for size in self._sizes if per in units_of(columns.titles[size])]
        plain = [size for size in self._sizes if columns.title(size).words <= _ANY_UNIT]
        if per == "unit":
            plain = [] if "quantity" in columns.known or self._bundles.units else self._sizes
        return next((found[0] for found in (told, named, plain) if len(found) == 1), None)

    def _measure(self, column: int) -> Callable[[int], float | None] | None:
        """What a column's figure is multiplied by in each row, if the table says."""
        if (size := self._size_for(column)) is not None:
            return self._figures[size].__getitem__
        table, per = self._table, self._per(column)
        goods = set(itertools.chain.from_iterable(self._bundles.names))
        titled = [table.columns.titles[n] for n in table.columns.all("goods", "quantity")]
        is_counted = per == "unit" or any(per in units_of(name) for name in (*titled, *goods))
        has_quantities = "quantity" in table.columns.known and per in _COUNTED
        return self._bundles.n_units if is_counted or has_quantities else None

    def _check_sizes(self) -> None:
        table = self._table
        for size in set(table.columns.all("size")) - table.columns.told:
            sizes, flag = self._figures.get(size) or _loosely(table, size), table.columns.flag
            table.agreed(
                ((row, self._bundles.key(row), figure) for row, figure in enumerate(sizes)),
                f"for the same goods, {table.named(size)}",
                f"give {flag(size, 'quantity')} if bids share a good by it, or else {flag(size, 'size')}",
            )

    def _refuse_rates(self, column: int) -> None:
        """Prices for whole bids grow with what is asked for. Those that do not may be for a unit."""
        table, bundles, prices = self._table, self._bundles, self._figures[column]
        measures = [(_loosely(table, size), False) for size in table.columns.all("size")]
        if "quantity" in table.columns.known:
            measures.append(([bundles.n_units(row) for row in range(len(prices))], True))
        is_rate = "rate" in table.columns.title(column).words
        for sizes, by_goods in measures:
            alike: dict[Hashable, list[tuple[float, float]]] = {}
            for row, (price, size) in enumerate(zip(prices, sizes, strict=True)):
                if price and size and price > 0 and size > 0:
                    key = frozenset(bundles.names[row]) if by_goods else None
                    alike.setdefault(key, []).append((math.log(price), math.log(price / size)))
            whole, each = (
                sum(
                    float(np.var([pair[n] for pair in pairs])) * len(pairs)
                    for pairs in alike.values()
                )
                for n in (0, 1)
            )
            if each > 2 * whole + 1e-3 or (
                is_rate and any(size not in (None, 1) for size in sizes)
            ):
                cause = "may be for one unit or for the whole bid; give {unit-price} or {price}"
                raise table.doubt(column, cause)


def _loosely(table: Table, column: int) -> Figures:
    """Roughly, the number that each cell starts with."""
    texts = (re.sub(r",(?=\d{3})", "", str(cell)) for cell in table.column(column))
    return [float(found[0]) if (found := re.match(r"\d{1,15}(\.\d+)?", t)) else None for t in texts]


def _check_one_scale(table: Table, chosen: list[int]) -> None:
    """A budget in dollars does not limit prices in thousands, or in euros."""
    titles = [str(table.columns.titles[column]).casefold() for column in chosen]
    for pattern in _SCALE, _CURRENCY:
        found = [_SIGNS.get(m[0], m[0]) if (m := pattern.search(title)) else "" for title in titles]
        for column, unit in zip(chosen[1:], found[1:], strict=True):
            is_stated = pattern is _SCALE or (unit and found[0])
            if unit != found[0] and is_stated and column not in table.columns.told:
                raise InputError(
                    f"{table.name}: {table.named(column)} and {table.named(chosen[0])} are in different "
                    "units; write both in the same one, and say so in both titles"
                )
