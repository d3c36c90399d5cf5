"""Branch and cut, one node at a time on the board's tree."""

from typing import ClassVar

from bidboard.agents.roles.contract import Features, Job, Kind, Role, Turn
from bidboard.agents.roles.cut.search import Cutter, Task, Top
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.tree import Node
from bidboard.market.jit.meter import WORK_PER_SECOND

LATE = 0.03  # Seconds by which a job may run past the deadline.
MOST_EDGES = 2_000_000  # HiGHS takes some 150 bytes for each.
SET_UP = 200  # About the work for each edge that HiGHS does before it can first be stopped.


class Cut(Role):
    """`cut` searches under the linear relaxation with clique, odd-cycle and zero-half cuts.

    It suits thousands of goods with sparse conflicts, and uses the sparse dual simplex method of
    HiGHS, through `highspy`. To spare memory, it has no work while the alive bids ask for over two
    million goods in all. Nor has it any when HiGHS could not set up before the deadline.
    """

    kind: ClassVar[Kind] = "search"
    trusted = interchangeable = True
    _cutter: Cutter | None = None
    _last: Node | None = None

    @property
    def nbytes(self) -> int:
        return 0 if self._cutter is None else self._cutter.nbytes

    def first_guess(self, features: Features) -> float:
        # The factorisation stays sparse where a bid has few goods, or a good few bids.
        edges = features.bids * features.bundle_size
        fill = max(edges / max(features.bids, features.goods) / 2, 1.0) ** 6
        return 0.2 + 2e-5 * edges * fill * (1 + 1000 * features.conflict)

    def ready(self, turn: Turn) -> bool:
        board = turn.board
        edges = len(board.problem.goods) * len(board.alive) / max(len(board.problem.prices), 1)
        has_node = turn.lease is not None or (board.tree.n_open > 0 and edges <= MOST_EDGES)
        least = (self._cutter and self._cutter.least_work) or SET_UP * edges
        return has_node and least / WORK_PER_SECOND < max(LATE, turn.time_left)

    def claim(self, turn: Turn) -> Job:
        board, node = turn.board, turn.lease or turn.take()
        self._cutter = self._cutter or Cutter(turn.rng.spawn(1)[0])
        last, self._last = self._last, node
        task = Task(
            node=node.subproblem(),
            fresh=last is not node,
            alive=board.alive,
            revenue=board.to_beat,
            step=board.step,
            prices=board.prices,
            priced=board.priced,
            top=board.notes.get(Top),
            witness=board.witness_in(node),
        )
        return Job(self._cutter.run, (task,), node)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        if outcome is not None and self._cutter is not None and self._cutter.top is not None:
            turn.board.notes.setdefault(Top, self._cutter.top)

    def leave(self, turn: Turn) -> Report | None:
        # A relaxation is large, so only one that is in the middle of a node is kept.
        if turn.lease is not None:
            return turn.suspend()
        self._cutter = self._last = None
        return None
