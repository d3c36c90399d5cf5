"""Decides when a board is looked at for parts. Any agent does the looking, whatever its role.

Most auctions have no parts, so looks take a small share of the time that roles have spent on the
board. A separator is branched on once the roles have spent a share of what its branches would cost,
if there is time for them. A part that came from a separator is likely to hold another, and waits less.

With b branches at each of its two ends, a room comes up in b * b versions. So that is how the cost grows.
"""

import math
from collections.abc import Callable
from typing import Any

import attrs

from bidboard.agents.solving.splitting.division import Look, look_for_parts, look_for_separator
from bidboard.agents.solving.splitting.pieces import Known
from bidboard.agents.solving.splitting.regions import Region
from bidboard.blackboard.board import Board
from bidboard.blackboard.parts.part import Part
from bidboard.blackboard.parts.parts import Parts
from bidboard.blackboard.tree import Node

LARGE = 200  # In a part of this many bids, the first two branches are free.
SECONDS_PER_BID = 5e-6  # For each version.
# The root gets another look with this share of its bids alive, or this many times the time spent.
SHRUNK, LATER = 0.7, 8.0
# Seconds for one look, and for each edge.
PARTS_COST, SEPARATOR_COST = (1.5e-4, 1e-8), (4e-4, 6e-8)


@attrs.frozen(eq=False)
class LookJob:
    """A job like a role's, which gives a `Look`."""

    function: Callable[..., Look]
    args: tuple[Any, ...]
    node: Node
    portable: bool = False


class Splitter:
    """The schedule of one board's looks. Only the trio thread touches it."""

    def __init__(self, parts: Parts, part: Part, board: Board) -> None:
        self._parts, self._part, self._board = parts, part, board
        self._region = part.hint if isinstance(part.hint, Region) else None
        self._looking = False
        self._spent, self._surveys = 0.0, 0
        self._seen: set[int] = set()
        self._alive, self._seconds = math.inf, 0.0  # At the last look at the root.

    @property
    def dividing(self) -> bool:
        """It is being divided before any role has had a job, so roles need not come."""
        return self._looking and not self._board.stats

    def claim(self, time_left: float) -> LookJob | None:
        """The look that is due, if one is. `post` must follow."""
        if self._looking or self._parts.memory.full:
            return None
        board = self._board
        seconds = sum(stats.seconds for stats in board.stats.values())
        job = (self._on_region if self._region else self._on_budget)(seconds, time_left)
        self._looking = job is not None
        return job

    def post(self, node: Node, look: Look | None, seconds: float) -> None:
        self._looking = False
        if look is None:
            return
        if self._region is not None:
            self._region.surveys.update(look.surveys)
        self._region = look.dear
        if not look.divisions:
            self._spent += seconds
        elif not node.closed and self._part.board is self._board:
            self._parts.divide(self._part, node, look.divisions)

    def _on_region(self, seconds: float, time_left: float) -> LookJob | None:
        region, board, tuning = self._region, self._board, self._board.tuning
        assert region is not None
        free = 2 * (len(self._part.bids) >= LARGE)
        most = min(free + seconds / tuning.branch_seconds, self._branches_in(time_left))
        if self._surveys:
            most = min(most, max(self._branches_in(seconds / tuning.down_payment), free))
        found = region.surveys.get(region.path)
        if found is not None and not found.halves:
            self._region = None
        branches = 1 if found is None else found.branches
        if self._region is None or most < max(branches, 2):
            return None
        if not self._lasts(1 - board.tree.closed_weight, branches * tuning.branch_seconds):
            return None
        whole, surveys = self._parts.board.problem, region.surveys.copy()
        args = (whole, region, surveys, board.alive, self._known(), most)
        return LookJob(look_for_separator, args, board.tree.root)

    def _on_budget(self, seconds: float, time_left: float) -> LookJob | None:
        board, tuning = self._board, self._board.tuning
        saved = min(tuning.split_share * seconds - self._spent, time_left / 4)
        if saved < PARTS_COST[0]:
            return None
        alive = len(board.alive)
        if alive < SHRUNK * self._alive or seconds > LATER * self._seconds:
            left = 1 - board.tree.closed_weight
            if saved < self._cost(SEPARATOR_COST) or not self._lasts(left, tuning.worth_dividing):
                return None
            self._alive, self._seconds, self._surveys = alive, seconds, self._surveys + 1
            self._region = Region(self._part.bids[board.alive], self._surveys)
            return self._on_region(seconds, time_left)
        node = board.tree.best_open()
        if node is None or node.number in self._seen or saved < self._cost(PARTS_COST):
            return None
        if not self._lasts(node.weight, tuning.worth_dividing):
            return None
        self._seen.add(node.number)
        return LookJob(look_for_parts, (node.subproblem(), board.alive, self._known()), node)

    def _branches_in(self, seconds: float) -> float:
        return math.sqrt(max(seconds, 0.0) / (SECONDS_PER_BID * max(len(self._board.alive), 1)))

    def _cost(self, cost: tuple[float, float]) -> float:
        board = self._board
        edges = len(board.problem.goods) * len(board.alive) / len(board.problem.prices)
        return cost[0] + cost[1] * edges

    def _lasts(self, weight: float, seconds: float) -> bool:
        """Whether closing this weight will take that long, as the roles have done lately."""
        stats = self._board.stats.values()
        busiest = max(stats, key=lambda role: role.closed, default=None)
        return busiest is None or busiest.closed_per_second * seconds <= weight

    def _known(self) -> Known:
        return Known(self._part.bids, self._board.winners, self._board.prices)
