"""The search in figure 1 of Yang, Segre and Codenotti, and their way of partitioning it.

It goes depth first through the bids in a fixed order, and accepts each before it rejects it. The
relaxation only bounds a node, so the search's luck with its order decides when it has a good
incumbent.
"""

import attrs

from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.lp.role import Lp
from bidboard.agents.roles.lp.root import PLAIN
from bidboard.agents.roles.search.searcher import SearchTask
from bidboard.blackboard.tree import Node, Tree

ORDER = "lp-plain order"


class PlainLp(Lp):
    """The order is drawn once for each board, and is the same for all that play the role there."""

    _root = PLAIN
    _last: Node | None = None  # The node of its last job.

    def first_guess(self, features: Features) -> float:
        return 100 * super().first_guess(features)

    def _search(self, turn: Turn) -> Job:
        notes = turn.board.notes
        if ORDER not in notes:
            notes[ORDER] = int(turn.rng.integers(1, 1 << 62))
        return self.search(turn, turn.board.tree, PLAIN, notes[ORDER])

    def _take(self, turn: Turn, tree: Tree) -> Node:
        """Backtrack along its own path. With nothing left there, take the highest open node."""
        path = self._last.path() if self._last else ()
        beside = (child for above in path for child in reversed(above.children))
        node = next(filter(tree.is_open, beside), None) or min(
            filter(tree.is_open, tree.root.leaves()), key=lambda leaf: (leaf.depth, leaf.number)
        )
        tree.lease(node, turn.agent, turn.role)
        turn.lease = node
        return node

    def _adapted(self, turn: Turn, node: Node, task: SearchTask) -> SearchTask:
        """Master or nagger, it shows its path for others to nag, and comes back to it warm."""
        self._last, board = node, turn.board
        start = None if task.subproblem is None else board.start_for(node, turn.role)
        return attrs.evolve(task, give=task.give or int(not board.full), start=start, starts=True)
