"""The conflict graph of a few thousand bids, as rows of bits. Never build it for a large auction."""

import numpy as np

from bidboard.market.arrays import Ints, Words
from bidboard.market.jit import helper, inline, kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Problem, bundle


def conflict_rows(problem: Problem, bids: Ints, meter: Meter) -> tuple[Words, int]:
    """Row i has bit j set if `bids[i]` and `bids[j]` share a good. Also gives the words per row."""
    n_words = (len(bids) + 63) // 64
    rows = np.empty(len(bids) * n_words, np.uint64)
    _conflict_rows(problem, bids, np.zeros(problem.n_goods * n_words, np.uint64), rows, meter)
    return rows, n_words


@inline
def bit(index: int) -> np.uint64:
    """An index's bit within its word."""
    return np.uint64(1) << np.uint64(index & 63)


@helper
def mark_askers(problem: Problem, bids: Ints, askers: Words, meter: Meter) -> None:
    """Set bit i in the row of each good that `bids[i]` asks for."""
    n_words = (len(bids) + 63) >> 6
    for index, bid in enumerate(bids):
        goods = bundle(problem, bid)
        for good in goods:
            askers[np.uint64(good * n_words + (index >> 6))] |= bit(index)
        spend(meter, 5 + len(goods))


@inline
def rivals_of(problem: Problem, bid: int, askers: Words, row: Words, meter: Meter) -> None:
    """The union of the rows of a bid's goods."""
    n_words = len(row)
    goods = bundle(problem, bid)
    for word in range(n_words):
        row[word] = 0
    for good in goods:
        of_good = askers[good * n_words : (good + 1) * n_words]
        for word in range(n_words):
            row[word] |= of_good[word]
    spend(meter, len(goods) * (5 + n_words // 4))


@kernel
def _conflict_rows(problem: Problem, bids: Ints, askers: Words, rows: Words, meter: Meter) -> None:
    n_words = (len(bids) + 63) >> 6
    mark_askers(problem, bids, askers, meter)
    for index, bid in enumerate(bids):
        rivals_of(problem, bid, askers, rows[index * n_words : (index + 1) * n_words], meter)
