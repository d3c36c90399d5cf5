"""Writes the winner determination problem for other solvers, as LP and as free MPS.

The binary `b7` is 1 if bid 7 wins. Row `g3` sells good 3 at most once; dummies have rows too,
which keeps XOR. Row `empty` holds the bids without goods at 0.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from bidboard.market.auction import Auction

_TERMS_PER_LINE = 6  # Some readers stop at 255 characters.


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
    limits = _limits(auction)
    terms: dict[str, list[str]] = {row: [] for row in limits}
    for bid, rows in enumerate(_rows_of_bids(auction)):
        term = f"+ b{bid}"
        for row in rows:
            terms[row].append(term)
    revenue = [
        f"{'-' if price < 0 else '+'} {abs(price)!r} b{bid}"
        for bid, price in enumerate(auction.prices.tolist())
    ]
    return _text(
        [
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
    lines = ["NAME          auction", "OBJSENSE", "    MAX", "ROWS", " N  revenue"]
    lines += [f" L  {row}" for row in limits]
    lines += ["COLUMNS", "    MARKER    'MARKER'                 'INTORG'"]
    prices = auction.prices.tolist()
    for bid, rows in enumerate(_rows_of_bids(auction)):
        lines.append(f"    b{bid:<7}  revenue   {prices[bid]!r}")
        lines += [f"    b{bid:<7}  {row:<8}  1" for row in rows]
    lines += ["    MARKER    'MARKER'                 'INTEND'", "RHS"]
    lines += [f"    RHS       {row:<8}  {limit}" for row, limit in limits.items()]
    lines += ["BOUNDS", *(f" BV BOUND     b{bid}" for bid in range(len(auction))), "ENDATA"]
    return _text(lines)
