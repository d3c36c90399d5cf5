"""The LP agent of Qiao and colleagues: a strong bound, kept cheap by warm starts."""

import math

import attrs

from bidboard.agents.roles.contract import Features, Job, ModelName, Turn, model_name
from bidboard.agents.roles.engines import BOTH_MODELS, engine
from bidboard.agents.roles.lp.relaxation import Builder
from bidboard.agents.roles.lp.root import Root, Upkeep
from bidboard.agents.roles.lp.tableau import MAX_TIGHT
from bidboard.agents.roles.search.role import Search
from bidboard.agents.roles.search.searcher import Searcher, SearchNode, SearchTask, free_bids
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.tree import Node, Subproblem
from bidboard.market.jit.meter import Meter, new_meter, unbudgeted
from bidboard.market.problem import Problem


@attrs.define(kw_only=True, eq=False, slots=False)
class Lp(Upkeep, Search):
    """`lp` is a search that suits auctions in which few bids conflict, as with small bundles.

    Its bounds come from the linear relaxation, in which a fraction of a bid may win, and its first
    jobs on a board solve that for the root. It keeps a dense tableau, which is faster than `cut`'s
    sparse method up to about a thousand tight (sold-out) goods, and holds at most 1,536. Once the
    search looks long it adds clique cuts.

    With several units, it branches on how many of some similar bids win, if most bids have equals or
    ask for a good in one of a few very different sizes. Otherwise it adds rounding cuts, if they close
    a fifth of the gap.

    Attributes:
        cuts_after: Cuts are tried once the search has taken this many times the cost of its root, and
            is expected to take much more.
        restart_below: If less than this share of the tree is closed by then, the search starts again
            under the cuts.
        rebuild_at: A smaller relaxation is built once only this share of its bids is alive.
    """

    auction_models = BOTH_MODELS
    trusted = True

    @staticmethod
    def bound(problem: Problem, node: SearchNode | Subproblem, meter: Meter | None = None) -> float:
        """The relaxation's bound on one node, for use in a `Search` of your own.

        It solves from nothing each time, whatever is left of the meter's budget, so it is much slower
        than the role `lp`.
        """
        (free, revenue), meter = free_bids(problem, node), unbudgeted(meter or new_meter())
        if not len(free):
            return revenue
        builder = Builder(free, None, cuts=False, plain=True)
        report = builder.run(problem, meter, 0.0, 0.0)
        while builder.relaxation is None and not meter.exhausted:
            report = builder.run(problem, meter, builder.revenue, 0.0)
        return revenue + max(report.bound, builder.revenue)

    def first_guess(self, features: Features) -> float:
        # Its tableau is dense, and its bound is weak where most bids conflict.
        tight = min(features.goods, features.bids) / MAX_TIGHT
        if features.multi_unit:
            return 1e-5 * features.bids * max(tight, 1) ** 3
        size = features.bids * max(features.bids / 3000, 1) ** 2 * max(tight / 2, 1) ** 3
        return 5e-4 + 1e-5 * size * math.exp(7 * features.conflict**2)

    def ready(self, turn: Turn) -> bool:
        if (root := self._root(turn)) is None:
            return super().ready(turn)
        return root.needs_work(turn, self) or (root.relaxation is not None and super().ready(turn))

    def claim(self, turn: Turn) -> Job:
        if (root := self._root(turn)) is not None:
            root.players[turn.role] = None
            if root.needs_work(turn, self):
                return root.job(turn, self)
        return self._search(turn, self._order(turn))

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        if (root := self._root(turn)) is not None:
            root.job_finished(turn, outcome, self)

    def _root(self, turn: Turn) -> Root | None:
        """None if its search shares no relaxation."""
        shares = self._own_kernel and model_name(turn.board.problem) == "single-unit"
        return Root.of(turn, self._plain) if shares else None

    def _order(self, turn: Turn) -> int:
        """A seed to reorder the search by, or 0."""
        return 0

    def _new_searcher(self, model: ModelName) -> Searcher:
        searcher: Searcher = engine("searcher", model)()
        return searcher

    def _adapted(self, turn: Turn, node: Node, task: SearchTask) -> SearchTask:
        root = self._root(turn)
        if root is None or root.relaxation is None:
            return task
        costs = root.costs.lend(turn.agent, root.relaxation.names, len(turn.board.problem.prices))
        return attrs.evolve(task, note=root.relaxation, hints=costs)


class ReorderedLp(Lp):
    """`lp-reordered` is `lp`, with its parameters, but branches in a random order as a nagger does."""

    auction_models = ("single-unit",)
    trusted = True
    _shuffle = 0

    def _order(self, turn: Turn) -> int:
        self._shuffle = self._shuffle or int(turn.rng.integers(1, 1 << 62))
        return self._shuffle
