"""Zero-half cuts, by elimination modulo 2 (Koster, Zymolka and Kutschka).

Half the sum of an odd number of goods, rounded down, is broken if the goods' slack and the values of
the bids that ask for an odd number of them add up to less than 1. Adding one sold-out good to others
costs no slack, so elimination with those clears the bids with the highest values for nothing.

A row of bits holds the bids that a sum has an odd number of times, and then the goods in that sum.
"""

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints, Words
from bidboard.market.jit import inline, kernel
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Problem, bundle, numbers

MOST = 2500  # Bids, and goods. The work grows with the cube.
HEAVIEST = 0.96


def zero_half_sums(support: Problem, values: Floats, most: int, meter: Meter) -> list[Ints]:
    """The goods of at most so many broken sums. `values` are in falling order."""
    edge_values = np.repeat(values, np.diff(support.starts))
    slack = np.maximum(1 - np.bincount(support.goods, edge_values, support.n_goods), 0.0)
    shared = np.bincount(support.goods, minlength=support.n_goods) > 1
    goods = numbers(slack < np.where(shared, HEAVIEST, 0.5))
    goods = goods[np.argsort(slack[goods], kind="stable")[:MOST]]
    if len(values) > MOST or not len(goods):
        return []
    row_of = np.full(support.n_goods, -1, np.int32)
    row_of[goods] = np.arange(len(goods))
    bid_words, good_words = (len(values) + 63) // 64, (len(goods) + 63) // 64
    rows = np.zeros((len(goods), bid_words + good_words), np.uint64)
    costs = np.zeros(64 * rows.shape[1])
    costs[: len(values)], costs[64 * bid_words :][: len(goods)] = values, slack[goods]
    weights, used = np.empty(len(goods)), slack[goods] > 1e-6
    _eliminate(support, row_of, rows.reshape(-1), used, meter)
    _weigh(rows.reshape(-1), costs, weights, meter)
    sizes = np.bitwise_count(rows[:, bid_words:]).sum(axis=1)
    broken = numbers((sizes % 2 == 1) & (weights < HEAVIEST))
    best = broken[np.argsort((weights[broken] - 1) / np.sqrt(sizes[broken]), kind="stable")[:most]]
    chosen = np.unpackbits(rows[best, bid_words:].view(np.uint8), axis=1, bitorder="little")
    return [goods[np.flatnonzero(bits)] for bits in chosen]


@inline
def _has(rows: Words, width: int, row: int, index: int) -> bool:
    return bool(rows[row * width + (index >> 6)] >> np.uint64(index & 63) & np.uint64(1))


@kernel
def _eliminate(support: Problem, row_of: Ints, rows: Words, used: Flags, meter: Meter) -> None:
    """Rows that are `used`, or have slack, are added to no other."""
    n_bids, width = len(support.prices), len(rows) // len(used)
    for bid in range(n_bids):
        for good in bundle(support, bid):
            if row_of[good] >= 0:
                rows[row_of[good] * width + (bid >> 6)] |= np.uint64(1) << np.uint64(bid & 63)
    for row in range(len(used)):
        rows[row * width + ((n_bids + 63) >> 6) + (row >> 6)] |= np.uint64(1) << np.uint64(row & 63)
    for bid in range(n_bids):
        pivot = 0
        while pivot < len(used) and (used[pivot] or not _has(rows, width, pivot, bid)):
            pivot += 1
        if pivot < len(used):
            used[pivot], added = True, rows[pivot * width : (pivot + 1) * width]
            for row in range(len(used)):
                if row != pivot and _has(rows, width, row, bid):
                    for word in range(width):
                        rows[row * width + word] ^= added[word]
                    spend(meter, 6 + width // 2)
        spend(meter, 2 * len(used))


@kernel
def _weigh(rows: Words, costs: Floats, weights: Floats, meter: Meter) -> None:
    width = len(rows) // len(weights)
    for row in range(len(weights)):
        weight = 0.0
        for word in range(width):
            bits = rows[row * width + word]
            while bits and weight < 1:
                weight += costs[64 * word + lowest_bit(bits)]
                bits &= bits - np.uint64(1)
        weights[row] = weight
    spend(meter, 3 * len(rows))
