"""Finds a few bids and goods that hold a problem together, after Hamann and Strasser's FlowCutter.

Bids and goods are the vertices of one graph, and each can carry one unit of flow. Two far bids are
the first terminals. The largest flow between the two sides' terminals equals the smallest separator.
The side that reaches less then makes a terminal of one vertex of its separator, if it can one that
lets no more flow through. So for each size, the separator gets as balanced as it will go.

A vertex `v` has two states in a side's search: it is entered at `2 * v` and left from `2 * v + 1`.
Invariants:
- Unless `v` is a terminal, `toward[side][v]` is the next vertex on its path to that side, or -1.
- `queue[side]` lists the states that the side reaches with the present flow. Its separator is the
  vertices that it enters and cannot leave, and `border[side]` holds all of those.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Ints, Longs
from bidboard.market.jit import by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Demand, Problem, all_bids, bids_for, demand_of

LARGEST = 12
NO_SIDE = -1


@by_reference
class _Flow(NamedTuple):
    """The graph, the flow through it, and the searches from its two sides.

    The arrays that are by side hold side 0's entries, then side 1's.
    """

    graph: Demand
    n_vertices: int
    terminal: Ints
    toward: Ints
    reached: Flags
    came_from: Ints
    queue: Ints
    n_queued: Longs
    border: Ints
    n_border: Longs
    found: Ints  # A row of `LARGEST` for each size of separator, filled up with -1.


def separators(problem: Problem, starts: list[int], meter: Meter) -> list[tuple[Ints, Ints]]:
    """Separators as their bids and their goods, from one search for each of the bids `starts`."""
    n_bids, demand = len(problem.prices), demand_of(problem, all_bids(problem))
    n = n_bids + problem.n_goods
    graph = Demand(
        np.concatenate((problem.starts[:-1], demand.starts + len(problem.goods))),
        np.concatenate((problem.goods + np.int32(n_bids), demand.bids)),
    )
    meter.spend(30_000 + 6 * len(problem.goods))
    found = {}
    for start in starts:
        flow = _Flow(
            graph=graph,
            n_vertices=n,
            terminal=np.full(n, NO_SIDE, np.int32),
            toward=np.full(2 * n, -1, np.int32),
            reached=np.zeros(4 * n, np.bool_),
            came_from=np.empty(2 * n, np.int32),
            queue=np.empty(4 * n, np.int32),
            n_queued=np.zeros(2, np.int64),
            border=np.empty(2 * n, np.int32),
            n_border=np.zeros(2, np.int64),
            found=np.full(LARGEST * LARGEST, -1, np.int32),
        )
        _search(flow, start, n_bids, meter)
        rows = flow.found.reshape(LARGEST, LARGEST)
        for row in rows[rows[:, 0] >= 0]:
            found[frozenset(row.tolist())] = row[row >= 0]
    return [(row[row < n_bids], row[row >= n_bids] - np.int32(n_bids)) for row in found.values()]


@inline
def _reach(flow: _Flow, side: int, state: int, came_from: int) -> bool:
    """True if the state is new, and belongs to a terminal of the other side."""
    n = flow.n_vertices
    if flow.reached[2 * n * side + state]:
        return False
    flow.reached[2 * n * side + state], flow.came_from[state] = True, came_from
    flow.queue[2 * n * side + flow.n_queued[side]] = state
    flow.n_queued[side] += 1
    return bool(flow.terminal[state >> 1] == 1 - side)


@helper
def _spread(flow: _Flow, side: int, head: int, meter: Meter) -> bool:
    """Search on from a place in the queue. True if that ends at the other side."""
    n = flow.n_vertices
    while head < flow.n_queued[side]:
        state = flow.queue[2 * n * side + head]
        vertex, head = state >> 1, head + 1
        before = flow.toward[n * side + vertex]
        if state & 1:
            neighbours = bids_for(flow.graph, vertex)
            spend(meter, 12 + len(neighbours))
            for neighbour in neighbours:
                if _reach(flow, side, 2 * neighbour, state):
                    return True
            if before >= 0:
                _reach(flow, side, 2 * vertex, state)
        elif before < 0:
            _reach(flow, side, state + 1, state)
        elif flow.terminal[vertex] != side:
            flow.border[n * side + flow.n_border[side]] = vertex
            flow.n_border[side] += 1
            if _reach(flow, side, 2 * before + 1, state):
                return True
    return False


@helper
def _spread_anew(flow: _Flow, side: int, meter: Meter) -> bool:
    n = flow.n_vertices
    for place in range(flow.n_queued[side]):
        flow.reached[2 * n * side + flow.queue[2 * n * side + place]] = False
    flow.n_queued[side] = flow.n_border[side] = 0
    for vertex in range(n):
        if flow.terminal[vertex] == side:
            _reach(flow, side, 2 * vertex, -1)
            _reach(flow, side, 2 * vertex + 1, -1)
    spend(meter, n)
    return _spread(flow, side, 0, meter)


@helper
def _augment(flow: _Flow) -> None:
    """Send a unit along the path by which side 0 has just come to side 1."""
    n, state = flow.n_vertices, flow.queue[flow.n_queued[0] - 1]
    while flow.came_from[state] >= 0:
        to, source = state >> 1, flow.came_from[state] >> 1
        if to != source and not state & 1:
            flow.toward[to], flow.toward[n + source] = source, to
        elif to != source:  # Against a unit that went the other way.
            if flow.toward[source] == to:
                flow.toward[source] = -1
            if flow.toward[n + to] == source:
                flow.toward[n + to] = -1
        state = flow.came_from[state]


@helper
def _farthest_bid(flow: _Flow, start: int, n_bids: int, meter: Meter) -> int:
    flow.terminal[start] = 0
    _spread_anew(flow, 0, meter)
    flow.terminal[start] = NO_SIDE
    place = flow.n_queued[0] - 1
    while flow.queue[place] >> 1 >= n_bids:
        place -= 1
    return int(flow.queue[place] >> 1)


@helper
def _next_terminal(flow: _Flow, side: int) -> int:
    """A vertex of the side's separator, or -1. Afterwards its border is just that separator."""
    n, kept, best = flow.n_vertices, 0, -1
    for place in range(flow.n_border[side]):
        vertex = flow.border[n * side + place]
        if not flow.reached[2 * n * side + 2 * vertex + 1]:
            flow.border[n * side + kept] = vertex
            kept += 1
    flow.n_border[side] = kept
    for place in range(kept):
        vertex = flow.border[n * side + place]
        if not flow.reached[2 * n * (1 - side) + 2 * vertex]:
            return int(vertex)
        if best < 0:
            best = vertex
            for neighbour in bids_for(flow.graph, vertex):
                if flow.terminal[neighbour] == 1 - side:
                    best = -1
    return int(best)


@kernel
def _search(flow: _Flow, start: int, n_bids: int, meter: Meter) -> None:
    n, far, size = flow.n_vertices, _farthest_bid(flow, start, n_bids, meter), 0
    if far == start:
        return
    flow.terminal[start], flow.terminal[far] = 0, 1
    while True:
        while _spread_anew(flow, 0, meter):
            size += 1
            if size > LARGEST or exhausted(meter):
                return
            _augment(flow)
        _spread_anew(flow, 1, meter)
        while True:
            side = int(flow.n_queued[1] < flow.n_queued[0])
            vertex = _next_terminal(flow, side)
            if vertex < 0 or flow.reached[2 * n * (1 - side) + 2 * vertex]:
                break
            flow.terminal[vertex] = side
            head = flow.n_queued[side]
            _reach(flow, side, 2 * vertex + 1, -1)
            _spread(flow, side, head, meter)
        for place in range(min(flow.n_border[side], LARGEST)):
            flow.found[LARGEST * (size - 1) + place] = flow.border[n * side + place]
        if vertex < 0 or 3 * flow.n_queued[side] > 2 * n:  # A third of all states.
            return
        flow.terminal[vertex] = side
