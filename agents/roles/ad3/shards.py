"""Lays a working set of bids out as one shard per thread."""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.ad3.kernel import LINE, Epoch, Shard, fill_shard
from bidboard.market.arrays import Floats, Ints, Longs, Singles, aligned, offsets
from bidboard.market.jit.lanes import WIDTH, padded
from bidboard.market.problem import Problem, demand_counts


class Layout(NamedTuple):
    """What all shards have in common. Prices are divided by a scale."""

    members: Ints
    counts: Longs
    goods: Ints  # Those that members ask for, the most asked for first.
    offsets: Floats
    taus: Floats
    pull: Singles
    inverse_degree: Singles
    sums: Singles
    notes: Floats
    arrived: Longs


def lay_out(
    problem: Problem,
    members: Ints,
    scale: float,
    values: Floats,
    slack: Floats,
    taus: Floats,
    threads: int,
) -> Layout:
    """Start from the fixed point's form: z = value + tau + the bid's share of its `slack`."""
    degrees = problem.starts[members + 1] - problem.starts[members]
    width = padded(len(members) + 1)
    pull, inverse_degree = aligned(width, np.float32), aligned(width, np.float32)
    inverse_degree[: len(members)] = 1 / degrees
    pull[: len(members)] = problem.prices[members] / scale / degrees
    counts = demand_counts(problem, members)
    asked = np.flatnonzero(counts)
    return Layout(
        members=members,
        counts=counts,
        goods=asked[
            np.argsort(-counts[asked].clip(max=32767).astype(np.int16), kind="stable")
        ].astype(np.int32),
        offsets=values + slack / degrees,
        taus=taus,
        pull=pull,
        inverse_degree=inverse_degree,
        sums=aligned(2 * threads * width, np.float32),
        notes=np.zeros(2 * threads * LINE),
        arrived=np.zeros(threads * LINE, np.int64),
    )


def new_shard(problem: Problem, layout: Layout, thread: int, threads: int) -> Shard:
    """Blocks of goods are dealt out in turn, which gives the shards about equal work."""
    goods = layout.goods[np.arange(len(layout.goods)) // WIDTH % threads == thread]
    lanes = np.arange(len(goods))
    depths = np.maximum.reduceat(layout.counts[goods], lanes[::WIDTH]) if len(goods) else lanes
    blocks = offsets(depths * WIDTH)
    cursor = np.full(problem.n_goods, -1, np.int64)
    cursor[goods] = blocks[lanes // WIDTH] + lanes % WIDTH
    n_edges = int(blocks[-1])
    shard = Shard(
        at=Epoch.new(),
        thread=thread,
        threads=threads,
        goods=goods,
        blocks=blocks,
        bids=aligned(n_edges, np.int32),
        z=aligned(n_edges, np.float32),
        anchor=aligned(n_edges, np.float32),
        tau=aligned(padded(len(goods)), np.float32),
        anchor_tau=aligned(padded(len(goods)), np.float32),
        w=aligned(len(layout.pull), np.float32),
        terms=aligned(int(depths.max(initial=0)) * WIDTH, np.float32),
        pull=layout.pull,
        inverse_degree=layout.inverse_degree,
        sums=layout.sums,
        notes=layout.notes,
        arrived=layout.arrived,
    )
    fill_shard(shard, problem, layout.members, cursor, layout.offsets, layout.taus)
    return shard
