"""The LP agent of Qiao and colleagues: a strong bound, kept cheap by warm starts."""

import math

from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.lp.root import Root
from bidboard.agents.roles.lp.searcher import LpSearcher
from bidboard.agents.roles.lp.tableau import MAX_TIGHT
from bidboard.agents.roles.search.role import SearchRole
from bidboard.blackboard.report import Report


class Lp(SearchRole):
    """Its first jobs on a board solve the root. Later, if the search looks long, they add cuts."""

    make_searcher = LpSearcher
    _root = "lp"

    def first_guess(self, features: Features) -> float:
        """Its tableau is dense, and its bound is weak where most bids conflict."""
        size = features.bids * max(features.bids / 3000, 1) ** 2
        size *= max(min(features.goods, features.bids) / (2 * MAX_TIGHT), 1) ** 3
        return 1e-5 * size * math.exp(7 * features.conflict**2)

    def ready(self, turn: Turn) -> bool:
        root = Root.of(turn, self._root)
        return root.needs_work(turn) or (root.relaxation is not None and super().ready(turn))

    def claim(self, turn: Turn) -> Job:
        root = Root.of(turn, self._root)
        root.players[turn.role] = None
        return root.job(turn) if root.needs_work(turn) else self._search(turn)

    def _search(self, turn: Turn) -> Job:
        return self.search(turn, turn.board.tree, "lp")

    def leave(self, turn: Turn) -> Report | None:
        Root.of(turn, self._root)
        return super().leave(turn)


class ReorderedLp(Lp):
    """Branches in a random order of its own, as a nagger does."""

    _shuffle = 0

    def _search(self, turn: Turn) -> Job:
        self._shuffle = self._shuffle or int(turn.rng.integers(1, 1 << 62))
        return self.search(turn, turn.board.tree, "lp", self._shuffle)
