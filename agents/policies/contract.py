"""What a policy is: it chooses its agent's next role, then learns what came of it."""

from collections.abc import Mapping
from typing import Protocol

import attrs
import numpy as np

from bidboard.agents.roles.contract import Features
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.stats import RoleStats


@attrs.frozen(kw_only=True)
class View:
    """A frozen look at one part's board, from one agent's place.

    Attributes:
        role: The agent's present role, or None before its first job.
        roles: Every role that the agent may take, with what the whole team has seen of it.
        lineup: Those roles as the user listed them, repeats included.
        kinds: Each role's kind: "find", "search", "tighten" or "race".
        ready: The roles that have work for the agent. Choosing another makes it wait.
        working: The roles of the other agents' running jobs at this board.
        alive: How many bids reduced prices have not yet ruled out.
        priced: Whether the good prices on the board are about as good as they will get.
        closed: The weight of the tree that is closed, from 0 to 1.
        elapsed: Seconds for which the team has been at this board.
        time_left: This part's share of the seconds to the deadline; infinite if there is none.
        job_seconds: About how long the next job will be.
        rng: The agent's own seeded generator.
        guesses: The seconds to a proof that roles expect of themselves from the features, if they say.
    """

    agent: int
    agents: int
    role: str | None
    roles: Mapping[str, RoleStats]
    lineup: tuple[str, ...]
    kinds: Mapping[str, str]
    ready: tuple[str, ...]
    working: tuple[str, ...]
    features: Features
    revenue: float
    bound: float
    alive: int
    priced: bool
    closed: float
    elapsed: float
    time_left: float
    job_seconds: float
    rng: np.random.Generator
    guesses: Mapping[str, float] = attrs.Factory(dict)

    def of_kind(self, kind: str) -> tuple[str, ...]:
        return tuple(name for name in self.roles if self.kinds[name] == kind)

    @property
    def gap(self) -> float:
        return (self.bound - self.revenue) / self.bound if self.bound else 0.0


@attrs.frozen
class Choice:
    """A role, with the reason and the figures that go into the event if it is a switch."""

    role: str
    reason: str = ""
    figures: Mapping[str, float] = attrs.Factory(dict)


class Policy(Protocol):
    """Each agent has a policy of its own, which it keeps from one auction to the next.

    If it has an attribute `own_trees` that is true, each searching role that it picks works in a tree
    of that role's own. Otherwise all of them share one tree.
    """

    def choose(self, view: View) -> str | Choice: ...

    def learn(self, outcome: Outcome) -> None: ...
