"""Which node is most worth a better bound, after section 3.1 of Qiao and colleagues.

The candidates are the nodes that other agents are searching below, and the best open node. A bound
there may prune all the weight beneath it, which is the more the shallower the node is. So a node
scores that weight, times the role's past share of prunes at its depth, over its past cost there.
"""

from typing import ClassVar

from bidboard.agents.roles.contract import Kind, Role, Turn
from bidboard.blackboard.stats import DEEPEST, NO_JOBS
from bidboard.blackboard.tree import Node

NEAREST = 12  # Ancestors considered above each leaf.


class Tightener(Role):
    """A role that bounds one node after another, each in as many jobs as it takes.

    It marks a node with its `_method` while it works there, so that no other agent picks that node.
    """

    kind: ClassVar[Kind] = "tighten"
    interchangeable = True
    _method: ClassVar[str]
    _node: Node | None = None  # Until it is bounded.

    def ready(self, turn: Turn) -> bool:
        return self._target(turn) is not None

    def leave(self, turn: Turn) -> None:
        if self._node is not None:
            self._node.tightened_by -= {self._method}
        self._node = None

    def _mark(self, turn: Turn) -> Node:
        """The node of the next job."""
        node = self._target(turn)
        assert node is not None
        Tightener.leave(self, turn)
        self._node = node
        node.tightened_by |= {self._method}
        return node

    def _target(self, turn: Turn) -> Node | None:
        if self._node is not None and not self._node.closed and turn.node in (None, self._node):
            return self._node
        if turn.node is not None:
            return None if self._method in turn.node.tightened_by else turn.node
        return self._new_target(turn)

    def _new_target(self, turn: Turn) -> Node | None:
        return _best_target(turn, self._method)


def _best_target(turn: Turn, method: str) -> Node | None:
    """The best node that `method` has not yet bounded."""
    tree, stats = turn.board.tree, turn.stats
    usual_cost = stats.seconds / stats.jobs if stats.jobs else 1.0
    best, best_score = None, -1.0
    for leaf in (*tree.leased, tree.best_open()):
        weight, below = 0.0 if leaf is None else leaf.weight, leaf
        for _, node in zip(range(NEAREST), leaf.path() if leaf else (), strict=False):
            weight += sum(
                child.weight for child in node.children if child is not below and not child.children
            )
            below = node
            if method in node.tightened_by:
                continue
            seen = stats.by_depth.get(min(node.depth, DEEPEST), NO_JOBS)
            chance = (seen.prunes + 0.5) / (seen.jobs + 1)
            score = weight * chance * (seen.jobs + 1) / (seen.seconds + usual_cost)
            if score > best_score:
                best, best_score = node, score
    return best
