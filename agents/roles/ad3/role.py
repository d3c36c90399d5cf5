"""The AD3 agent: prices for the root first, then bounds for the nodes that others search below."""

from typing import ClassVar

from bidboard.agents.roles.ad3.job import Progress, bound_node
from bidboard.agents.roles.ad3.relax import Point
from bidboard.agents.roles.contract import Features, Job, Kind, Role, Turn
from bidboard.agents.roles.targets import best_target
from bidboard.blackboard.tree import Node


class Ad3(Role):
    """An agent marks its node as tightened while it works there, so that no other picks it."""

    kind: ClassVar[Kind] = "tighten"

    def __init__(self) -> None:
        self._node: Node | None = None
        self._name = ""

    def first_guess(self, features: Features) -> float:
        """Good prices close much of the gap, unless most bids conflict."""
        return (0.02 + 2e-8 * features.bids * features.bundle_size) / max(
            1 - features.conflict, 0.1
        )

    def ready(self, turn: Turn) -> bool:
        tree = turn.board.tree
        leaves = (tree.root, *tree.leased, tree.best_open())
        quick = any(leaf and "ad3" not in leaf.tightened_by for leaf in leaves)
        return quick or self._target(turn) is not None

    def claim(self, turn: Turn) -> Job:
        board, self._name = turn.board, turn.role
        node = self._node = self._target(turn)
        assert node is not None
        node.tightened_by |= {"ad3"}
        start = board.start_for(node, turn.role)
        if start is None and board.prices is not None:
            start = Progress(-1, Point(board.prices), 0.0, False)
        args = (node.number, node.subproblem(), board.alive, board.cutoff, start, turn.mending)
        return Job(bound_node, args, node, portable=True)

    def leave(self, turn: Turn) -> None:
        if self._unfinished(turn) and self._node is not None:
            self._node.tightened_by -= {"ad3"}
        self._node = None

    def _unfinished(self, turn: Turn) -> bool:
        node = self._node
        if node is None or node.closed:
            return False
        start = turn.board.start_for(node, self._name)
        return start is not None and start.node == node.number and not start.settled

    def _target(self, turn: Turn) -> Node | None:
        if self._unfinished(turn):
            return self._node
        root = turn.board.tree.root
        return root if "ad3" not in root.tightened_by else best_target(turn, "ad3", self._name)
