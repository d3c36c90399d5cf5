"""The search in figure 1 of Yang, Segre and Codenotti, and their way of partitioning it.

It goes depth first through the bids in a fixed order, and accepts each before it rejects it. The
relaxation only bounds a node, so the search's luck with its order decides when it has a good
incumbent.
"""

import attrs

from bidboard.agents.roles.contract import Features, Turn
from bidboard.agents.roles.lp.role import Lp
from bidboard.agents.roles.search.searcher import SearchTask
from bidboard.blackboard.tree import Node
from bidboard.market.checks import truth


@attrs.define(kw_only=True, eq=False, slots=False)
class PlainLp(Lp):
    """`lp-plain` is the LP search of the papers. It is slow, and is there for comparison.

    It goes depth first in one fixed order, with no rounding, no cuts and no bids ruled out by prices.
    It also takes `lp`'s parameters.

    Attributes:
        shuffled: Whether the order is random, as in the nagging paper. It is then drawn once for each
            board, and shared by all who play the role. Otherwise bids come by falling price per good,
            as in the paper on functional parallelism.
    """

    auction_models = ("single-unit",)
    trusted = True
    _plain = True

    shuffled: bool = attrs.field(default=True, validator=truth)
    _last: Node | None = attrs.field(default=None, init=False, repr=False)  # Of its last job.

    def first_guess(self, features: Features) -> float:
        return 100 * super().first_guess(features)

    def _order(self, turn: Turn) -> int:
        if not self.shuffled:
            return 0
        notes = turn.board.notes
        if PlainLp not in notes:
            notes[PlainLp] = int(turn.rng.integers(1, 1 << 62))
        return int(notes[PlainLp])

    def _take(self, turn: Turn) -> Node:
        """Backtrack along its own path. With nothing left there, take the highest open node."""
        tree, path = turn.board.tree, self._last.path() if self._last else ()
        beside = (child for above in path for child in reversed(above.children))
        node = next(filter(tree.is_open, beside), None) or min(
            filter(tree.is_open, tree.root.leaves()), key=lambda leaf: (leaf.depth, leaf.number)
        )
        return turn.take(node=node)

    def _adapted(self, turn: Turn, node: Node, task: SearchTask) -> SearchTask:
        """Master or nagger, it shows its path for others to nag, and comes back to it warm."""
        self._last, task = node, super()._adapted(turn, node, task)
        return attrs.evolve(task, give=task.give or int(not turn.board.full), starts=True)
