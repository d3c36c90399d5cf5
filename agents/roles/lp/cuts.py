"""Clique cuts. Of bids that all conflict with each other, at most one wins.

So a cut is one more good, which just those bids ask for, and the safe bound holds for it as for any
good. Each fractional bid starts a clique, which grows greedily by value in the relaxation. If its
values add up to more than 1, every other bid that fits joins it, the nearest to winning first.
"""

import numpy as np

from bidboard.agents.roles.conflicts import conflict_rows
from bidboard.market.arrays import Floats, Ints, Words, offsets
from bidboard.market.jit import helper, inline, kernel
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Problem

VIOLATION = 1.02


def find_cliques(
    problem: Problem, order: Ints, values: Floats, most: int, meter: Meter
) -> list[Ints]:
    """The most violated cliques. `order` lists bids by falling `values`, then by reduced price."""
    rows, n_words = conflict_rows(problem, order, meter)
    n_fractional = int((values > 1e-6).sum())
    members = np.empty((n_fractional, n_words), np.uint64)
    totals = np.zeros(n_fractional)
    scratch = np.empty(n_words, np.uint64)
    _grow_cliques(rows, values[:n_fractional], members.reshape(-1), totals, scratch, meter)
    cliques: dict[bytes, Ints] = {}
    for seed in np.argsort(-totals, kind="stable").tolist():
        if totals[seed] < VIOLATION or len(cliques) == most:
            break
        bits = np.unpackbits(members[seed].view(np.uint8), bitorder="little")
        cliques.setdefault(members[seed].tobytes(), order[np.flatnonzero(bits)])
    return list(cliques.values())


def with_cuts(problem: Problem, cliques: list[Ints]) -> Problem:
    """The problem with one more good for each clique."""
    bids = np.concatenate(
        [np.repeat(np.arange(len(problem.prices)), np.diff(problem.starts)), *cliques]
    )
    added = np.repeat(np.arange(len(cliques), dtype=np.int32), [len(clique) for clique in cliques])
    goods = np.append(problem.goods, problem.n_goods + added)[np.argsort(bids, kind="stable")]
    starts = offsets(np.bincount(bids, minlength=len(problem.prices)))
    return problem._replace(starts=starts, goods=goods, n_goods=problem.n_goods + len(cliques))


@inline
def _join(rows: Words, bid: int, clique: Words, fitting: Words) -> None:
    n_words = len(fitting)
    for word in range(n_words):
        fitting[word] &= rows[bid * n_words + word]
    bit = np.uint64(1) << np.uint64(bid & 63)
    clique[bid >> 6] |= bit
    fitting[bid >> 6] &= ~bit


@helper
def _best_next(rows: Words, values: Floats, fitting: Words, meter: Meter) -> int:
    """The fitting fractional bid that keeps the most value within reach, or -1."""
    n_words, n_used = len(fitting), (len(values) + 63) >> 6
    best, best_reach, tried = -1, 0.0, 0
    for word in range(n_used):
        candidates = fitting[word]
        while candidates and tried < 8:
            bid = 64 * word + lowest_bit(candidates)
            candidates &= candidates - np.uint64(1)
            if bid >= len(values):
                break
            tried += 1
            reach = 2 * values[bid]
            for other_word in range(n_used):
                others = fitting[other_word] & rows[bid * n_words + other_word]
                while others:
                    other = 64 * other_word + lowest_bit(others)
                    others &= others - np.uint64(1)
                    if other >= len(values):
                        break
                    reach += values[other]
                    spend(meter, 1)
            if reach > best_reach:
                best, best_reach = bid, reach
    return best


@kernel
def _grow_cliques(
    rows: Words, values: Floats, members: Words, totals: Floats, fitting: Words, meter: Meter
) -> None:
    n_words = len(fitting)
    for seed in range(len(values)):
        clique = members[seed * n_words : (seed + 1) * n_words]
        for word in range(n_words):
            clique[word], fitting[word] = 0, ~np.uint64(0)
        bid = seed
        while bid >= 0:
            _join(rows, bid, clique, fitting)
            totals[seed] += values[bid]
            bid = _best_next(rows, values, fitting, meter)
        if totals[seed] >= VIOLATION:
            for word in range(n_words):
                while fitting[word]:
                    _join(rows, 64 * word + lowest_bit(fitting[word]), clique, fitting)
                    spend(meter, 5 + n_words // 2)
