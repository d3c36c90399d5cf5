"""What a solver agent keeps from one auction to the next."""

import attrs
import numpy as np

from bidboard.agents.policies.contract import Choice, Policy, View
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
    """One solver agent: its policy, its generator, its last role, and whether it is up."""

    number: int
    policy: Policy
    rng: np.random.Generator
    role: str | None = None
    up: bool = True

    @property
    def pinned(self) -> str | None:
        return self.policy.role if isinstance(self.policy, Pinned) else None
