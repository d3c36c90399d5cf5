"""A part is a set of bids that share no good with the rest of a node. A split adds its parts up.

One part may stand in many splits. All numbers for bids here are those of the root's problem.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from bidboard.blackboard.board import Board
from bidboard.blackboard.checks.doubt import Doubt
from bidboard.blackboard.report import Branch
from bidboard.blackboard.tree import Node
from bidboard.market.arrays import NO_BIDS, Floats, Ints


@attrs.frozen(eq=False)
class Piece:
    """A part as it is found: its bids in rising order, an allocation of them, and a bound."""

    bids: Ints
    winners: Ints
    revenue: float
    bound: float
    hint: object = None


@attrs.frozen(eq=False)
class Division:
    """A branch of a node, as winners that are sure there and the pieces that they leave.

    The branch is in the numbers of its node's board.
    """

    branch: Branch
    sure: Ints
    pieces: Sequence[Piece]


@attrs.define(eq=False, repr=False)
class Part:
    """What is known of a set of bids. That is true wherever the set comes up again.

    Attributes:
        best: The incumbent, or the open split whose parts' incumbents make it up.
        first_bound: The bound that rests on no role's word.
        hint: Where to split it next, for whoever found it.
        supply: For each of its goods, what the winners above it leave; or None, if they leave enough
            that nothing changes. The same bids with another supply are another part.
        board: There is one from an agent's first visit until the part is settled or unused.
        goods: The root's number for each good of the board.
        uses: Each open split that holds it, and its place there.
        splits: The open splits on its own board.
        openings, seconds: How many boards it has had, and the length of all jobs on them.
        discrepancy: The fewest choices above it that went against their best allocation.
    """

    number: int
    bids: Ints
    best: "Ints | Split"
    revenue: float
    bound: float
    first_bound: float
    hint: object = None
    supply: Floats | None = None
    board: Board | None = None
    doubt: Doubt | None = None
    goods: Ints = NO_BIDS
    n_goods: int = 0
    uses: "dict[Split, int]" = attrs.Factory(dict)
    splits: "list[Split]" = attrs.Factory(list)
    openings: int = 0
    seconds: float = 0.0
    discrepancy: int = 0

    @property
    def solved(self) -> bool:
        return self.bound <= self.revenue

    def winners(self) -> Ints:
        found, pending = [], [self]
        while pending:
            best = pending.pop().best
            found.append(best.sure if isinstance(best, Split) else best)
            pending += best.parts if isinstance(best, Split) else ()
        return np.concatenate(found)


class Split:
    """The parts of one leaf on the board of `owner`."""

    def __init__(
        self, owner: Part, node: Node, sure: Ints, sure_revenue: float, parts: Sequence[Part]
    ) -> None:
        self.owner, self.node, self.sure, self.parts = owner, node, sure, parts
        self._revenues = np.array([*(part.revenue for part in parts), sure_revenue])
        self._bounds = np.array([*(part.bound for part in parts), sure_revenue])
        self.revenue, self.bound = float(self._revenues.sum()), float(self._bounds.sum())

    def update(self, place: int) -> bool:
        """Take in what one part now knows. True if that is news."""
        part = self.parts[place]
        if part.revenue == self._revenues[place] and part.bound == self._bounds[place]:
            return False
        # Added up afresh, so that rounding does not pile up.
        self._revenues[place], self._bounds[place] = part.revenue, part.bound
        self.revenue, self.bound = float(self._revenues.sum()), float(self._bounds.sum())
        return True
