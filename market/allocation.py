"""A set of winning bids that is known to be feasible."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from bidboard.market.arrays import Flags, Floats, Ints, Longs, segments, sums_by
from bidboard.market.auction import Auction
from bidboard.market.bids.bid import Bid
from bidboard.market.bids.rule_table import BIDDER_LIMITS, RULES
from bidboard.market.errors import InputError
from bidboard.market.money import money
from bidboard.market.rounding import LAST_PLACES

OVERDRAFT = 2e-12  # The share of a budget by which each winning bid may round.


def checked_bids(starts: Longs, winners: ArrayLike) -> Ints:
    """The winners in order, or an `InputError` if one of them is no bid that could win."""
    try:
        chosen = np.asarray(winners)
    except ValueError:  # Lists of different depths.
        chosen = np.empty((0, 0))
    if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "iu"):
        raise InputError("winners must be a flat list of bid numbers")
    chosen = np.sort(chosen)
    if chosen.size and not 0 <= chosen[0] <= chosen[-1] < len(starts) - 1:
        raise InputError(f"there is no bid {chosen[0] if chosen[0] < 0 else chosen[-1]}")
    bids = chosen.astype(np.int32)
    sizes = starts[bids + 1] - starts[bids]
    if not sizes.all():
        raise InputError(f"bid {bids[sizes == 0][0]} names no goods, so it cannot win")
    for bid in bids[1:][bids[1:] == bids[:-1]][:1]:
        raise InputError(f"bids {bid} and {bid} cannot both win: they are the same bid")
    return bids


def checked_winners(starts: Longs, goods: Ints, winners: ArrayLike) -> Ints:
    """The same, and an `InputError` if two of them share a good."""
    bids = checked_bids(starts, winners)
    sizes, sold = starts[bids + 1] - starts[bids], goods[segments(starts, bids)]
    in_order = np.sort(sold)
    twice = in_order[1:][in_order[1:] == in_order[:-1]]
    if len(twice):
        first, second = np.repeat(bids, sizes)[sold == twice[0]][:2]
        raise InputError(f"bids {first} and {second} cannot both win: they share good {twice[0]}")
    return bids


def supply_of(auction: Auction) -> Floats:
    """The units of each good, dummies included."""
    supply = np.ones(auction.n_goods + auction.n_dummies)
    if auction.rules.supply is not None:
        supply[: auction.n_goods] = np.nan_to_num(auction.rules.supply, nan=1.0)
    return supply


def reserve_prices(auction: Auction) -> Floats:
    """The least that each bid must offer, or in a tender the most that it may ask."""
    rules, none = auction.rules, math.inf if auction.rules.tender else 0.0
    prices = np.full(auction.n_bids, none)
    if rules.reserves is not None:
        by_good = np.append(np.where(np.isnan(rules.reserves), none, rules.reserves), 0.0)
        prices = _summed(auction, by_good[np.minimum(auction.goods, auction.n_goods)])
    if rules.bid_reserves is not None:
        prices = (np.fmin if rules.tender else np.fmax)(prices, rules.bid_reserves)
    return prices


def barred_bids(auction: Auction) -> Flags:
    """Those that may not win, or miss their reserve."""
    rules, barred = auction.rules, np.zeros(auction.n_bids, np.bool_)
    if rules.reserves is not None or rules.bid_reserves is not None:
        reserves, prices = reserve_prices(auction), auction.prices
        if rules.tender:
            barred = prices > reserves * (1 + LAST_PLACES)
        else:
            barred = (prices < reserves * (1 - LAST_PLACES)) & (reserves > 0)
    barred[rules.may_not_win] = True
    return barred


def limited_amounts(auction: Auction) -> Iterator[tuple[str, Floats, Floats]]:
    """For each kind of limit on bidders: its name, what each bid counts, and each bidder's most."""
    for name, rule in BIDDER_LIMITS.items():
        if (limits := getattr(auction.rules, name)) is None:
            continue
        if rule.kind == "money":
            yield name, auction.prices.clip(0), limits
        elif rule.counts == "unit":
            is_real = np.where(auction.goods < auction.n_goods, 1.0, 0.0)
            yield name, _summed(auction, is_real), limits
        else:
            yield name, np.ones(auction.n_bids), limits


def _summed(auction: Auction, by_unit: Floats) -> Floats:
    """Over each bid's goods, by their quantities."""
    bids = np.repeat(np.arange(auction.n_bids), np.diff(auction.starts))
    amounts = by_unit if auction.quantities is None else by_unit * auction.quantities
    return sums_by(bids, amounts, auction.n_bids)


def _checked_under_rules(auction: Auction, winners: ArrayLike) -> Ints:
    bids, rules = checked_bids(auction.starts, winners), auction.rules
    for bid in bids[barred_bids(auction)[bids]][:1]:
        why = "may not win" if bid in rules.may_not_win else "misses its reserve"
        raise InputError(f"bid {bid} {why}")
    edges = segments(auction.starts, bids)
    goods, supply = auction.goods[edges], supply_of(auction)
    sold = np.bincount(goods, None if auction.quantities is None else auction.quantities[edges])
    for good in np.flatnonzero(sold > supply[: len(sold)])[:1]:
        rivals = np.repeat(bids, np.diff(auction.starts)[bids])[goods == good]
        if good >= auction.n_goods:
            raise InputError(f"bids {rivals[0]} and {rivals[1]} exclude each other")
        raise InputError(
            f"{_listed(rivals)} for {sold[good]:.0f} of {auction.good_names[good]!r:.40}, "
            f"whose supply is {supply[good]:.0f}"
        )
    for rule, amounts, limits in limited_amounts(auction):
        bidders = auction.bidders[bids]
        totals, counts = (np.bincount(bidders, by, len(limits)) for by in (amounts[bids], None))
        overdraft = OVERDRAFT * counts * (RULES[rule].kind == "money")
        for bidder in np.flatnonzero(totals > limits * (1 + overdraft))[:1]:
            raise InputError(
                f"{_listed(bids[bidders == bidder])} for {totals[bidder]:.15g} in all, and {rule} "
                f"allows {auction.bidder_names[bidder]!r:.40} {limits[bidder]:.15g}"
            )
    return bids


def _listed(bids: Ints) -> str:
    numbers = ", ".join(map(str, bids[:10])) + ", ..." * (len(bids) > 10)
    return f"bids {numbers} ask" if len(bids) > 1 else f"bid {numbers} asks"


class Allocation:
    """A set of bids that can all win together, such as `Result.allocation`.

    `Allocation(auction, [0, 3])` makes one from the positions of its bids. It raises `InputError`
    if they break a supply, an XOR group, a bidder's limit or a reserve, or if one of them may not
    win. It need not hold the bids that must win, nor buy all that a tender asks for.

    `len` counts the winners, and iterating over it gives each as a `Bid`.
    """

    __slots__ = ("_auction", "_revenue", "_winners")

    def __init__(self, auction: Auction, winners: ArrayLike = ()) -> None:
        if auction.quantities is None and not auction.rules.stated():
            bids = checked_winners(auction.starts, auction.goods, winners)
        else:
            bids = _checked_under_rules(auction, winners)
        self._auction = auction
        self._winners: tuple[int, ...] = tuple(bids.tolist())
        self._revenue = math.fsum(auction.prices[bids].tolist())

    @property
    def auction(self) -> Auction:
        """The auction that the bids belong to."""
        return self._auction

    @property
    def winners(self) -> tuple[int, ...]:
        """The positions of the winning bids in the auction, in order."""
        return self._winners

    @property
    def revenue(self) -> float:
        """The sum of the winning bids' prices. In a tender, this is the cost."""
        return self._revenue

    def __len__(self) -> int:
        return len(self._winners)

    def __iter__(self) -> Iterator[Bid]:
        return map(self._auction.bid, self._winners)

    def __repr__(self) -> str:
        return f"<Allocation of {len(self)} bids, revenue {money(self._revenue)}>"
