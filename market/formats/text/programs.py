"""Writes the winner determination problem for other solvers, as LP and as free MPS.

The binary `b7` is 1 if bid 7 wins. Row `g3` sells good 3 at most once; dummies have rows too,
which keeps XOR. Row `empty` holds the bids without goods at 0.

Solvers agree on no way to say "maximise" in MPS, so there the objective is minus the revenue.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.bids.oddities import warn

_TERMS_PER_LINE = 6  # Some readers stop at 255 characters.
# Solvers' tolerances are absolute, and they take 1e20 for infinity. Unless the highest price is
# within these limits, all are written in a unit that makes it a few million.
_USUAL = (1e-2, 1e13)


def _scaled_prices(auction: Auction) -> tuple[list[float], str]:
    """The prices to write, and a comment on their unit."""
    highest = float(auction.prices.max(initial=0.0))
    power = (
        0
        if not highest or _USUAL[0] <= highest < _USUAL[1]
        else math.floor(math.log10(highest)) - 6
    )
    comment = f"prices are in units of 1e{power}"
    if power:
        warn(f"other solvers cannot take a highest price of {highest:g}, so {comment}")
    # A bid below zero loses, however far below. Two steps keep the unit from underflowing.
    floor = -_USUAL[1] * 10.0 ** (power // 2) * 10.0 ** (power - power // 2)
    prices = np.maximum(auction.prices, floor) / 10.0 ** (power // 2) / 10.0 ** (power - power // 2)
    return prices.tolist(), comment if power else "prices are as they were bid"


def _rows_of_bids(auction: Auction) -> Iterator[list[str]]:
    starts, rows = auction.starts.tolist(), [f"g{good}" for good in auction.goods.tolist()]
    return (rows[starts[bid] : starts[bid + 1]] or ["empty"] for bid in range(len(auction)))


def _limits(auction: Auction) -> dict[str, int]:
    limits = {f"g{good}": 1 for good in np.unique(auction.goods).tolist()}
    return limits if np.diff(auction.starts).all() else {**limits, "empty": 0}


def _wrapped(terms: Sequence[str]) -> str:
    lines = range(0, len(terms), _TERMS_PER_LINE)
    return "\n  ".join(" ".join(terms[start : start + _TERMS_PER_LINE]) for start in lines)


def _text(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def format_lp(auction: Auction) -> bytes:
    if not len(auction):  # GLPK refuses a program with no variable or no row.
        return b"Maximize\n revenue: 0 none\nSubject To\n empty: none <= 0\nBinary\n none\nEnd\n"
    limits = _limits(auction)
    prices, comment = _scaled_prices(auction)
    terms: dict[str, list[str]] = {row: [] for row in limits}
    for bid, rows in enumerate(_rows_of_bids(auction)):
        term = f"+ b{bid}"
        for row in rows:
            terms[row].append(term)
    revenue = [
        f"{'-' if price < 0 else '+'} {abs(price)!r} b{bid}" for bid, price in enumerate(prices)
    ]
    return _text(
        [
            f"\\ {comment}",
            "Maximize",
            f" revenue: {_wrapped(revenue)}",
            "Subject To",
            *(f" {row}: {_wrapped(terms[row])} <= {limit}" for row, limit in limits.items()),
            "Binary",
            f" {_wrapped([f'b{bid}' for bid in range(len(auction))])}",
            "End",
        ]
    )


def format_mps(auction: Auction) -> bytes:
    limits = _limits(auction)
    prices, comment = _scaled_prices(auction)
    lines = ["NAME          auction  FREE", f"* the objective is minus the revenue; {comment}"]
    lines += ["ROWS", " N  negated"]
    lines += [f" L  {row}" for row in limits]
    lines += ["COLUMNS", "    MARKER    'MARKER'                 'INTORG'"]
    for bid, rows in enumerate(_rows_of_bids(auction)):
        lines.append(f"    b{bid:<7}  negated   {0.0 - prices[bid]!r}")
        lines += [f"    b{bid:<7}  {row:<8}  1" for row in rows]
    lines += ["    MARKER    'MARKER'                 'INTEND'", "RHS"]
    lines += [f"    RHS       {row:<8}  {limit}" for row, limit in limits.items()]
    lines += ["BOUNDS", *(f" BV BOUND     b{bid}" for bid in range(len(auction))), "ENDATA"]
    return _text(lines)
