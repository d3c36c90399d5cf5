"""Partitioning: agents lease open nodes, and hand back the top of their search for others."""

from collections.abc import Callable
from typing import ClassVar

from bidboard.agents.roles.contract import Job, Kind, Role, Turn
from bidboard.agents.roles.demand import SMALL_TEAM, holds_up, shortfall
from bidboard.agents.roles.search.remote import search_once
from bidboard.agents.roles.search.searcher import Searcher, SearchTask
from bidboard.blackboard.report import Report
from bidboard.blackboard.stats import NO_JOBS
from bidboard.blackboard.tree import Node, Tree

FEW_OPEN = 32  # With fewer open nodes than this, each is soon taken, so a warm start pays.
BARELY_BEGUN = 0.9  # A node with this much left goes back whole, not in many small pieces.
GUEST = 0.1  # A role with less of the team's time than this does not shape a shared tree yet.
SUSPENDED = "suspended searches"


class _Suspended(dict[Node, Searcher]):
    """Searches in roles' own trees that an agent has left. Any agent may go on with them."""

    @property
    def nbytes(self) -> int:
        return sum(searcher.nbytes for searcher in self.values())


class SearchRole(Role):
    """A role that plays one `Searcher`."""

    kind: ClassVar[Kind] = "search"
    make_searcher: Callable[[], Searcher]

    def __init__(self) -> None:
        self._searcher = self.make_searcher()
        self._taken: Node | None = None
        self._weight = 0.0

    def ready(self, turn: Turn) -> bool:
        return turn.lease is not None or turn.board.tree.n_open > 0

    def claim(self, turn: Turn) -> Job:
        return self.search(turn, turn.board.tree, turn.role)

    def leave(self, turn: Turn) -> Report | None:
        node = turn.lease
        if node is None:
            return None
        if node.tree.role == turn.role:
            turn.board.notes.setdefault(SUSPENDED, _Suspended())[node] = self._searcher
            self._searcher = self.make_searcher()
            return None
        if node is self._taken and node.weight > BARELY_BEGUN * self._weight and not node.restarted:
            node.restarted = True  # Only once, so that agents who keep switching still get on.
            return None
        return self._searcher.hand_back(turn.board.tree.n_open < FEW_OPEN)

    def search(self, turn: Turn, tree: Tree, name: str, shuffle: int = 0) -> Job:
        """The next job in `tree`, with the note of the role called `name`."""
        board = turn.board
        player = turn.role if tree is board.tree else name
        fresh = turn.lease is None and not self._resumes(turn, tree)
        node = turn.lease or self._take(turn, tree)
        if fresh:
            self._taken, self._weight = node, node.weight
        # One level a job keeps the search close to best-first. More feed the agents that wait.
        hungry = shortfall(turn, tree) if tree is board.tree else 0
        guest = tree.role != player and board.stats.get(player, NO_JOBS).seconds < GUEST * sum(
            stats.seconds for stats in board.stats.values()
        )
        # A large team's jobs are short, and a level from each would cost too many set-ups.
        large = turn.agents > SMALL_TEAM
        due = not large or holds_up(turn, node)
        give = hungry + (due and not board.full and not guest)
        task = SearchTask(
            subproblem=node.subproblem() if fresh else None,
            alive=board.alive,
            revenue=board.to_beat,
            step=board.step,
            bound=node.bound,
            prices=board.prices,
            note=board.notes.get(name),
            start=board.start_for(node, player) if fresh else None,
            give=give,
            wanted=tree is board.tree and tree.n_open < turn.agents - turn.agents_elsewhere - 1,
            starts=tree.n_open < FEW_OPEN or large,
            shuffle=shuffle,
            certify=board.doubt.top_levels(board) - node.depth,
            stepwise=board.doubt.alarmed and give > 0,
            witness=board.witness_in(node),
        )
        task = self._adapted(turn, node, task)
        if turn.remote:
            return Job(search_once, (self.make_searcher, task), node, portable=True)
        return Job(self._searcher.run, (task,), node)

    def _take(self, turn: Turn, tree: Tree) -> Node:
        return turn.take(tree)

    def _adapted(self, turn: Turn, node: Node, task: SearchTask) -> SearchTask:
        return task

    def _resumes(self, turn: Turn, tree: Tree) -> bool:
        """Lease a suspended search's node, if there is one that nobody has taken meanwhile."""
        suspended = turn.board.notes.get(SUSPENDED, {})
        for node in [node for node in suspended if node.tree is tree or node.closed]:
            searcher = suspended.pop(node)
            if tree.role == turn.role and tree.is_open(node):
                tree.lease(node, turn.agent, turn.role)
                turn.lease, self._searcher = node, searcher
                return True
        return False
