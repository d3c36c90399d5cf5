"""Branch and cut, one node at a time on the board's tree."""

from typing import ClassVar

import attrs

from bidboard.agents.roles.contract import Features, Job, Kind, Role, Turn
from bidboard.agents.roles.cut.search import Cutter, Task, Top
from bidboard.blackboard.board import Board
from bidboard.blackboard.stats import NO_JOBS
from bidboard.blackboard.tree import Node
from bidboard.market.jit.meter import WORK_PER_SECOND

NOTE = "cutters"
STRONG = 0.2  # The share of the root's gap that strong cuts close.
NARROW = 4.5  # Past this width they are mostly cliques, which a tableau has too.
WEAK_SHARE = 0.02  # Of the team's time, without strong cuts.
TRIAL = 0.15  # Seconds: with fewer left, its long jobs are not worth a trial.
LATE = 0.03  # Seconds by which a job may run past the deadline.
MOST_EDGES = 2_000_000  # HiGHS takes some 150 bytes for each.


@attrs.define(eq=False)
class _Shared:
    """The cutters that no agent holds, each with its last node, and what the root has left."""

    idle: list[tuple[Cutter, Node]] = attrs.Factory(list)
    top: Top | None = None
    root_bounds: list[float] = attrs.Factory(list)  # After each round of cuts.

    @property
    def nbytes(self) -> int:
        return sum(cutter.nbytes for cutter, _ in self.idle)


class Cut(Role):
    kind: ClassVar[Kind] = "search"
    _held: tuple[Cutter, Node] | None = None

    def first_guess(self, features: Features) -> float:
        edges = features.bids * features.bundle_size
        fill = (_width(features.bids, features.goods, edges) / 2) ** 6
        return 0.2 + 2e-5 * edges * fill * (1 + 1000 * features.conflict)

    def ready(self, turn: Turn) -> bool:
        self.leave(turn)
        board = turn.board
        edges = len(board.problem.goods) * len(board.alive) / max(len(board.problem.prices), 1)
        has_node = turn.lease is not None or (board.tree.n_open > 0 and edges <= MOST_EDGES)
        idle = board.notes[NOTE].idle if NOTE in board.notes else ()
        least = max((cutter.least_work for cutter, _ in idle), default=0.0) / WORK_PER_SECOND
        if board.tree is not board.trials.shared:
            least = max(least, TRIAL)
        in_time = least < LATE or least < turn.time_left
        return has_node and in_time and not _outrun(board)

    def claim(self, turn: Turn) -> Job:
        board, node = turn.board, turn.lease or turn.take()
        shared: _Shared = board.notes.setdefault(NOTE, _Shared())
        shared.idle.sort(key=lambda held: held[1] is node)
        cutter, last = shared.idle.pop() if shared.idle else (Cutter(turn.rng.spawn(1)[0]), None)
        self._held = cutter, node
        task = Task(
            node=node.subproblem(),
            fresh=last is not node,
            alive=board.alive,
            revenue=board.to_beat,
            step=board.step,
            prices=board.prices,
            priced=board.priced,
            top=shared.top,
            witness=board.witness_in(node),
        )
        return Job(cutter.run, (task,), node)

    def leave(self, turn: Turn) -> None:
        held, self._held = self._held, None
        if held is not None and held[0].sound and NOTE in turn.board.notes:
            shared = turn.board.notes[NOTE]
            shared.idle.append(held)
            shared.top = shared.top or held[0].top
            if held[1].parent is None:
                shared.root_bounds = list(held[0].bounds)


def _width(bids: int, goods: int, edges: float) -> float:
    """The factorisation stays sparse where a bid has few goods, or a good few bids."""
    return max(edges / max(bids, goods), 2.0)


def _outrun(board: Board) -> bool:
    """On trial against a dense tableau, whose nodes are far cheaper, it needs strong cuts."""
    shared, problem = board.notes.get(NOTE), board.problem
    if shared is None or board.tree.role is None or "lp" not in board.notes:
        return False
    bounds = shared.root_bounds
    strong = len(bounds) < 2 or bounds[0] - bounds[-1] > STRONG * (bounds[0] - board.cutoff)
    if strong and _width(len(problem.prices), problem.n_goods, len(problem.goods)) <= NARROW:
        return False
    mine = board.stats.get(board.tree.role, NO_JOBS).seconds
    return mine > WEAK_SHARE * sum(stats.seconds for stats in board.stats.values())
