"""Partitioning: agents lease open nodes, and hand back the top of their search for others."""

import copy
import weakref
from typing import Any, ClassVar

from bidboard.agents.roles.contract import Job, Kind, ModelName, Role, Turn, model_name
from bidboard.agents.roles.search.remote import search_once
from bidboard.agents.roles.search.searcher import HandTo, Searcher, SearchNode, SearchTask
from bidboard.blackboard.report import Report
from bidboard.blackboard.tree import Node
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem


class Search(Role):
    """The base class of a depth-first search that you give only a `bound` and a rule to `branch` by.

    It leases nodes, goes on from job to job, hands the top of its path to other agents, and is
    suspended or handed back when its agent switches. It works on single-unit parts alone.

    Both methods run on the job's thread. If `bound` is a static method under
    `numba.njit(nogil=True)`, and so is `branch` if you have one, the whole search is compiled.

    `Trv`, `Clique` and `Lp` have compiled searches of their own. A subclass of one that defines
    either method uses this class's loop instead, and may call `super().bound`. Their `bound` methods
    also take the `subproblem()` of a node on the board.
    """

    kind: ClassVar[Kind] = "search"
    interchangeable = True

    _own_kernel: ClassVar[bool] = False
    _takes_subtrees: ClassVar[bool] = False  # Whether its kernel is the one that a cascade calls.
    _searcher: Searcher | None = None
    _unused: "Search | None" = None  # A copy from before its first job, for naggers and clusters.
    _taken: tuple[Node, float] | None = None  # Its last node, and what that weighed at first.

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        nearest = next(base for base in cls.__mro__ if vars(base).keys() & {"bound", "branch"})
        cls._own_kernel = nearest is not Search and "_new_searcher" in vars(nearest)
        if not cls._own_kernel:
            cls.auction_models = ("single-unit",)

    def bound(self, problem: Problem, node: SearchNode, meter: Meter) -> float:
        """Return the most that an allocation in the node can earn, the node's own `revenue` included.

        By default that is the sum of all the accepted and free bids.
        """
        return node.revenue + float(problem.prices[node.free].sum())

    def branch(self, problem: Problem, node: SearchNode, meter: Meter) -> int:
        """Return one of the node's `free` bids, which the search first accepts and then rejects.

        By default it is the first.
        """
        return int(node.free[0])

    @property
    def nbytes(self) -> int:
        return 0 if self._searcher is None else self._searcher.nbytes

    def compile_for(self, model: ModelName) -> None:
        self._make_searcher(model)

    def ready(self, turn: Turn) -> bool:
        return turn.lease is not None or turn.board.tree.n_open > 0

    def claim(self, turn: Turn) -> Job:
        return self._search(turn)

    def leave(self, turn: Turn) -> Report | None:
        node, board = turn.lease, turn.board
        if node is None or self._searcher is None or self._taken is None:
            return None
        if turn.trial:
            return turn.suspend()
        # A node that is barely begun goes back whole, and not in many small pieces. But only once,
        # so that agents who keep switching still get on.
        given_back = board.notes.setdefault((Search, "given back"), weakref.WeakSet())
        taken, weight = self._taken
        barely_begun = node is taken and node.weight > board.tuning.barely_begun * weight
        if barely_begun and node not in given_back:
            given_back.add(node)
            return None
        return self._searcher.hand_back(board.tree.n_open < board.tuning.few_open)

    def _search(self, turn: Turn, shuffle: int = 0) -> Job:
        board, tree, fresh = turn.board, turn.board.tree, turn.lease is None
        unused = self._unused = self._unused or copy.copy(self)
        board.notes.setdefault(Search, {})[turn.agent, turn.role] = unused
        node = turn.lease or self._take(turn)
        if fresh:
            self._taken = node, node.weight
        # One level a job keeps the search close to best-first, and more feed the agents that wait.
        # But a large team's jobs are short, and a level from each would cost too many set-ups.
        due = (not turn.large or turn.holds_up(node)) and not board.full and not _is_guest(turn)
        give = turn.nodes_wanted + due
        others = turn.active - turn.agents_elsewhere - 1
        task = SearchTask(
            subproblem=node.subproblem() if fresh else None,
            alive=board.alive,
            revenue=board.to_beat,
            step=board.step,
            bound=node.bound,
            prices=board.prices,
            start=board.start_for(node, turn.role) if fresh else None,
            give=give,
            wanted=not turn.racing and tree.n_open < others,
            # With few open nodes each is soon taken, so a warm start pays.
            starts=tree.n_open < board.tuning.few_open or turn.large,
            shuffle=shuffle,
            certify=board.levels_to_certify(node),
            stepwise=board.alarmed and give > 0,
            witness=board.witness_in(node),
            hand_to=_hand_to(turn),
        )
        task, model = self._adapted(turn, node, task), model_name(board.problem)
        if turn.remote:
            return Job(search_once, (unused._make_searcher(model), task), node, portable=True)
        self._searcher = self._searcher or self._make_searcher(model)
        return Job(self._searcher.run, (task,), node)

    def _make_searcher(self, model: ModelName) -> Searcher:
        return self._new_searcher(model) if self._own_kernel else Search._new_searcher(self, model)

    def _new_searcher(self, model: ModelName) -> Searcher:
        from bidboard.agents.roles.search.by_rules import RuleSearcher

        plain = getattr(self.branch, "__func__", None) is Search.branch
        return RuleSearcher(self.bound, None if plain else self.branch)

    def _take(self, turn: Turn) -> Node:
        return turn.take()

    def _adapted(self, turn: Turn, node: Node, task: SearchTask) -> SearchTask:
        return task


def _is_guest(turn: Turn) -> bool:
    """A role that has had little of the team's time does not shape a shared tree yet."""
    if turn.trial or turn.racing:
        return False
    total = sum(stats.seconds for stats in turn.board.stats.values())
    return turn.stats.seconds < turn.board.tuning.guest * total


def _hand_to(turn: Turn) -> HandTo | None:
    if turn.large:  # Its agents would wait for the top of the tree meanwhile.
        return None
    for name, role in turn.hand_to.items():
        if isinstance(role, Search) and role._takes_subtrees and role._own_kernel:
            seconds = turn.board.tuning.cheap_branch * turn.stats.seconds
            return HandTo(name, seconds, turn.board.tree.bound)
    return None
