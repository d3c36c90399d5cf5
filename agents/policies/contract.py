"""What a policy is: it chooses its agent's next role and place, then learns what came of it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import attrs
import numpy as np

from bidboard.agents.roles.contract import Features
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.stats import RoleStats
from bidboard.blackboard.tuning import DEFAULT, Tuning


class PartView(NamedTuple):
    """A part that has work: bids that share no good with the rest, such as one room's.

    Attributes:
        bids: How many it has.
        seconds: The length of all the jobs on it so far.
        agents: How many agents are there.
    """

    number: int
    bids: int
    revenue: float
    bound: float
    seconds: float
    agents: int


class NodeView(NamedTuple):
    """A node of the part's tree.

    Attributes:
        weight: The share of the whole tree that is still open in it.
        holder: The agent that is searching it, if it is a leaf and one is.
        tightened: Whether a role that tightens has bounded it, or is doing so.
    """

    number: int
    depth: int
    bound: float
    weight: float
    holder: int | None
    tightened: bool


class Places(Protocol):
    """The lists of a `View` that are made only for a policy that reads them."""

    @property
    def parts(self) -> Sequence[PartView]: ...
    @property
    def nodes(self) -> Sequence[NodeView]: ...
    @property
    def busy_nodes(self) -> Sequence[NodeView]: ...


@attrs.frozen(kw_only=True)
class View:
    """A frozen look at one part's board, from one agent's place.

    Attributes:
        role: The agent's present role, or None before its first job.
        roles: Every role that the agent may take, with what the whole team has seen of it.
        lineup: Those roles as the user listed them, repeats included.
        kinds: Each role's kind: "find", "search", "tighten" or "race".
        ready: The roles that have work for the agent. Choosing another makes it wait. If the last
            search that it chose here was on trial, the searches are those with work on trial.
        working: The roles of the other agents' running jobs at this board.
        alive: How many bids reduced prices have not yet ruled out.
        priced: Whether the good prices on the board are about as good as they will get.
        closed: The weight of the tree that is closed, from 0 to 1.
        elapsed: Seconds for which the team has been at this board.
        time_left: This part's share of the seconds to the deadline; infinite if there is none.
        job_seconds: About how long the next job will be.
        rng: The agent's own seeded generator.
        guesses: The seconds to a proof that roles expect of themselves from the features, if they say.
        part: The number of the agent's present part, which all of the above is about.
        tuning: The team's parameters for scheduling.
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
    part: int = 0
    tuning: Tuning = attrs.field(default=DEFAULT, repr=False)
    _places: Places | None = attrs.field(default=None, repr=False, eq=False)

    @property
    def parts(self) -> Sequence[PartView]:
        """The parts that have work, this one among them, with the most urgent first."""
        return self._places.parts if self._places else ()

    @property
    def nodes(self) -> Sequence[NodeView]:
        """The nodes that the agent could search: its own, if it holds one, then the open by bound."""
        return self._places.nodes if self._places else ()

    @property
    def busy_nodes(self) -> Sequence[NodeView]:
        """The nodes that other agents search, and all above those. One can bound or race them."""
        return self._places.busy_nodes if self._places else ()

    def of_kind(self, kind: str) -> tuple[str, ...]:
        return tuple(name for name in self.roles if self.kinds[name] == kind)

    @property
    def gap(self) -> float:
        return (self.bound - self.revenue) / self.bound if self.bound else 0.0


@attrs.frozen
class Choice:
    """A role, and where to play it. The reason and figures go into the event if it is a switch.

    Attributes:
        node: The number of one of `View.nodes`; or of `View.busy_nodes`, unless the role is to
            search it without a trial. By default the role picks. If the agent's last role leaves
            that node in pieces, the new search takes the piece with the best bound.
        part: The number of one of `View.parts`. If that is another part, `node` is left aside. By
            default the agent moves when another part is much more urgent.
        trial: A searching role works in a side tree on the node, by default the root.
        hand_to: The searches to which this one may hand subtrees within its job, where that pays.
    """

    role: str
    reason: str = ""
    figures: Mapping[str, float] = attrs.Factory(dict)
    node: int | None = attrs.field(default=None, kw_only=True)
    part: int | None = attrs.field(default=None, kw_only=True)
    trial: bool = attrs.field(default=False, kw_only=True)
    hand_to: Sequence[str] = attrs.field(default=(), kw_only=True)


class Policy(Protocol):
    """The rule by which an agent chooses. Each agent has its own, and keeps it between auctions.

    An attribute `own_trees` that is true makes every choice a trial.
    """

    def choose(self, view: View) -> str | Choice: ...

    def learn(self, outcome: Outcome) -> None: ...
