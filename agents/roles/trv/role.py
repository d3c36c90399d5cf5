"""The TRV agent of Qiao and colleagues: a weak bound that costs almost nothing."""

import math

import numpy as np

from bidboard.agents.roles.contract import Features, ModelName
from bidboard.agents.roles.local.packing import ranked
from bidboard.agents.roles.search.role import Search
from bidboard.agents.roles.search.searcher import Searcher, SearchNode, SearchTask, free_bids
from bidboard.agents.roles.search.trail import new_trail
from bidboard.agents.roles.trv.kernel import Counters, search
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import segments
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, demand_of, numbers, restrict
from bidboard.market.rounding import UNIT


class TrvSearcher(Searcher):
    """The driver of the TRV kernel."""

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


class Trv(Search):
    """`trv` searches under a weak but cheap bound: the sum of each good's best price per good."""

    trusted = True

    @staticmethod
    def bound(problem: Problem, node: SearchNode | Subproblem, meter: Meter | None = None) -> float:
        """That bound on one node, for use in a `Search` of your own."""
        free, revenue = free_bids(problem, node)
        sizes, best = problem.starts[free + 1] - problem.starts[free], np.zeros(problem.n_goods)
        goods = problem.goods[segments(problem.starts, free)]
        np.maximum.at(best, goods, np.repeat(problem.prices[free] / sizes, sizes))
        if meter is not None:
            meter.spend(25_000 + 10 * len(goods))
        return revenue + float(best.sum()) * (1 + 2 * UNIT * (problem.n_goods + 2))

    def _new_searcher(self, model: ModelName) -> Searcher:
        return TrvSearcher()

    def first_guess(self, features: Features) -> float:
        # It visits a good share of all allocations.
        fitting = 1 + features.bids * max(1 - features.conflict, 0.01)
        return 1e-5 * features.bids * math.exp(min(fitting / 20, 30))
