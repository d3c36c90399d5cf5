"""PAR-AD3: the AD3 iteration of Cruz-Mencia and colleagues on edge-centric arrays.

The state is one value z per edge between a bid and a good. With prices theta, d goods in a bid,
and a penalty rho:

    q = each good's z, projected onto {q >= 0, sum q <= 1}: max(z - tau, 0) for a threshold tau
    w = each bid's mean of (2 q - z), plus theta / (rho d)
    z += w - q

Good prices are rho * tau. The accelerated form doubles the step, and pulls it back towards the
epoch's first z by 1 / (k + 2) (reflected Halpern iteration). An epoch ends when the step has shrunk
enough, or stops shrinking.

Each thread owns a shard of the goods. Its edges lie in blocks of `WIDTH` goods, one edge of each at
a time, so that a vector holds sixteen goods' thresholds and Newton's method needs no sorting. Short
lists are padded with edges at `FAR` that belong to a spare bid. A thread adds up its edges by bid
in a row of `sums`; after one barrier per iteration, every thread reads all rows.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.runtime.intrinsics import atomic_load, atomic_store
from bidboard.agents.runtime.lanes import (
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
from bidboard.agents.runtime.meter import Meter, exhausted, spend
from bidboard.blackboard.problem import Problem, bundle
from bidboard.market.arrays import Floats, Ints, Longs, Singles
from bidboard.market.jit import Record, by_reference, helper, inline, kernel

FAR = -1e20
MAX_NEWTON_STEPS = 16  # Rounding can keep an edge that lies on the threshold going in and out.
LINE = 16  # Spacing that keeps two threads' counters off one cache line.


class Epoch(Record):
    rho: float
    rescale: float  # The last penalty over this one.
    accelerated: bool
    longest: int
    iterations: int
    barriers: int
    primal_shift: float  # Squared distances from the epoch's first point.
    dual_shift: float


@by_reference
class Shard(NamedTuple):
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
def _agree(shard: Shard, pull: float, step: float, stop: bool) -> tuple[float, bool]:
    """Wait for all threads, then set w. Returns their total step, and whether any must stop."""
    at = shard.at
    shard.notes[_row(shard, shard.thread) * LINE] = step
    shard.notes[_row(shard, shard.thread) * LINE + 1] = stop
    atomic_store(shard.arrived, shard.thread * LINE, at.barriers + 1)
    step, stop = 0.0, False
    for thread in range(shard.threads):
        while atomic_load(shard.arrived, thread * LINE) <= at.barriers:
            pass
        step += shard.notes[_row(shard, thread) * LINE]
        stop |= shard.notes[_row(shard, thread) * LINE + 1] != 0
    first, width = _row(shard, 0) * len(shard.w), len(shard.w)
    for bid in range(0, width, WIDTH):
        sums = load(shard.sums, first + bid)
        for thread in range(1, shard.threads):
            sums += load(shard.sums, first + thread * width + bid)
        store(shard.w, bid, sums * load(shard.inverse_degree, bid) + load(shard.pull, bid) * pull)
    at.barriers += 1
    return step, stop


@helper
def _begin(shard: Shard) -> None:
    """Keep q and the good prices through a change of penalty, and drop the anchor."""
    sums, rescale = shard.sums[_clear_sums(shard) :], shard.at.rescale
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
def _measure_shift(shard: Shard) -> None:
    primal = dual = spread_like(shard.z, 0.0)
    for block in range(len(shard.blocks) - 1):
        tau, old_tau = load(shard.tau, block * WIDTH), load(shard.anchor_tau, block * WIDTH)
        for edge in range(shard.blocks[block], shard.blocks[block + 1], WIDTH):
            z, old = load(shard.z, edge), load(shard.anchor, edge)
            q_shift = larger(z - tau, 0.0) - larger(old - old_tau, 0.0)
            rest_shift = z - old - q_shift
            primal += q_shift * q_shift
            dual += rest_shift * rest_shift
    shard.at.primal_shift, shard.at.dual_shift = total(primal), total(dual)


@kernel
def run_epoch(shard: Shard, meter: Meter) -> None:
    """Iterate from the present z. At the end, `w` holds each bid's mean q."""
    at, pull = shard.at, 1 / shard.at.rho
    _begin(shard)
    _agree(shard, pull, 0.0, False)
    first = last = np.inf
    at.iterations = 0
    while True:
        at.iterations += 1
        if at.accelerated:
            step = _iterate(shard, 2.0, at.iterations / (at.iterations + 1), True)
        else:
            step = _iterate(shard, 1.0, 1.0, True)
        spend(meter, 100 + 3 * len(shard.z) // 2 + len(shard.w) // 4)
        step, stop = _agree(shard, pull, step, exhausted(meter))
        if at.iterations == 1:
            first = step
        shrunk = step <= 0.04 * first or last < step <= 0.64 * first
        if stop or at.iterations >= at.longest or (at.accelerated and shrunk):
            break
        last = step
    _iterate(shard, 1.0, 1.0, False)
    _agree(shard, 0.0, 0.0, False)
    _measure_shift(shard)
    at.iterations += 1
    spend(meter, 5 * len(shard.z))
