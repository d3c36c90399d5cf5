"""Chooses the bid to branch on, by how far each choice would lower the two children's bounds.

A pseudo-cost is the fall of the bound per unit that a bid's value is moved, as seen so far. Until
a bid has some, both children are tried for a few pivots.

Falls tell only of the next level, so they are weighted by a bid's lasting effect. A dear bid takes
many rivals with it. A bid with a short row in the inverse moves the prices far when it is moved. And
to accept one that nearly wins leads to good allocations soon.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.lp.basis import compute_values, restore
from bidboard.agents.roles.lp.simplex import optimise, safe_bound
from bidboard.agents.roles.lp.tableau import Tableau, kill, sell
from bidboard.market.arrays import Floats, Ints
from bidboard.market.jit import Record, by_reference, helper, inline
from bidboard.market.jit.intrinsics import atomic_load
from bidboard.market.jit.meter import Meter, spend

FRACTIONAL = 1e-6
PROBE_PIVOTS, THOROUGH_PIVOTS = 12, 30
TAIL = 60.0  # Fitted to the sizes of whole trees. See `accept_share`.


class Decision(Record):
    """The bid to branch on, with what each branch is expected to cost."""

    bid: int
    value: float
    accept_fall: float
    reject_fall: float
    accept_bound: float  # Safe bounds on the live bids' revenue, where a probe found them.
    reject_bound: float
    thorough: bool  # Near the top of a large tree, where a good choice is worth many probes.


@by_reference
class Branching(NamedTuple):
    """The pseudo-costs and the candidates from which a decision is made.

    `falls` and `counts` hold two entries per bid, for rejecting and accepting, then two totals.
    Agents pool them between jobs, through `PseudoCosts`.
    """

    decision: Decision
    falls: Floats
    counts: Floats
    bias: Floats  # Scales each bid's score. A nagger's is random. It is a plain search's order.
    bids: Ints
    values: Floats
    scores: Floats


def new_branching(n_bids: int, room: int) -> Branching:
    return Branching(
        decision=Decision.new(),
        falls=np.zeros(2 * n_bids + 2),
        counts=np.zeros(2 * n_bids + 2),
        bias=np.ones(n_bids),
        bids=np.empty(room, np.int32),
        values=np.empty(room),
        scores=np.empty(room),
    )


@inline
def _fall(before: float, after: float) -> float:
    """A rise, or what is no number, says nothing about a bid."""
    return before - after if 0 < before - after < np.inf else 0.0


@inline
def observe(
    branching: Branching, bid: int, accepted: bool, value: float, before: float, after: float
) -> float:
    """Learn from the objective of a node and of its child. Returns the fall."""
    fall = _fall(before, after)
    distance = 1 - value if accepted else value
    if distance > FRACTIONAL:
        for entry in (2 * bid + accepted, len(branching.falls) - 2 + accepted):
            branching.falls[entry] += fall / distance
            branching.counts[entry] += 1
    return fall


@inline
def _expected(lp: Tableau, branching: Branching, bid: int, accepted: bool, value: float) -> float:
    distance = 1 - value if accepted else value
    entry = 2 * bid + accepted
    if branching.counts[entry] == 0:
        entry = len(branching.falls) - 2 + accepted
        if branching.counts[entry] == 0:
            return float(distance * lp.problem.prices[bid] / lp.at.scale)
    return float(distance * branching.falls[entry] / branching.counts[entry])


@inline
def _score(accept_fall: float, reject_fall: float, gap: float) -> float:
    return (min(accept_fall, gap) + 1e-4 * gap) * (min(reject_fall, gap) + 1e-4 * gap)


@inline
def _lasting(lp: Tableau, branching: Branching, bid: int, value: float) -> float:
    """The powers were fitted to the work for whole trees, which they lower by a third."""
    price, length = lp.problem.prices[bid] / lp.at.scale, np.sqrt(lp.weight[lp.position_of[bid]])
    return float(branching.bias[bid] * price**3 * value**2 / length)


@helper
def _probe(
    lp: Tableau, frame: Floats, bid: int, accept: bool, target: float, pivots: int, meter: Meter
) -> tuple[float, float]:
    """The objective and the safe bound of one child after a few pivots. Restores the node."""
    price = lp.problem.prices[bid] if accept else 0.0
    if accept:
        sell(lp, bid, meter)
    else:
        kill(lp, bid)
    compute_values(lp, meter)
    optimise(lp, target - price / lp.at.scale, lp.at.pivots + pivots, True, meter)
    objective, bound = lp.at.objective + price / lp.at.scale, safe_bound(lp, meter) + price
    restore(lp, frame, meter)
    return objective, bound


@helper
def choose(lp: Tableau, branching: Branching, frame: Floats, needed: float, meter: Meter) -> None:
    """Fill in the decision. `frame` holds the node, and its live bids must earn over `needed`.

    The first candidate is taken whatever its score, so nothing of another node's decision is left.
    """
    decision, at = branching.decision, lp.at
    objective, target = at.objective, needed / at.scale
    gap = max(objective - target, 1e-12)
    count = 0
    for position in range(at.n_basic):
        bid, value = lp.basic[position], lp.value[position]
        if FRACTIONAL < value < 1 - FRACTIONAL and lp.column_of[bid] >= 0:
            falls = (
                _expected(lp, branching, bid, True, value),
                _expected(lp, branching, bid, False, value),
            )
            branching.bids[count], branching.values[count] = bid, value
            branching.scores[count] = _score(falls[0], falls[1], gap) * _lasting(
                lp, branching, bid, value
            )
            count += 1
    spend(meter, 12 * at.n_basic)
    if count == 0:
        decide_on(lp, branching, first_live_bid(lp, lp.problem.prices), 0.5)
        return
    # Probing pays off in a large tree, and the branchings so far are the best guess at its size.
    seen = int(branching.counts[len(branching.counts) - 1])
    breadth, trusted_after, pivots = 1 + (seen > 100), 1 + (seen > 2000), PROBE_PIVOTS
    if decision.thorough:
        breadth, trusted_after, pivots = 16, 1 << 30, THOROUGH_PIVOTS
    best_score = 0.0
    for attempt in range(min(count, breadth)):
        index = 0
        for other in range(count):
            if branching.scores[other] > branching.scores[index]:
                index = other
        bid, value, score = branching.bids[index], branching.values[index], branching.scores[index]
        branching.scores[index] = -1.0
        reliable = min(branching.counts[2 * bid], branching.counts[2 * bid + 1]) >= trusted_after
        if reliable or atomic_load(meter.stop, 0):
            if attempt == 0 or score > best_score:
                best_score = score
                decide_on(lp, branching, bid, value)
            continue
        accepted, accept_bound = _probe(lp, frame, bid, True, target, pivots, meter)
        rejected, reject_bound = _probe(lp, frame, bid, False, target, pivots, meter)
        accept_fall = observe(branching, bid, True, value, objective, accepted)
        reject_fall = observe(branching, bid, False, value, objective, rejected)
        score = _score(accept_fall, reject_fall, gap) * _lasting(lp, branching, bid, value)
        if attempt == 0 or score > best_score:
            best_score = score
            decision.bid, decision.value = bid, value
            decision.accept_fall, decision.reject_fall = accept_fall, reject_fall
            decision.accept_bound, decision.reject_bound = accept_bound, reject_bound
    at.objective = objective


@helper
def decide_on(lp: Tableau, branching: Branching, bid: int, value: float) -> None:
    decision = branching.decision
    decision.bid, decision.value = bid, value
    decision.accept_fall = _expected(lp, branching, bid, True, value)
    decision.reject_fall = _expected(lp, branching, bid, False, value)
    decision.accept_bound = decision.reject_bound = np.inf


@inline
def first_live_bid(lp: Tableau, scores: Floats) -> int:
    """In the order of falling scores."""
    first = -1
    for bid in lp.columns[: lp.at.n_columns]:
        if bid >= 0 and (first < 0 or scores[bid] > scores[first]):
            first = bid
    return first


@inline
def accept_share(decision: Decision, weakness: float) -> float:
    """The accepting child's part of the subtree, if the same falls repeated all the way down.

    That is s, where s = (1 - s) ** (accept fall / reject fall). They do not repeat where the bound
    is weak: the bids whose rejection lowers it most go first, and a long tail of others follows.
    `weakness` is the node's gap as a share of its bound.
    """
    ratio = (decision.accept_fall + 1e-12) / (decision.reject_fall + 1e-12)
    ratio = min(max(ratio * (1 + TAIL * weakness**2), 1e-3), 1e4)
    low, high = 0.0, 1.0
    for _ in range(14):
        share = (low + high) / 2
        if share < (1 - share) ** ratio:
            low = share
        else:
            high = share
    return (low + high) / 2


class PseudoCosts:
    """The `falls` and `counts` of all searches on a board, by its bids. Only for the trio thread.

    Each job works on a copy, so that it sees nothing of the jobs that run beside it.
    """

    def __init__(self) -> None:
        self._table: Floats | None = None
        self._lent: dict[int, tuple[Ints, Floats, Floats]] = {}

    def lend(self, agent: int, names: Ints, n_bids: int) -> Floats:
        """The two arrays, one after the other, for a tableau of the bids `names`."""
        if self._table is None:
            self._table = np.zeros((2, n_bids + 1, 2))
        rows = np.append(names, n_bids)
        lent = self._table.take(rows, axis=1)
        self._lent[agent] = rows, lent.copy(), lent
        return lent.reshape(-1)

    def take_back(self, agent: int, finished: bool) -> None:
        if (loan := self._lent.pop(agent, None)) and finished and self._table is not None:
            rows, before, after = loan
            self._table[:, rows] += np.where(np.isfinite(after), after, before) - before
