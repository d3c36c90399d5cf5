"""PAR-AD3: the AD3 iteration of Cruz-Mencia and colleagues on edge-centric arrays.

The state is one value z per edge between a bid and a good. With prices theta, d goods in a bid,
and a penalty rho:

    q = each good's z, projected onto {q >= 0, sum q <= 1}: max(z - tau, 0) for a threshold tau
    w = each bid's mean of (2 q - z), plus theta / (rho d)
    z += w - q

Good prices are rho * tau. The accelerated form doubles the step, and pulls it back towards the
epoch's first z by 1 / (k + 2) (reflected Halpern iteration). An epoch ends when the step has shrunk
enough, or stops shrinking. The penalty then moves halfway to the one under which values and prices
would have moved equally far.

Each thread owns a shard of the goods. Its edges lie in blocks of `WIDTH` goods, one edge of each at
a time, so that a vector holds sixteen goods' thresholds and Newton's method needs no sorting. Short
lists are padded with edges at `FAR` that belong to a spare bid. A thread adds up its edges by bid
in a row of `sums`; after one barrier per iteration, every thread reads all rows.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs, Singles
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.intrinsics import atomic_load, atomic_store
from bidboard.market.jit.lanes import (
    WIDTH,
    Lanes,
    above,
    gather,
    larger,
    load,
    spread_like,
    store,
    total,
    where,
)
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Problem, bundle

FAR = -1e20
MAX_NEWTON_STEPS = 16  # Rounding can keep an edge that lies on the threshold going in and out.
EPOCH_SHARE, SHORTEST_EPOCH, LONGEST_EPOCH = 0.36, 16, 2000  # A share of all iterations so far.
LINE = 16  # Spacing that keeps two threads' counters off one cache line.


class Epoch(Record):
    """The penalty and the counts of one shard's iterations between two restarts."""

    rho: float
    next_rho: float
    accelerated: bool
    iterations: int
    barriers: int


@by_reference
class Shard(NamedTuple):
    """One thread's share of the factor graph, with its iterate and its anchor."""

    at: Epoch
    thread: int
    threads: int
    goods: Ints
    blocks: Longs
    bids: Ints
    z: Singles
    anchor: Singles
    tau: Singles
    anchor_tau: Singles
    w: Singles
    terms: Singles
    # Shared by all threads. `sums` and `notes` have two halves, which alternate.
    pull: Singles  # theta / d
    inverse_degree: Singles
    sums: Singles
    notes: Floats
    arrived: Longs


@kernel
def fill_shard(
    shard: Shard, problem: Problem, members: Ints, cursor: Longs, offsets: Floats, taus: Floats
) -> None:
    """Lay out the edges, each at its bid's offset plus its good's tau. `cursor` is -1 off the shard."""
    for edge in range(len(shard.z)):
        shard.z[edge], shard.bids[edge] = FAR, len(members)
    for member, bid in enumerate(members):
        for good in bundle(problem, bid):
            edge = cursor[good]
            if edge >= 0:
                shard.z[edge], shard.bids[edge] = offsets[member] + taus[good], member
                cursor[good] += WIDTH
    for lane, good in enumerate(shard.goods):
        shard.tau[lane] = taus[good]
    for block in range(len(shard.blocks) - 1):
        _settle(shard, block, spread_like(shard.z, 0.0), spread_like(shard.z, 0.0))


@inline
def _settle(shard: Shard, block: int, mass: Lanes, count: Lanes) -> Lanes:
    """Newton's method for a block's thresholds, given the z above the old ones: sum and number."""
    for _ in range(MAX_NEWTON_STEPS):
        tau = larger((mass - 1.0) / larger(count, 1.0), 0.0)
        before = count
        mass = count = spread_like(shard.z, 0.0)
        for edge in range(shard.blocks[block], shard.blocks[block + 1], WIDTH):
            z = load(shard.z, edge)
            over = above(z, tau)
            mass, count = where(over, mass + z, mass), where(over, count + 1.0, count)
        if not (above(before, count) | above(count, before)):
            break
    store(shard.tau, block * WIDTH, tau)
    return tau


@inline
def _row(shard: Shard, thread: int) -> int:
    return (shard.at.barriers & 1) * shard.threads + thread


@inline
def _add_up(shard: Shard, block: int, tau: Lanes, reflect: bool, sums: Singles) -> None:
    first, end = shard.blocks[block], shard.blocks[block + 1]
    for edge in range(first, end, WIDTH):
        z = load(shard.z, edge)
        q = larger(z - tau, 0.0)
        store(shard.terms, edge - first, q * 2.0 - z if reflect else q)
    bids = shard.bids[first:end]
    for edge in range(len(bids)):
        sums[np.uint32(bids[edge])] += shard.terms[edge]


@inline
def _clear_sums(shard: Shard) -> int:
    start = _row(shard, shard.thread) * len(shard.w)
    for bid in range(0, len(shard.w), WIDTH):
        store(shard.sums, start + bid, 0.0)
    return start


@helper
def _meet(shard: Shard, first: float, second: float) -> tuple[float, float]:
    """Wait for all threads. Each brings two numbers, and gets the same two totals."""
    at = shard.at
    shard.notes[_row(shard, shard.thread) * LINE] = first
    shard.notes[_row(shard, shard.thread) * LINE + 1] = second
    atomic_store(shard.arrived, shard.thread * LINE, at.barriers + 1)
    first = second = 0.0
    for thread in range(shard.threads):
        while atomic_load(shard.arrived, thread * LINE) <= at.barriers:
            pass
        first += shard.notes[_row(shard, thread) * LINE]
        second += shard.notes[_row(shard, thread) * LINE + 1]
    at.barriers += 1
    return first, second


@helper
def _agree(shard: Shard, pull: float, first: float, second: float) -> tuple[float, float]:
    """Meet, and then set w from all threads' sums."""
    start, width = _row(shard, 0) * len(shard.w), len(shard.w)
    totals = _meet(shard, first, second)
    for bid in range(0, width, WIDTH):
        sums = load(shard.sums, start + bid)
        for thread in range(1, shard.threads):
            sums += load(shard.sums, start + thread * width + bid)
        store(shard.w, bid, sums * load(shard.inverse_degree, bid) + load(shard.pull, bid) * pull)
    return totals


@helper
def _begin(shard: Shard) -> None:
    """Keep q and the good prices through a change of penalty, and drop the anchor."""
    sums, rescale = shard.sums[_clear_sums(shard) :], shard.at.rho / shard.at.next_rho
    shard.at.rho = shard.at.next_rho
    for block in range(len(shard.blocks) - 1):
        tau = load(shard.tau, block * WIDTH)
        for edge in range(shard.blocks[block], shard.blocks[block + 1], WIDTH):
            z = load(shard.z, edge)
            q = larger(z - tau, 0.0)
            z = larger(q + (z - q) * rescale, FAR)
            store(shard.z, edge, z)
            store(shard.anchor, edge, z)
        store(shard.tau, block * WIDTH, tau * rescale)
        store(shard.anchor_tau, block * WIDTH, tau * rescale)
        _add_up(shard, block, tau * rescale, True, sums)


@helper
def _iterate(shard: Shard, stride: float, keep: float, reflect: bool) -> float:
    """One iteration on this shard. Returns the squared size of w - q."""
    sums = shard.sums[_clear_sums(shard) :]
    steps = spread_like(shard.z, 0.0)
    for block in range(len(shard.blocks) - 1):
        tau = load(shard.tau, block * WIDTH)
        mass = count = spread_like(shard.z, 0.0)
        for edge in range(shard.blocks[block], shard.blocks[block + 1], WIDTH):
            z, anchor = load(shard.z, edge), load(shard.anchor, edge)
            step = gather(shard.bids, edge, shard.w) - larger(z - tau, 0.0)
            steps += step * step
            z = anchor + (z + step * stride - anchor) * keep
            store(shard.z, edge, z)
            over = above(z, tau)
            mass, count = where(over, mass + z, mass), where(over, count + 1.0, count)
        _add_up(shard, block, _settle(shard, block, mass, count), reflect, sums)
    return total(steps)


@helper
def _shifts(shard: Shard) -> tuple[float, float]:
    """How far q, and the rest of z, have moved in this epoch: both squared."""
    primal = dual = spread_like(shard.z, 0.0)
    for block in range(len(shard.blocks) - 1):
        tau, old_tau = load(shard.tau, block * WIDTH), load(shard.anchor_tau, block * WIDTH)
        for edge in range(shard.blocks[block], shard.blocks[block + 1], WIDTH):
            z, old = load(shard.z, edge), load(shard.anchor, edge)
            q_shift = larger(z - tau, 0.0) - larger(old - old_tau, 0.0)
            rest_shift = z - old - q_shift
            primal += q_shift * q_shift
            dual += rest_shift * rest_shift
    return total(primal), total(dual)


@helper
def _run_epoch(shard: Shard, longest: int, meter: Meter) -> bool:
    """False if a thread's meter ran out. All threads see the same totals, so they stop together."""
    at = shard.at
    _begin(shard)
    _agree(shard, 1 / at.rho, 0.0, 0.0)
    first = last = np.inf
    stops = 0.0
    for count in range(1, longest + 1):
        stride, keep = (2.0, count / (count + 1)) if at.accelerated else (1.0, 1.0)
        step = _iterate(shard, stride, keep, True)
        at.iterations += 1
        spend(meter, 300 + 5 * len(shard.z) // 2 + len(shard.w) // 4)
        step, stops = _agree(shard, 1 / at.rho, step, 1.0 * exhausted(meter))
        if count == 1:
            first = step
        if stops or (at.accelerated and (step <= 0.04 * first or last < step <= 0.64 * first)):
            break
        last = step
    _iterate(shard, 1.0, 1.0, False)
    primal, dual = _shifts(shard)
    primal, dual = _agree(shard, 0.0, primal, dual)
    if primal > 1e-20 and dual > 1e-20:
        change = min(max((dual / primal) ** 0.25, 0.25), 4.0)
        at.next_rho = min(max(at.rho * change, 1e-5), 1e5)
    at.iterations += 1
    spend(meter, 5 * len(shard.z))
    return not stops


@kernel
def run_epochs(shard: Shard, earlier: int, least: int, meter: Meter) -> None:
    """Run whole epochs of `least` iterations in all. At the end, `w` holds each bid's mean q."""
    shard.at.iterations = 0
    while shard.at.iterations < least:
        longest = int(EPOCH_SHARE * (earlier + shard.at.iterations))
        if not _run_epoch(shard, min(max(longest, SHORTEST_EPOCH), LONGEST_EPOCH), meter):
            return
