"""Boards that an agent has left with work to do. They keep their trees and tableaus, up to a cap.

A board that is closed to make room starts from nothing next time. That cannot go on for ever: an
agent leaves work behind only after a stay, and stays grow with the time that the part has had.
"""

from bidboard.agents.team.board_run import BoardRun

MAX_BYTES = 256 << 20
FEWEST_BOARDS = 4
BYTES_PER_BID = 5000  # About what a tree and its warm starts take.


class Waiting:
    """Those boards and their sizes. A note or a suspended role may add its `nbytes`."""

    def __init__(self) -> None:
        self._sizes: dict[BoardRun, int] = {}
        self._bytes = 0

    def add(self, at: BoardRun) -> None:
        suspended = (role for tree in at.board.trees for role in tree.suspended.values())
        kept = sum(getattr(one, "nbytes", 0) for one in (*at.board.notes.values(), *suspended))
        self._sizes[at] = BYTES_PER_BID * len(at.part.bids) + kept
        self._bytes += self._sizes[at]

    def discard(self, at: BoardRun) -> None:
        self._bytes -= self._sizes.pop(at, 0)

    def surplus(self) -> BoardRun | None:
        """The board to close, if one must be: that with the least work to lose."""
        if self._bytes <= MAX_BYTES or len(self._sizes) <= FEWEST_BOARDS:
            return None
        return min(self._sizes, key=lambda at: at.elapsed)
