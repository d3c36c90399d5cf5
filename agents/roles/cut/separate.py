"""Finds the cuts that a relaxation's values break, and picks those that are worth a row."""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.cut.odd_cycles import odd_cycles
from bidboard.agents.roles.cut.zero_half import zero_half_sums
from bidboard.agents.roles.lp.cuts import find_cliques
from bidboard.market.arrays import Floats, Ints, offsets, segments
from bidboard.market.jit.meter import Meter, unbudgeted
from bidboard.market.problem import Demand, Problem, numbers, restrict

FRACTIONAL = 1e-5
CLIQUE_BIDS = 3000  # The most that cliques are grown among.
VIOLATION = 0.02
MOST_CUTS = 300  # Of one kind, in one round.
MOST_ADDED = 300_000  # Entries that a round adds up, which is slow where a good has many bids.
CYCLE_WORK = 2e7
OVERLAP = 4  # A fractional bid is in at most this many of a round's half sums.


class HalfSum(NamedTuple):
    """A cut that is half a sum of goods and cliques.

    Each of `bids` counts as often as `counts` says, and the total is at most `limit`.
    """

    goods: Ints
    bids: Ints
    counts: Floats

    @property
    def limit(self) -> int:
        return len(self.goods) // 2


def fractional(values: Floats) -> Ints:
    """By falling value."""
    bids = numbers((values > FRACTIONAL) & (values < 1 - FRACTIONAL))
    return bids[np.argsort(-values[bids], kind="stable")]


def broken_cliques(
    problem: Problem, demand: Demand, values: Floats, reduced: Floats, meter: Meter
) -> list[Ints]:
    """They grow from fractional bids, and take in the likeliest of those bids' rivals."""
    seeds = fractional(values)[: CLIQUE_BIDS // 2]
    near = np.zeros(len(values), np.bool_)
    near[demand.bids[segments(demand.starts, restrict(problem, seeds)[1])]] = True
    others = numbers(near & (values <= FRACTIONAL))
    others = others[np.argsort(-reduced[others], kind="stable")[: CLIQUE_BIDS - len(seeds)]]
    order = np.append(seeds, others)
    local, _ = restrict(problem, order)
    own = np.arange(len(order), dtype=np.int32)
    meter.spend(100_000 + 20 * len(local.goods) + local.n_goods * len(order) / 64)
    shares = np.where(own < len(seeds), values[order], 0.0)
    return [order[clique] for clique in find_cliques(local, own, shares, MOST_CUTS, meter)]


def broken_half_sums(
    problem: Problem, demand: Demand, values: Floats, rng: np.random.Generator, meter: Meter
) -> list[HalfSum]:
    bids = fractional(values)
    support, goods = restrict(problem, bids)
    seeds = rng.permutation(len(bids)).astype(np.int32)
    found = odd_cycles(support, values[bids], seeds, unbudgeted(meter).capped(CYCLE_WORK))
    found = found[: 2 * MOST_CUTS] + zero_half_sums(support, values[bids], MOST_CUTS, meter)
    distinct = {(ranked := np.sort(goods[one])).tobytes(): ranked for one in found}
    sums, sizes = sorted(distinct.values(), key=len), np.diff(demand.starts)
    sums = sums[: np.searchsorted(np.cumsum([sizes[one].sum() for one in sums]), MOST_ADDED)]
    return _best(_half_sums(demand, sums, len(values), meter), values)


def _half_sums(demand: Demand, sums: list[Ints], n_bids: int, meter: Meter) -> list[HalfSum]:
    if not sums:
        return []
    goods = np.concatenate(sums)
    owners = np.repeat(np.arange(len(sums)), [len(one) for one in sums])
    keys = np.repeat(owners * n_bids, demand.starts[goods + 1] - demand.starts[goods])
    keys, counts = np.unique(keys + demand.bids[segments(demand.starts, goods)], return_counts=True)
    meter.spend(100_000 + 15_000 * len(sums) + 40 * int(counts.sum()))
    keys, halves = keys[counts > 1], (counts[counts > 1] // 2).astype(np.float64)
    starts = offsets(np.bincount(keys // n_bids, minlength=len(sums))).tolist()
    bids = (keys % n_bids).astype(np.int32)
    spans = zip(sums, starts, starts[1:], strict=False)
    return [HalfSum(one, bids[first:end], halves[first:end]) for one, first, end in spans]


def _best(cuts: list[HalfSum], values: Floats) -> list[HalfSum]:
    """The deepest first, unless deeper ones cover its bids already."""
    excess = [float(cut.counts @ values[cut.bids]) - cut.limit for cut in cuts]
    depths = {n: e / len(cuts[n].bids) ** 0.5 for n, e in enumerate(excess) if e > VIOLATION}
    covered, chosen = np.zeros(len(values)), []
    for number in sorted(depths, key=lambda n: -depths[n]):
        bids = cuts[number].bids
        if covered[bids] @ values[bids] < OVERLAP * values[bids].sum():
            covered[bids] += 1
            chosen.append(cuts[number])
    return chosen[:MOST_CUTS]
