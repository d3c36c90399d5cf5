"""The TRV agent of Qiao and colleagues: a weak bound that costs almost nothing."""

import math

import numpy as np

from bidboard.agents.roles.contract import Features
from bidboard.agents.roles.local.packing import ranked
from bidboard.agents.roles.search.role import SearchRole
from bidboard.agents.roles.search.searcher import Searcher, SearchTask
from bidboard.agents.roles.search.trail import new_trail
from bidboard.agents.roles.trv.kernel import Counters, search
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, demand_of, numbers, restrict
from bidboard.market.rounding import UNIT


class TrvSearcher(Searcher):
    def _open(
        self, problem: Problem, meter: Meter, task: SearchTask, subproblem: Subproblem
    ) -> None:
        live = numbers(candidates(problem, task.alive, subproblem))
        ratios = problem.prices / np.diff(problem.starts)
        names = ranked(live, ratios[live])
        local, _ = restrict(problem, names)
        demand = demand_of(local, all_bids(local))
        urgency = ratios[names]
        if task.shuffle:
            urgency = np.random.default_rng(task.shuffle).random(len(names))
        trail = new_trail(len(names), local.n_goods)
        self._counters = Counters(
            problem=local,
            demand=demand,
            # Raised by all that their sum over the goods can lose to rounding.
            ratios=ratios[names] * (1 + 2 * UNIT * (local.n_goods + 2)),
            urgency=urgency,
            blocks=np.zeros(len(names), np.int32),
            first=demand.starts[:-1].copy(),
            moved=np.empty(2 * len(local.goods), np.int64),
            logged=np.zeros(len(trail.accepted) + 2, np.int64),
        )
        self._begin(problem, subproblem, trail, names)
        meter.spend(10 * len(problem.prices) + 100 * len(names) + 8 * len(local.goods))

    def _advance(self, meter: Meter, task: SearchTask) -> None:
        search(self._counters, self.trail, meter)


class Trv(SearchRole):
    make_searcher = TrvSearcher

    def first_guess(self, features: Features) -> float:
        """It visits a good share of all allocations."""
        fitting = 1 + features.bids * max(1 - features.conflict, 0.01)
        return 1e-5 * features.bids * math.exp(min(fitting / 20, 30))
