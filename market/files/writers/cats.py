"""Writes the CATS format. Prices keep every digit. The format has no place for names or rules."""

import numpy as np
from numpy.typing import NDArray

from bidboard.market.allocation import supply_of
from bidboard.market.arrays import Ints, Longs
from bidboard.market.auction import Auction
from bidboard.market.bids.rule_table import RULES
from bidboard.market.errors import InputError
from bidboard.market.jit import helper, kernel

_TAB, _NEWLINE, _HASH, _DOT, _ZERO = b"\t\n#.0"
_MILLION = 1_000_000


def format_cats(auction: Auction) -> bytes:
    auction = _without_rules(auction)
    header = f"goods {auction.n_goods}\nbids {len(auction)}\ndummy {auction.n_dummies}\n\n".encode()
    prices = auction.prices
    millionths = np.rint(prices.clip(0, 1e9) * _MILLION)
    if (millionths / _MILLION == prices).all():  # As in every market round, which must be quick.
        text = np.empty(32 * len(prices) + 10 * len(auction.goods), np.uint8)
        size = _format(
            millionths.astype(np.int64), auction.starts.copy(), auction.goods.copy(), text
        )
        return header + text[:size].tobytes()
    starts, goods = auction.starts.tolist(), list(map(str, auction.goods.tolist()))
    lines = (
        "\t".join([str(bid), repr(price), *goods[starts[bid] : starts[bid + 1]], "#\n"])
        for bid, price in enumerate(prices.tolist())
    )
    return header + "".join(lines).encode()


def _without_rules(auction: Auction) -> Auction:
    """One unit of each good goes without saying, and one win for each bidder is XOR."""
    rules, stated = auction.rules, auction.rules.stated()
    if rules.supply is not None and (supply_of(auction) == 1).all():
        stated.remove("supply")
    if rules.max_wins is not None and (rules.max_wins == 1).all():
        stated.remove("max_wins")
        auction = auction.with_xor()
    lost = ["quantities"] * (auction.quantities is not None) + [RULES[rule].noun for rule in stated]
    if lost:
        raise InputError(
            f"CATS cannot hold {', nor '.join(dict.fromkeys(lost))}; write JSON instead, "
            "or LP or MPS for another solver"
        )
    return auction


@helper
def _put(text: NDArray[np.uint8], size: int, number: int, digits: int, then: int) -> int:
    """Write a number with at least so many digits, and one character after it."""
    while number >= 10**digits:
        digits += 1
    for place in range(size + digits - 1, size - 1, -1):
        text[place] = _ZERO + number % 10
        number //= 10
    text[size + digits] = then
    return size + digits + 1


@kernel
def _format(millionths: Longs, starts: Longs, goods: Ints, text: NDArray[np.uint8]) -> int:
    size = 0
    for bid, price in enumerate(millionths):
        size = _put(text, size, bid, 1, _TAB)
        size = _put(text, size, price // _MILLION, 1, _DOT)
        size = _put(text, size, price % _MILLION, 6, _TAB)
        for good in goods[starts[bid] : starts[bid + 1]]:
            size = _put(text, size, good, 1, _TAB)
        text[size], text[size + 1] = _HASH, _NEWLINE
        size += 2
    return size
