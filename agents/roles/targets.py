"""Which node is most worth a better bound, after section 3.1 of Qiao and colleagues.

The candidates are the nodes that other agents are searching below, and the best open node. A bound
there may prune all the weight beneath it, which is the more the shallower the node is. So a node
scores that weight, times the role's past share of prunes at its depth, over its past cost there.
"""

from bidboard.agents.roles.contract import Turn
from bidboard.blackboard.stats import DEEPEST, NO_JOBS
from bidboard.blackboard.tree import Node

NEAREST = 12  # Ancestors considered above each leaf.


def best_target(turn: Turn, method: str, role: str) -> Node | None:
    """The best node that `method` has not yet bounded. It is played under the name `role`."""
    tree, stats = turn.board.tree, turn.board.stats.get(role, NO_JOBS)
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
