"""OR-Library's multi-dimensional knapsacks. An item is a bid, and a capacity is a good's supply.

In mknap1 and mknapcb, the number of problems comes first, and may be missing. Each problem has
`items goods optimum`, the prices, a row of weights for each good, and the capacities. In mknap2
it has `goods items`, the prices, the capacities, the rows of weights, and the optimum.

Both are as long for the same counts, so only their line breaks tell them apart.
"""

from collections.abc import Callable

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.bids.bid import MAX_UNITS
from bidboard.market.files.text.numbers import Numbers, Reading, fractions
from bidboard.market.files.text.set_lists import auction_of_entries

_BREAKS_DOUBT = "its lines break in other places than that layout's"


def read_mknap1(numbers: Numbers) -> Reading:
    numbers.need(2)
    numbers.need_opening(1, 3)
    n_problems = numbers.count(0, "problems") if numbers.opens_line[1] else None
    at = 0 if n_problems is None else 1
    problems: list[Callable[[], Auction]] = []
    breaks = []
    while not problems or (at < len(numbers.stream) and len(problems) != n_problems):
        n_bids, n_goods = numbers.count(at, "items"), numbers.count(at + 1, "capacities")
        weights = at + 3 + n_bids
        supply = weights + n_goods * n_bids
        problems.append(_problem(numbers, n_bids, n_goods, at + 3, weights, supply))
        breaks += [at, at + 3, weights, supply]
        at = supply + n_goods
    numbers.need_no_more(at)
    # People cut one problem out of a file, and leave its first line.
    if n_problems is not None and 1 < len(problems) < n_problems:
        numbers.need(at + 1)
    is_loose = not numbers.opens_line[breaks].all()
    return Reading(problems, _BREAKS_DOUBT * is_loose, is_loose)


def read_mknap2(numbers: Numbers) -> Reading:
    numbers.need(2)
    numbers.need_opening(2)
    problems: list[Callable[[], Auction]] = []
    at, breaks = 0, []
    while not problems or at < len(numbers.stream):
        n_goods, n_bids = numbers.count(at, "capacities"), numbers.count(at + 1, "items")
        supply = at + 2 + n_bids
        weights = supply + n_goods
        problems.append(_problem(numbers, n_bids, n_goods, at + 2, weights, supply))
        optimum = weights + n_goods * n_bids
        breaks += [at, at + 2, supply, weights, optimum]
        at = optimum + 1
    is_loose = not numbers.opens_line[breaks].all()
    if at > len(numbers.stream) and not is_loose:
        return Reading(problems, "it lacks the optimum that ends that layout", is_loose=True)
    return Reading(problems, _BREAKS_DOUBT * is_loose, is_loose)


def _problem(
    numbers: Numbers, n_bids: int, n_goods: int, prices: int, weights: int, supply: int
) -> Callable[[], Auction]:
    """Checks the parts that start at these places."""
    for start, size in (weights, n_goods * n_bids), (supply, n_goods):
        numbers.need(start + size)
        units = numbers.stream[start : start + size]
        for bad in np.flatnonzero((units < 0) | (units > MAX_UNITS) | fractions(units))[:1]:
            cause = f"weights and capacities must be whole, from 0 to {MAX_UNITS:,}"
            raise numbers.error_at(start + bad, f"{cause}, not {units[bad]:g}")

    def made() -> Auction:
        stream = numbers.stream
        matrix = stream[weights : weights + n_goods * n_bids].reshape(n_goods, n_bids)
        goods, bids = np.nonzero(matrix)
        offered = stream[prices : prices + n_bids]
        auction = auction_of_entries(offered, bids, goods, n_goods, matrix[goods, bids])
        return auction.with_rules(supply=stream[supply : supply + n_goods])

    return made
