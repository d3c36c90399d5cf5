"""What a solver agent keeps from one auction to the next."""

from typing import Any

import attrs
import numpy as np

from bidboard.agents.policies.contract import Choice, Policy, View
from bidboard.agents.runtime.hosts import USUAL, Host
from bidboard.blackboard.report import Outcome


@attrs.frozen
class Pinned:
    """The policy of an agent that is held to one role. It waits while that role has no work."""

    role: str

    def choose(self, view: View) -> Choice:
        return Choice(self.role, "it is pinned to this role")

    def learn(self, outcome: Outcome) -> None:
        """There is nothing to choose."""


@attrs.define(eq=False)
class SolverAgent:
    """One solver agent: its policy, its generator, its host, its last role, and whether it is up.

    Attributes:
        lineup: The names of its roles, as listed.
        group: The number of its table in the team's `agents`, or None if it joined later.
        own_policy, own_latency: What it has in place of the team's, or None.
        uptime: The mean seconds between its crashes, or 0 for none.
    """

    number: int
    policy: Policy
    rng: np.random.Generator
    lineup: tuple[str, ...]
    host: Host = USUAL
    group: int | None = None
    own_policy: Any = None
    own_latency: float | None = None
    uptime: float = 0.0
    role: str | None = None
    up: bool = True

    @property
    def pinned(self) -> str | None:
        return self.policy.role if isinstance(self.policy, Pinned) else None
