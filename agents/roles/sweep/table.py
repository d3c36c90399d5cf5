"""The table of a sweep.

After each step, `best[S]` is the most that the bids so far earn if, of the open goods, they may use
only those in the slots S. A bid on the slots M at the price p makes that

    best[S] = max(best[S], best[S - M] + p)    for every S that holds M,

and one bit for each such S records whether it won. Closing a good lets every S use it. So the
entries of a free slot are equal in pairs, and the table can shrink and grow by halves.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.sweep.order import CLOSE, Steps
from bidboard.market.arrays import Flags, Floats, Longs, Words, offsets
from bidboard.market.jit import Record, by_reference, helper, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Problem


class Progress(Record):
    """The step that a table has reached, and its width there."""

    step: int
    width: int


@by_reference
class Table(NamedTuple):
    """The best revenue for each subset of the open goods, and which bids won for it.

    A step's bits begin at `wins[first_words[step]]`.
    """

    at: Progress
    steps: Steps
    best: Floats
    first_words: Longs
    wins: Words


def new_table(problem: Problem, steps: Steps, most_bytes: int) -> Table | None:
    """None if it would take more memory than that."""
    sizes = np.diff(problem.starts)[steps.bids]
    entries = np.where(steps.bids == CLOSE, 0, 1 << (steps.widths - sizes).clip(0))
    first_words, size = offsets((entries + 63) >> 6), 1 << int(steps.widths.max(initial=0))
    if 8 * (size + first_words[-1]) > most_bytes:
        return None
    wins = np.empty(first_words[-1], np.uint64)
    return Table(Progress.new(), steps, np.zeros(size), first_words, wins)


@helper
def _offer(table: Table, mask: int, price: float, word: int) -> int:
    """Returns how many entries it tried."""
    best, others = table.best, (1 << table.at.width) - 1 & ~mask
    rest, tried, bits = 0, 0, np.uint64(0)
    while True:
        without, with_it = best[rest | mask], best[rest] + price
        best[rest | mask] = max(without, with_it)
        bits |= np.uint64(with_it > without) << np.uint64(tried & 63)
        tried += 1
        rest = rest - others & others
        if tried & 63 == 0 or rest == 0:
            table.wins[word], word, bits = bits, word + 1, np.uint64(0)
            if rest == 0:
                return tried


@kernel
def fill(problem: Problem, table: Table, meter: Meter) -> None:
    """Go on until the steps are done or the meter is exhausted."""
    at, steps, best = table.at, table.steps, table.best
    while at.step < len(steps.bids):
        while at.width < steps.widths[at.step]:
            for entry in range(1 << at.width):
                best[entry + (1 << at.width)] = best[entry]
            spend(meter, 1 << at.width)
            at.width += 1
        at.width, bid, mask = steps.widths[at.step], steps.bids[at.step], steps.masks[at.step]
        if bid == CLOSE:
            for first in range(0, 1 << at.width, 2 * mask):
                for entry in range(first, first + mask):
                    best[entry] = best[entry + mask]
            spend(meter, 20 + (1 << at.width) // 2)
        else:
            spend(
                meter, 20 + 2 * _offer(table, mask, problem.prices[bid], table.first_words[at.step])
            )
        at.step += 1
        if exhausted(meter):
            return


@kernel
def trace_back(table: Table, won: Flags) -> None:
    """Flag the winners, once the table is filled."""
    steps, usable = table.steps, -1
    for step in range(len(steps.bids) - 1, -1, -1):
        mask = steps.masks[step]
        if steps.bids[step] == CLOSE:
            usable |= mask
        elif usable & mask == mask:
            place = 0
            for slot in range(steps.widths[step] - 1, -1, -1):
                if not mask >> slot & 1:
                    place = 2 * place + (usable >> slot & 1)
            if table.wins[table.first_words[step] + (place >> 6)] >> np.uint64(
                place & 63
            ) & np.uint64(1):
                won[steps.bids[step]] = True
                usable &= ~mask
