"""Reads the limits that a table's rows state for goods, bids and bidders."""

import collections
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from bidboard.market.bids.rule_table import BIDDER_LIMITS
from bidboard.market.files.table.amounts import Amounts, Figures
from bidboard.market.files.table.bundles import Bundles
from bidboard.market.files.table.table import Table, is_unstated, read_count, read_counts

Stated = tuple[int, Hashable, Any]  # A row, what it speaks of, and the value.


def bidder_limits(
    table: Table, amounts: Amounts, bidders: Sequence[Hashable]
) -> dict[str, dict[Hashable, Any]]:
    limits = {}
    for name, rule in BIDDER_LIMITS.items():
        [meaning], what = rule.columns, rule.title
        if meaning not in table.columns.known:
            continue
        values: Sequence[float | None]
        if rule.kind == "money":
            values = amounts.of(meaning)
        else:
            cells = enumerate(table.cells(meaning))
            values = [
                None if is_unstated(x) else read_count(table, row, x, what) for row, x in cells
            ]
        for row, value in enumerate(values):
            if value is not None and bidders[row] is None:
                raise table.refusal(row, f"the row has a {what}, but names no bidder")
        limits[name] = table.agreed(
            zip(range(len(values)), bidders, values, strict=True),
            lambda bidder, what=what: f"the {what} of {bidder!r:.40}",  # type: ignore[misc]
        )
    return limits


def check_whose_budget(table: Table, amounts: Amounts, bundles: Bundles) -> None:
    """In a tender, one that goes with the lot may be the most that the buyer will pay for it."""
    column = table.columns.known["budget"]
    if table.is_exact or column in table.columns.told:
        return
    stated = {(bundles.key(row), x) for row, x in enumerate(amounts.of("budget")) if x is not None}
    if stated and len(stated) == len(dict(stated)):
        raise table.doubt(
            column,
            "may be the supplier's or the buyer's; give {budget} for the most that a supplier is "
            "paid in all, or {reserve} for the most that a lot may cost",
        )


def good_limits(table: Table, what: str, stated: list[Stated]) -> dict[Hashable, Any]:
    return table.agreed(stated, lambda good: f"the {what} of {good!r:.40}")


def listed_supply(table: Table, bundles: Bundles, is_tender: bool) -> dict[Hashable, int]:
    """A row for several goods gives a supply for each, or repeats one that is clear without it."""
    if (column := table.columns.known.get("supply")) is None:
        return {}
    stated: list[Stated] = []
    shared = []
    for row, cell in enumerate(table.column(column)):
        names, counts = bundles.names[row], read_counts(table, row, cell, "supply")
        if len(counts) == len(names):
            stated += [(row, name, count) for name, count in zip(names, counts, strict=True)]
        elif counts:
            shared.append((row, counts))
    supply = good_limits(table, "supply", stated)
    is_uniform = len({*supply.values(), *(n for _, counts in shared for n in counts)}) == 1
    for row, counts in shared:
        if is_uniform and counts[0] is not None:
            supply |= dict.fromkeys(bundles.names[row], counts[0])
        elif len(counts) > 1 or not supply.keys() >= set(bundles.names[row]):
            cause = (
                "the supply does not say how many there are of each good; write it as in '40;12'"
            )
            raise table.refusal(row, cause)
    if column not in table.columns.told and "capacity" in table.columns.title(column).words:
        _check_capacity(table, column, bundles, supply, is_tender)
    return supply


def _check_capacity(
    table: Table, column: int, bundles: Bundles, supply: dict[Hashable, int], is_tender: bool
) -> None:
    """It may be what a supplier can take on, or the seats in a hall that is let whole."""
    wanted = collections.Counter(name for names in bundles.names for name in set(names))
    is_ample = all(units > wanted[name] for name, units in supply.items())
    if supply and (is_tender or (is_ample and not bundles.units)):
        raise table.doubt(
            column,
            "may be the units there are of a good; give {supply} if it is, {max-lots} if it is the "
            "most that a bidder can take, or else {ignore}",
        )


class Reserves:
    """A table's reserves. A column called "reserve" may be for one unit, or for the whole bid.

    Attributes:
        of_goods, of_bids: By a good's name, and by a bid's position.
    """

    def __init__(
        self, table: Table, amounts: Amounts, bundles: Bundles, bid_of: Sequence[int | None]
    ) -> None:
        self._table, self._bundles, self._bid_of = table, bundles, bid_of
        self._stated: list[Stated] = []
        self.of_bids: dict[int, float] = self._by_bid(amounts.of("bid-reserve"))
        known = table.columns.known
        if (column := known.get("unit-reserve")) is not None and amounts.is_by_size(column):
            for bid, figure in zip(bid_of, amounts.times_units(column), strict=True):
                if bid is not None and figure is not None:
                    self.of_bids[bid] = self.of_bids.get(bid, 0) + figure
        elif column is not None:
            self._stated += self._by_good(amounts.of("unit-reserve"))
        if "reserve" in known:
            self._take_plain(known["reserve"], amounts.of("reserve"))
        self.of_goods = good_limits(table, "reserve", self._stated)

    def _by_good(self, figures: Figures) -> Iterator[Stated]:
        for row, figure in enumerate(figures):
            yield from ((row, name, figure) for name in self._bundles.names[row])

    def _by_bid(self, figures: Figures) -> dict[int, float]:
        stated = (
            (row, bid, figures[row]) for row, bid in enumerate(self._bid_of) if bid is not None
        )
        return self._table.agreed(stated, "the reserve of the bid")

    def _take_plain(self, column: int, figures: Figures) -> None:
        table, bundles = self._table, self._bundles
        rows = [row for row, figure in enumerate(figures) if figure is not None]
        units: dict[int | None, int] = {}
        for row, bid in enumerate(self._bid_of):
            units[bid] = 1 if bid is None else units.get(bid, 0) + bundles.n_units(row)
        is_single = all(len(bundles.names[row]) == 1 for row in rows)
        by_good = {(bundles.names[row][0], figures[row]) for row in rows if is_single}
        fits_goods = is_single and len(by_good) == len({good for good, _ in by_good})
        by_bid = {(self._bid_of[row], figures[row]) for row in rows}
        fits_bids = len(by_bid) == len({bid for bid, _ in by_bid})
        sized = {(bundles.names[row][0], units[self._bid_of[row]]) for row in rows if is_single}
        is_plain = all(size == 1 for _, size in sized)
        per = table.columns.title(table.columns.known["price"]).per
        is_by_size = table.columns.meanings[table.columns.known["price"]] == "unit-price" and (
            per not in ("", "unit") or "size" in table.columns.known
        )
        is_open = fits_goods and fits_bids and not is_plain and len(sized) == len(by_good)
        if rows and (is_by_size or is_open):
            cause = "may be for one unit or for the whole bid; give {unit-reserve} or {bid-reserve}"
            raise table.doubt(column, cause)
        if fits_goods:
            self._stated += self._by_good(figures)
        else:
            self._take_packages(column, figures)

    def _take_packages(self, column: int, figures: Figures) -> None:
        """A bid whose reserve is left out has that of its package, or else those of its goods."""
        table, own = self._table, self._by_bid(figures)
        goods: dict[int, list[Any]] = {}
        first: dict[int, int] = {}
        for row, bid in enumerate(self._bid_of):
            if bid is not None:
                goods.setdefault(bid, []).extend(self._bundles.key(row))
                first.setdefault(bid, row)
        stated: list[Stated] = [
            (first[bid], frozenset(goods[bid]), figure) for bid, figure in own.items()
        ]
        stated += [
            (row, self._bundles.key(row), figures[row])
            for row, bid in enumerate(self._bid_of)
            if bid is None
        ]
        flag = table.columns.flag(column, "bid-reserve")
        remedy = f"make them agree, or give {flag} if each bid has its own"
        by_package = table.agreed(stated, "the reserve of these goods", remedy)
        for bid, package in goods.items():
            parts = [(by_package.get(frozenset({(good, 1)})), units) for good, units in package]
            reserve = by_package.get(frozenset(package))
            if reserve is None and any(each is not None for each, _ in parts):
                if any(each is None for each, _ in parts):
                    cause = "the row has no reserve, though some of its goods have one; fill it in"
                    raise table.refusal(first[bid], cause)
                reserve = sum((each or 0) * units for each, units in parts)
            if reserve is not None:
                self.of_bids[bid] = reserve
