"""Solves a small set of bids with the `lp` role's search, away from the board."""

import math

from bidboard.agents.roles.lp.relaxation import RootTableau
from bidboard.agents.roles.lp.searcher import search_with_room
from bidboard.agents.roles.search.audit import raise_any_flaw, watch
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.tolerance import cutoff_of
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, demand_counts, numbers, restrict


class ExactSearch:
    """A search among `bids` for an allocation above a revenue, over as many calls as it takes.

    It may end `finished` and not `proved`, if it has no room to go deeper.
    """

    def __init__(
        self, problem: Problem, bids: Ints, meter: Meter, witness: Witness | None = None
    ) -> None:
        counts = demand_counts(problem, bids)
        counts[problem.goods[problem.starts[bids]]] += 1  # Every bid must keep a good.
        local, _ = restrict(problem, bids, numbers(counts > 1))
        self._root = root = RootTableau(local, NO_BIDS, NO_BIDS, meter)
        self._bids = bids[root.order]
        root.trail.at.n_one_of, root.state.progress.top_bound = -1, math.inf
        watch(root.trail, witness and witness.among(bids), root.order)
        self.finished = self.proved = False
        meter.spend(50_000 + 5 * len(local.goods))

    def run(self, to_beat: float, step: float, meter: Meter) -> Ints | None:
        root, at = self._root, self._root.trail.at
        at.incumbent, at.step, at.n_best = max(at.incumbent, to_beat), step, -1
        at.cutoff = cutoff_of(at.incumbent, step)
        while not self.finished and not meter.exhausted:
            root.state = search_with_room(root.lp, root.state, root.trail, meter)
            self.proved = bool(at.done)
            self.finished = self.proved or bool(at.cramped)
            if root.state.progress.bound_only and root.finished and not self.finished:
                root.state.progress.bound_only = root.lp.at.long_steps = False
        raise_any_flaw(root.trail, self._bids)
        return self._bids[root.trail.best[: at.n_best]] if at.n_best >= 0 else None
