"""How much the rest of the team needs the nodes that a search could hand over."""

from bidboard.agents.roles.contract import Turn
from bidboard.blackboard.tree import Node, Tree

SMALL_TEAM = 16  # So many agents can all act on the same news without getting in each other's way.
HEAVY = 2.0  # Times an even share of the weight that is left.


def shortfall(turn: Turn, tree: Tree) -> int:
    """How many more open nodes the team could use.

    In a large team that counts those who do not wait, but make do with another role.
    """
    if turn.agents <= SMALL_TEAM:
        return max(turn.idle_agents - tree.n_open, 0)
    return max(turn.agents - turn.agents_elsewhere - len(tree.leased) - tree.n_open, 0)


def holds_up(turn: Turn, node: Node) -> bool:
    """Whether a leased node should be split soon, for the sake of a large team.

    Others lack a node, or it is too much for one agent, or its bound is above every open node's.
    The longest path of the tree runs through such nodes, and no number of agents shortens it.
    """
    tree, best = node.tree, node.tree.best_open()
    heavy = node.weight * turn.agents > HEAVY * (1 - tree.closed_weight)
    return heavy or best is None or node.bound > best.bound or shortfall(turn, tree) > 0
