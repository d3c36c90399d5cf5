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
    """Facts about a part's bids that are cheap to measure before any search.

    Attributes:
        bids: How many bids the part has.
        goods: How many goods it has.
        bundle_size: The mean number of goods in a bid.
        conflict: The share of pairs of bids that have a good in common, from a sample.
        multi_unit: Whether any good has a supply above 1.
    """

    bids: int
    goods: int
    bundle_size: float
    conflict: float
    multi_unit: bool = False


@attrs.frozen(eq=False)
class Job:
    """A few milliseconds of a role's work, as a plain value that can run on another thread.

    The team calls `function(problem, meter, *args)`, which must return a `Report` and must not touch
    the board.

    `problem` is the `Problem` of one presolved part. Its numbers for bids and goods are its own, and
    a bid may stand for several of the user's, which presolve has
    [folded](solving.md#what-a-proof-checks) into one.

    `meter` is a `Meter`. The function counts its work with `meter.spend(work)`, at about one unit a
    nanosecond, and returns soon after `meter.exhausted` becomes true. In numba, write
    `meter.used[0] += work`. You get a warning once a role's jobs have taken 0.1 s more of a CPU than
    ten times what they counted.

    Attributes:
        function: The function that does the work.
        args: Its further arguments.
        node: The node that the report is about. By default it is the one that the agent leases.
        portable: Whether the job depends on nothing but its arguments, so that it may be sent to
            another process.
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
    """An agent's place at a board, which the team passes to a role's methods.

    Use it only within those methods, which run on the board's thread, and never in a job's function.

    Attributes:
        board: The board. In a trial or a race, its `tree` is that side tree.
        agent: This agent's number, from 0.
        agents: How many agents the team has.
        rng: The agent's own seeded NumPy generator.
        remote: Whether portable jobs go to a cluster, so that a role should make its jobs portable.
        role: The name under which the agent plays its present role.
        lease: The node that the agent holds, if any.
        idle_agents: How many other agents wait for work.
        agents_elsewhere: How many agents are at other parts' boards.
        time_left: This part's share of the seconds to the deadline; infinite if there is none.
        node: The node that the policy has chosen for this job, if it has chosen one.
        trial: Whether the role works on trial, in a tree that no other search shapes. A role that is
            not ready for a whole root may work in the board's tree instead.
        stats: The `RoleStats` of this role on this board.
        large: Whether the team has more active agents than the tuning's `large_team`, so that nodes
            are scarce.
        hand_to: In `claim`, the role objects to which the policy lets this job hand subtrees, by
            name. A job that uses one says so in `Report.handed`.
        active: How many of the `agents` are at work, as in `View`.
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
    active: int = attrs.Factory(lambda turn: turn.agents, takes_self=True)

    @property
    def mending(self) -> bool:
        """Whether the board began from a similar auction's answer, with time only to mend that."""
        return self.board.warm and self.time_left < HURRIED

    @property
    def racing(self) -> bool:
        """Whether `board.tree` is that of a race, which this agent has begun."""
        return self.board.tree.racer is not None

    @property
    def nodes_wanted(self) -> int:
        """How many more open nodes the team could use in this tree.

        In a large team, that also counts the agents that play another role for want of a node.
        """
        tree, here = self.board.tree, self.active - self.agents_elsewhere
        takers = here - len(tree.leased) if self.large else self.idle_agents
        return 0 if self.racing else max(takers - tree.n_open, 0)

    def holds_up(self, node: Node) -> bool:
        """Whether a leased node should be split soon, for the sake of a large team.

        It should if other agents lack a node, if it is too much for one agent, or if its bound is
        above every open node's. The longest path of the tree runs through such nodes, and no number
        of agents shortens that path.
        """
        tree, best = node.tree, node.tree.best_open()
        heavy = node.weight * self.active > self.board.tuning.heavy * (1 - tree.closed_weight)
        return heavy or best is None or node.bound > best.bound or self.nodes_wanted > 0

    def take(self, tree: Tree | None = None, *, node: Node | None = None) -> Node:
        """Lease an open node, so that no other agent searches it, and return it.

        That is the node that the policy chose, or else `node`. With neither, it is the one with the
        best bound; or the newest, once the board is `full`.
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
        """In `claim`, begin a race: a second search of a node, in a side tree.

        That tree is `board.tree` until either it or the node closes.
        """
        self.board, self.node = seen_from(self.board, self.board.trees.race(self.agent, node)), None

    def restart(self) -> None:
        """In `job_finished`, forget the tree's branchings, so that the search begins again.

        It does nothing in another role's tree, or once a node has been split into parts.
        """
        if self.trial or self.board.tree.role is None:
            self.board.restart(self.board.tree)


class Role:
    """The base class of all roles. A subclass must define `claim`, and may define the other methods.

    Each agent makes its own object of the role for each part that it works on, and the object may
    keep state between its jobs. If a role raises, that agent gives it up, its node goes back to the
    board, and the result lists that in `faults`.

    A class describes itself with these class attributes.

    Attributes:
        kind: "find" (the default), "search", "tighten" or "race".
        auction_models: The parts that it is offered. The default is `("single-unit",)`. On a
            "multi-unit" part the problem also has `quantities`, one for each entry of its `goods`,
            and each good's `supply`. Good prices are then for one unit.
        trusted: True promises that its reports are well formed and true, and that its jobs heed their
            meter and depend only on the board and the seed. It also promises that a running job shares
            nothing that changes with any other job or agent. The board then checks its claims less,
            and on the simulated clock its jobs run side by side. The default is false. The built-in
            roles are trusted, but a subclass that defines a method is not, unless it says so again. A
            job that does not stop when it is told to is left behind: after 0.3 s, or if it is trusted,
            after 5% of the solve's time.
        interchangeable: True promises that its objects hold only state that can be made again. The
            team may then drop one when its agent goes to another part, and lets any agent go on with
            one that is suspended. The default is false, but a `Search` is interchangeable.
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
        """Import or compile what the jobs need, so that no job pays for that.

        It is called on one object, before any job. `model` is "single-unit" or "multi-unit".
        """

    def first_guess(self, features: Features) -> float | None:
        """Return the seconds that the role expects a proof to take, or None.

        It is asked once for each board, with the part's `Features`. A role that proves nothing gives
        the time in which it would close the gap, if it kept up its first pace. A factor of ten is
        good enough: a bad guess delays the role's first job, and does not rule it out.
        """
        return None

    def ready(self, turn: Turn) -> bool:
        """Return whether the role is able to work here. How much time it deserves is for the policy.

        It is asked before every choice, perhaps several times, so keep it quick and change nothing.
        """
        return True

    def claim(self, turn: Turn) -> Job:
        """Return the next `Job`. It is called when the role is `ready` and the policy has chosen it."""
        raise NotImplementedError

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        """Take in a job's `Outcome`, which is None if the job raised or was cut off."""

    def leave(self, turn: Turn) -> Report | None:
        """Say what becomes of the leased node, if there is one, when the agent switches away.

        Return a `Report` of what is left of the node, `turn.suspend()` to keep the search waiting
        there, or None to give the node back whole. A role on trial that does not define this is
        suspended.
        """
        silent = getattr(self.leave, "__func__", None) is Role.leave
        return turn.suspend() if silent and turn.trial else None


def _has_methods(members: Mapping[str, object]) -> bool:
    wrapped = (classmethod, property, functools.partialmethod)
    own = (value for name, value in members.items() if not name.startswith("__"))
    return any(callable(value) or isinstance(value, wrapped) for value in own)
