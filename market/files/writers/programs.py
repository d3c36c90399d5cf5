"""An auction can be written for other solvers as an integer program, in CPLEX LP or free MPS.

The binary variable `b7` is 1 if bid 7 wins. Bids, goods and bidders are numbered from 0.

Row:
    g3: Good 3 is sold up to its supply, or in a tender bought exactly. Dummy goods have rows too.
    budgets2, max_lots2, max_wins2: Bidder 2 keeps to this limit. The row is there only if its bids
        could pass the limit.
    empty: Bids without goods lose.
    barred: Bids that may not win, or miss their reserve, lose.
    forced: The bids that must win do.

The last three are rows because some readers forget the bounds of a variable that is declared
binary.

HiGHS, SCIP, CBC and GLPK (`glpsol --lp` or `--freemps`) solve both formats to the same optimum. The
LP file maximises the revenue. The MPS file minimises minus the revenue, since those solvers share
no way to say "maximise" there. For a tender, both minimise the cost.

Solvers' tolerances are absolute. So unless the highest price is from 0.01 to 10¹³, prices and
budgets are written in a unit that makes it a few million. A warning and a comment in the file give
the unit. A price below -10¹³ units is written as that.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from bidboard.market.allocation import barred_bids, limited_amounts, supply_of
from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.auction import Auction
from bidboard.market.bids.rule_table import RULES
from bidboard.market.errors import warn

# Solvers' tolerances are absolute, and they take 1e20 for infinity. Unless the highest price is
# within these limits, all are written in a unit that makes it a few million.
_USUAL = (1e-2, 1e13)
_TERMS_PER_LINE = 6  # Some readers stop at 255 characters.


class Row(NamedTuple):
    """One constraint: the sum of the winning `bids`' `amounts`, against a limit."""

    name: str
    bids: list[int]
    amounts: list[float]
    sense: Literal["<=", "="]
    limit: float


class Program(NamedTuple):
    """An integer program. `unit` is a comment on the unit of `prices`, and of the budgets."""

    tender: bool
    prices: list[float]
    rows: list[Row]
    unit: str


def _program_of(auction: Auction) -> Program:
    auction.check_supply()
    rules, power = auction.rules, _power(auction)
    unit = f"prices are in units of 1e{power}" if power else "prices are as they were bid"

    def scaled(money: Floats) -> Floats:  # Two steps keep the unit from underflowing.
        half, rest = 10.0 ** (power // 2), 10.0 ** (power - power // 2)
        # A bid far below zero loses, however far, and a budget far above every price is no limit.
        least, most = -_USUAL[1] * half * rest, _USUAL[1] * 1e6 * half * rest
        in_units: Floats = money.clip(least, most) / half / rest
        return in_units

    rows = list(_goods(auction))
    for rule, amounts, limits in limited_amounts(auction):
        if RULES[rule].kind == "money":
            amounts, limits = scaled(amounts), scaled(limits)
        for bidder, bids in enumerate(_grouped(auction.bidders, len(limits))):
            if amounts[bids].sum() > limits[bidder]:
                terms = bids.tolist(), amounts[bids].tolist()
                rows.append(Row(f"{rule}{bidder}", *terms, "<=", limits.item(bidder)))
    for name, losing in ("empty", np.diff(auction.starts) == 0), ("barred", barred_bids(auction)):
        if losers := np.flatnonzero(losing).tolist():
            rows.append(Row(name, losers, [1] * len(losers), "<=", 0))
    if forced := rules.must_win.tolist():
        rows.append(Row("forced", forced, [1] * len(forced), "=", len(forced)))
    if not len(auction):  # GLPK refuses a program with no variable or no row.
        return Program(rules.tender, [0.0], [*rows, Row("empty", [0], [1], "<=", 0)], unit)
    return Program(rules.tender, scaled(auction.prices).tolist(), rows, unit)


def _power(auction: Auction) -> int:
    """Of ten, for the unit of money."""
    sizes, rules = np.abs(auction.prices), auction.rules
    may_win = np.append(sizes if rules.tender else auction.prices, sizes[rules.must_win])
    highest = float(may_win.max(initial=0.0))
    if not highest or _USUAL[0] <= highest < _USUAL[1]:
        return 0
    power = math.floor(math.log10(highest)) - 6
    cause = f"other solvers cannot take a highest price of {highest:g}"
    warn(f"{cause}, so prices are in units of 1e{power}")
    return power


def _goods(auction: Auction) -> Iterator[Row]:
    rules, supply = auction.rules, supply_of(auction)
    bids = np.repeat(np.arange(len(auction)), np.diff(auction.starts))
    units = np.ones(len(bids), np.int64) if auction.quantities is None else auction.quantities
    for good, edges in enumerate(_grouped(auction.goods, len(supply))):
        is_needed = rules.tender and good < auction.n_goods
        if len(edges) or is_needed:
            wanting, amounts = bids[edges].tolist() or [0], units[edges].tolist() or [0]
            yield Row(f"g{good}", wanting, amounts, "=" if is_needed else "<=", supply.item(good))


def _grouped(keys: Ints, n_keys: int) -> Iterator[Longs]:
    """The places of each key, in order."""
    order, starts = np.argsort(keys, kind="stable"), offsets(np.bincount(keys, minlength=n_keys))
    return (order[starts[key] : starts[key + 1]] for key in range(n_keys))


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _wrapped(terms: Sequence[str]) -> str:
    lines = range(0, len(terms), _TERMS_PER_LINE)
    return "\n  ".join(" ".join(terms[start : start + _TERMS_PER_LINE]) for start in lines)


def _text(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def format_lp(auction: Auction) -> bytes:
    tender, prices, rows, unit = _program_of(auction)
    total = [f"{'-' if p < 0 else '+'} {abs(p)!r} b{bid}" for bid, p in enumerate(prices)]
    lines = [f"\\ {unit}", "Minimize" if tender else "Maximize"]
    lines += [f" {'cost' if tender else 'revenue'}: {_wrapped(total)}", "Subject To"]
    for row in rows:
        terms = [
            f"+ b{bid}" if amount == 1 else f"+ {_number(abs(amount))} b{bid}"
            for bid, amount in zip(row.bids, row.amounts, strict=True)
        ]
        lines.append(f" {row.name}: {_wrapped(terms)} {row.sense} {_number(row.limit)}")
    binaries = _wrapped([f"b{bid}" for bid in range(len(prices))])
    return _text([*lines, "Binary", f" {binaries}", "End"])


def format_mps(auction: Auction) -> bytes:
    tender, prices, rows, unit = _program_of(auction)
    total, meaning = ("cost", "the cost") if tender else ("negated", "minus the revenue")
    lines = ["NAME          auction  FREE", f"* the objective is {meaning}; {unit}"]
    lines += ["ROWS", f" N  {total}"]
    lines += [f" {'E' if row.sense == '=' else 'L'}  {row.name}" for row in rows]
    entries = [[f"{total:<8}  {price if tender else 0.0 - price!r}"] for price in prices]
    for row in rows:
        once = f"{row.name:<8}  1"
        for bid, amount in zip(row.bids, row.amounts, strict=True):
            entries[bid].append(once if amount == 1 else f"{row.name:<8}  {_number(amount)}")
    lines += ["COLUMNS", "    MARKER    'MARKER'                 'INTORG'"]
    lines += [f"    b{bid:<7}  {entry}" for bid, column in enumerate(entries) for entry in column]
    lines += ["    MARKER    'MARKER'                 'INTEND'", "RHS"]
    lines += [f"    RHS       {row.name:<8}  {_number(row.limit)}" for row in rows]
    lines += ["BOUNDS", *(f" BV BOUND     b{bid}" for bid in range(len(prices))), "ENDATA"]
    return _text(lines)
