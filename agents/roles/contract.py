"""What a role is: it says whether it has work, and turns the state of the board into a job."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, cast

import attrs
import numpy as np

from bidboard.blackboard.board import Board
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.stats import NO_JOBS, RoleStats
from bidboard.blackboard.tree import Node, Tree
from bidboard.market.multiunit import MultiUnit
from bidboard.market.problem import Problem

HURRIED = 0.25  # Seconds.

Kind = Literal["find", "search", "tighten", "race"]
ModelName = Literal["single-unit", "multi-unit"]


def model_name(problem: Problem) -> ModelName:
    return "multi-unit" if isinstance(problem, MultiUnit) else "single-unit"


@attrs.frozen
class Features:
    """Cheap facts about the problem on the board.

    `conflict` is the share of pairs of bids that have a good in common, from a sample.
    """

    bids: int
    goods: int
    bundle_size: float
    conflict: float
    multi_unit: bool = False


@attrs.frozen(eq=False)
class Job:
    """A plain value: `function(problem, meter, *args)` will return a `Report`.

    The function runs off the trio thread, so it must not touch the board. It should return soon
    after `meter.exhausted`. `node` is the node that the report is about. A `portable` job depends
    on nothing but its arguments, and may be sent to another process.
    """

    function: Callable[..., Report]
    args: tuple[Any, ...] = ()
    node: Node | None = None
    portable: bool = False


@attrs.frozen(kw_only=True, eq=False)
class Suspension(Report):
    """The answer of `leave` that keeps a search waiting at its node."""


class _Beside:
    """The board as a job in a side tree sees it: all is shared but the tree."""

    def __init__(self, board: Board, tree: Tree) -> None:
        self._board, self.tree = board, tree

    def __getattr__(self, name: str) -> Any:
        return getattr(self._board, name)


def seen_from(board: Board, tree: Tree) -> Board:
    return board if tree is board.tree else cast(Board, _Beside(board, tree))


@attrs.define(eq=False)
class Turn:
    """An agent's place at the board, as one role sees it. Read it only on the trio thread.

    Attributes:
        board: In a trial or a race, its `tree` is that side tree.
        remote: Whether portable jobs go to a cluster, so that a role should make its jobs portable.
        role: The name under which the agent plays its present role.
        lease: The node that the agent holds, if any.
        idle_agents: How many other agents wait for work.
        agents_elsewhere: How many are at other parts' boards.
        time_left: This part's share of the seconds to the deadline; infinite if there is none.
        node: The node that the policy has chosen for this job, if it has.
        trial: Whether the tree is this role's own, so that no other search shapes it.
        stats: What the team has seen of this role on this board.
        large: Whether the team is so large that its trouble is to keep everybody supplied with nodes.
        hand_to: In `claim`: the roles, by name, to which the policy lets this job hand subtrees.
    """

    board: Board
    agent: int
    agents: int
    rng: np.random.Generator
    remote: bool = False
    role: str = ""
    lease: Node | None = None
    idle_agents: int = 0
    time_left: float = math.inf
    agents_elsewhere: int = 0
    node: Node | None = None
    trial: bool = False
    stats: RoleStats = NO_JOBS
    large: bool = False
    hand_to: Mapping[str, "Role"] = attrs.Factory(dict)

    @property
    def mending(self) -> bool:
        """The board began from a similar auction's answer, and there is time only to mend that."""
        return self.board.warm and self.time_left < HURRIED

    @property
    def racing(self) -> bool:
        """The tree is that of a race, which this agent has begun."""
        return self.board.tree.racer is not None

    @property
    def nodes_wanted(self) -> int:
        """How many more open nodes the team could use in this tree.

        In a large team that counts the agents who do not wait, but make do with another role.
        """
        tree, here = self.board.tree, self.agents - self.agents_elsewhere
        takers = here - len(tree.leased) if self.large else self.idle_agents
        return 0 if self.racing else max(takers - tree.n_open, 0)

    def holds_up(self, node: Node) -> bool:
        """Whether a leased node should be split soon, for the sake of a large team.

        Others lack a node, or it is too much for one agent, or its bound is above every open node's.
        The longest path of the tree runs through such nodes, and no number of agents shortens it.
        """
        tree, best = node.tree, node.tree.best_open()
        heavy = node.weight * self.agents > self.board.tuning.heavy * (1 - tree.closed_weight)
        return heavy or best is None or node.bound > best.bound or self.nodes_wanted > 0

    def take(self, tree: Tree | None = None, *, node: Node | None = None) -> Node:
        """Lease an open node: the one that the policy chose, or else `node`.

        With neither, it is the one with the best bound; or the newest, once the board is full.
        """
        tree = tree or self.board.tree
        node = self.node or node or (tree.newest_open() if self.board.full else tree.best_open())
        if node is None or not tree.is_open(node):
            raise LookupError("no node is open" if node is None else "that node is not open")
        tree.lease(node, self.agent, self.role)
        self.lease = node
        return node

    def suspend(self) -> Report:
        """What `leave` returns to keep this role object waiting at its leased node.

        When the role is next played in that tree, the same object finds the node in `lease` again.
        """
        return Suspension()

    def race(self, node: Node) -> None:
        """In `claim`: search a node again, in a side tree that is `board.tree` until either closes."""
        self.board, self.node = seen_from(self.board, self.board.trees.race(self.agent, node)), None

    def restart(self) -> None:
        """In `job_finished`: forget the tree's branchings, if they are its to forget.

        They are not in another role's tree, nor once one of them has made parts.
        """
        if self.trial or self.board.tree.role is None:
            self.board.restart(self.board.tree)


class Role:
    """One agent's way of working on one board. It may keep warm state between its jobs.

    Attributes:
        auction_models: It is offered only such boards. On a "multi-unit" one, the problem also has
            `quantities`, one for each entry of its `goods`, and each good's `supply`.
        trusted: The class vouches that its reports are well formed and true, and that its jobs heed
            their meter and depend only on the board and the seed. The board then checks less, and a
            job is waited for. A subclass that defines a method must vouch for itself.
        interchangeable: Its objects hold only warm state. So the team may drop one when its agent
            goes to another part, and any agent may go on with one that is suspended.
    """

    kind: ClassVar[Kind] = "find"
    auction_models: ClassVar[tuple[ModelName, ...]] = ("single-unit",)
    trusted: ClassVar[bool] = False
    interchangeable: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        classes = map(vars, cls.__mro__)
        nearest = next(own for own in classes if "trusted" in own or _has_methods(own))
        cls.trusted = nearest.get("trusted", False)

    def compile_for(self, model: ModelName) -> None:
        """Import or compile what its jobs need. It is called on one object, before any job."""

    def first_guess(self, features: Features) -> float | None:
        """The seconds that it expects to need for a proof, before it has had a job.

        A role that proves nothing gives the time in which it would close the gap, if it kept up its
        first pace. A few observations overrule a guess, so a factor of ten is good enough.
        """
        return None

    def ready(self, turn: Turn) -> bool:
        """Whether it is able to work now. Asked before every job: keep it quick, and change nothing."""
        return True

    def claim(self, turn: Turn) -> Job:
        """The next job. Asked only when `ready`."""
        raise NotImplementedError

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        """The board has taken in the job's report; or, with None, the job raised or was cut off."""

    def leave(self, turn: Turn) -> Report | None:
        """The agent is switching away. Describe what is left of its leased node, if it has one.

        With None the node goes back whole. A role on trial that has no such method is suspended.
        """
        silent = getattr(self.leave, "__func__", None) is Role.leave
        return turn.suspend() if silent and turn.trial else None


def _has_methods(members: Mapping[str, object]) -> bool:
    wrapped = (classmethod, property, functools.partialmethod)
    own = (value for name, value in members.items() if not name.startswith("__"))
    return any(callable(value) or isinstance(value, wrapped) for value in own)
