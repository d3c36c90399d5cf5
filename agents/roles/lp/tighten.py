"""The `tighten` role: solves the relaxation of one node that others search, or will."""

import attrs

from bidboard.agents.roles.contract import Job, Turn
from bidboard.agents.roles.lp.root import Root, Upkeep
from bidboard.agents.roles.lp.searcher import LpSearcher
from bidboard.agents.roles.search.searcher import SearchTask
from bidboard.agents.roles.targets import Tightener
from bidboard.blackboard.report import Outcome, Report
from bidboard.market.checks import truth
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem


@attrs.define(kw_only=True, eq=False, slots=False)
class Tighten(Tightener):
    """`tighten` is like `ad3`, but by the simplex method. It solves the root first, unless `lp` has.

    Attributes:
        plain: Whether it only bounds, as the advanced agents of the paper on functional parallelism do.
            It then rounds no allocations, and posts no prices that rule out bids.
    """

    trusted = True
    _method = "simplex"

    plain: bool = attrs.field(default=False, validator=truth)
    _searcher: LpSearcher | None = attrs.field(default=None, init=False, repr=False)

    def ready(self, turn: Turn) -> bool:
        root = Root.of(turn, self.plain)
        return root.needs_work(turn, Upkeep()) if root.relaxation is None else super().ready(turn)

    def claim(self, turn: Turn) -> Job:
        root, board = Root.of(turn, self.plain), turn.board
        if root.relaxation is None:
            return root.job(turn, Upkeep())
        last, node = self._node, self._mark(turn)
        fresh = node is not last
        task = SearchTask(
            subproblem=node.subproblem() if fresh else None,
            alive=board.alive,
            revenue=board.to_beat,
            step=board.step,
            note=root.relaxation,
            witness=board.witness_in(node),
        )
        return Job(self._bound, (task,), node)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        root = Root.of(turn, self.plain)
        if root.agent == turn.agent:
            root.job_finished(turn, outcome, Upkeep())
            if root.relaxation is not None:
                turn.board.tree.root.tightened_by |= {self._method}
        elif outcome is not None and self._searcher is not None and self._searcher.bounded:
            self._node = None

    def _bound(self, problem: Problem, meter: Meter, task: SearchTask) -> Report:
        self._searcher = self._searcher or LpSearcher(bound_only=True)
        found = self._searcher.run(problem, meter, task)
        bound = found.bound if found.keep else 0.0
        return attrs.evolve(found, bound=bound, branches=None, keep=False, nodes=1, prunes=0)
