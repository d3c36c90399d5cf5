"""The AD3 agent: prices for the root first, then bounds for the nodes that others search below."""

from bidboard.agents.roles.ad3.job import Progress
from bidboard.agents.roles.ad3.relax import Point
from bidboard.agents.roles.contract import Features, Job, ModelName, Turn, model_name
from bidboard.agents.roles.engines import BOTH_MODELS, engine
from bidboard.agents.roles.targets import Tightener
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.tree import Node


class Ad3(Tightener):
    """`ad3` is a tightener that solves linear relaxations by AD³, a first-order method.

    It finds good prices for the root, and then bounds nodes that others search below. With several
    units it prices only the root, by a primal-dual method, and rounds an allocation from its point.
    """

    auction_models = BOTH_MODELS
    trusted = True
    _method = "first order"

    def compile_for(self, model: ModelName) -> None:
        engine("prices", model)

    def first_guess(self, features: Features) -> float:
        # Good prices close much of the gap, unless most bids conflict.
        fitting = 1.0 if features.multi_unit else max(1 - features.conflict, 0.1)
        return (0.02 + 2e-8 * features.bids * features.bundle_size) / fitting

    def ready(self, turn: Turn) -> bool:
        tree = turn.board.tree
        if model_name(turn.board.problem) == "multi-unit":
            return not turn.board.priced and self._target(turn) is tree.root
        leaves = () if turn.node else (tree.root, *tree.leased, tree.best_open())
        quick = any(leaf and self._method not in leaf.tightened_by for leaf in leaves)
        return quick or super().ready(turn)

    def claim(self, turn: Turn) -> Job:
        board, node = turn.board, self._mark(turn)
        start = board.start_for(node, turn.role)
        if start is None and board.prices is not None:
            start = Progress(-1, Point(board.prices), 0.0, False)
        args = (node.number, node.subproblem(), board.alive, board.cutoff, start, turn.mending)
        return Job(engine("prices", model_name(board.problem)), args, node, portable=True)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        if outcome is not None and (node := self._node) is not None:
            start = turn.board.start_for(node, turn.role)
            if start is None or start.node != node.number or start.settled:
                self._node = None

    def _new_target(self, turn: Turn) -> Node | None:
        root = turn.board.tree.root
        return super()._new_target(turn) if self._method in root.tightened_by else root
