"""What a role is: it says whether it has work, and turns the state of the board into a job."""

import math
from collections.abc import Callable
from typing import Any, ClassVar, Literal

import attrs
import numpy as np

from bidboard.blackboard.board import Board
from bidboard.blackboard.report import Report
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


@attrs.define(eq=False)
class Turn:
    """An agent's place at the board. A role reads it only on the trio thread.

    Attributes:
        remote: Whether portable jobs go to a cluster, so that a role should make its jobs portable.
        role: The name under which the agent plays its present role.
        lease: The node that the agent holds, if any.
        idle_agents: How many other agents wait for work.
        agents_elsewhere: How many are at other parts' boards.
        time_left: This part's share of the seconds to the deadline; infinite if there is none.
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

    @property
    def mending(self) -> bool:
        """The board began from a similar auction's answer, and there is time only to mend that."""
        return self.board.warm and self.time_left < HURRIED

    def take(self, tree: Tree | None = None) -> Node:
        """Lease the open node with the best bound; the newest, once the board is full."""
        tree = tree or self.board.tree
        node = tree.newest_open() if self.board.full else tree.best_open()
        if node is None:
            raise LookupError("no node is open")
        tree.lease(node, self.agent, self.role)
        self.lease = node
        return node


class Role:
    """One agent's way of working on one board. It may keep warm state between its jobs.

    It is offered only boards of its `auction_models`. On a "multi-unit" one, the problem also has
    `quantities`, one for each entry of its `goods`, and each good's `supply`.
    """

    kind: ClassVar[Kind] = "find"
    auction_models: ClassVar[tuple[ModelName, ...]] = ("single-unit",)

    def first_guess(self, features: Features) -> float | None:
        """The seconds that it expects to need for a proof, before it has had a job.

        A role that proves nothing gives the time in which it would close the gap, if it kept up its
        first pace. A few observations overrule a guess, so a factor of ten is good enough.
        """
        return None

    def ready(self, turn: Turn) -> bool:
        """Whether there is work for this role now. Asked before every job, so keep it quick."""
        return True

    def claim(self, turn: Turn) -> Job:
        """The next job. Asked only when `ready`."""
        raise NotImplementedError

    def leave(self, turn: Turn) -> Report | None:
        """The agent is switching away. Describe what is left of its leased node, if it has one."""
        return None
