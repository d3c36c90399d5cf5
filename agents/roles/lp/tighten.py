"""The `tighten` role: solves the relaxation of one node that others search, or will."""

from typing import ClassVar

import attrs

from bidboard.agents.roles.contract import Job, Kind, Role, Turn
from bidboard.agents.roles.lp.root import Root
from bidboard.agents.roles.lp.searcher import LpSearcher
from bidboard.agents.roles.search.searcher import SearchTask
from bidboard.agents.roles.targets import best_target
from bidboard.blackboard.report import Report
from bidboard.blackboard.tree import Node
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem


class Tighten(Role):
    kind: ClassVar[Kind] = "tighten"

    def __init__(self) -> None:
        self._searcher = LpSearcher(bound_only=True)
        self._node: Node | None = None
        self._name = ""

    def ready(self, turn: Turn) -> bool:
        root = Root.of(turn)
        if root.relaxation is None:
            return root.needs_work(turn)
        return self._unfinished() or best_target(turn, "tighten", self._name) is not None

    def claim(self, turn: Turn) -> Job:
        root, board, self._name = Root.of(turn), turn.board, turn.role
        if root.relaxation is None:
            board.tree.root.tightened_by |= {"tighten"}
            return root.job(turn)
        fresh = not self._unfinished()
        node = self._node = best_target(turn, "tighten", turn.role) if fresh else self._node
        assert node is not None
        node.tightened_by |= {"tighten"}
        task = SearchTask(
            subproblem=node.subproblem() if fresh else None,
            alive=board.alive,
            revenue=board.to_beat,
            step=board.step,
            note=root.relaxation,
            witness=board.witness_in(node),
        )
        return Job(self._bound, (task,), node)

    def leave(self, turn: Turn) -> None:
        Root.of(turn)
        self._node = None

    def _unfinished(self) -> bool:
        return self._node is not None and not self._node.closed and not self._searcher.bounded

    def _bound(self, problem: Problem, meter: Meter, task: SearchTask) -> Report:
        found = self._searcher.run(problem, meter, task)
        bound = found.bound if found.keep else 0.0
        return attrs.evolve(found, bound=bound, branches=None, keep=False, nodes=1, prunes=0)
