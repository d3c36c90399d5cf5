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
    """A part that has work: a set of bids that share no good with the rest, such as one room's.

    Attributes:
        number: The part's number, for `Choice.part`.
        bids: How many bids it has.
        revenue: What its best allocation so far earns.
        bound: The most that any allocation of its bids can earn.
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
    """A node of the part's search tree.

    Attributes:
        number: The node's number, for `Choice.node`.
        depth: How many levels it lies below the root.
        bound: The most that an allocation in it can earn.
        weight: The share of the whole tree that is still open in it.
        holder: The agent that is searching it, if it is a leaf and one is. Otherwise None.
        tightened: Whether a tightener has bounded it, or is doing so.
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
    """What a policy sees when it chooses: a frozen snapshot of the board that its agent is at.

    If the auction falls into parts, each has a board, and the view is of the agent's present part.
    *Good prices* are prices for single goods, which [some roles](../roles.md#the-built-in-roles) work
    out and put on the board. `RoleStats` explains *weight*. When [news is late](../network.md#late-news),
    `roles`, `revenue`, `alive` and `priced` are as the agent has heard of them.

    Attributes:
        agent: This agent's number, from 0.
        agents: How many agents the team has.
        active: How many of them are at work. On the wall clock, a large team has only as many
            active agents as it has CPUs, and the others take over in shifts.
        role: The agent's present role, or None before its first job.
        roles: The `RoleStats` of every role that the agent may take, by name.
        lineup: The names of those roles as the user listed them, repeats included.
        kinds: Each role's kind, by name: "find", "search", "tighten" or "race".
        ready: The roles that have work for the agent. Choosing another makes it wait for the board to
            change. If the agent's last search here was on trial, the searches listed are those that
            have work on trial. A role also has work if the agent could [back up](../network.md#backups)
            a much slower agent's job for it.
        working: The role of each job that another agent is running at this board, if it is one of
            `roles`. A [much slower](../network.md#backups) agent's is left out while the role is untried.
        features: The part's `Features`, such as how many of its bids conflict.
        revenue: What the incumbent, the best allocation so far, earns.
        bound: The most that any allocation can earn, as far as the board has proved.
        alive: How many bids may still be in a better allocation. The good prices rule out the rest.
        priced: Whether the good prices on the board are about as good as they will get.
        closed: The weight of the search tree that is closed, from 0 at the start to 1 at a proof.
        elapsed: Seconds for which the team has been at this board.
        time_left: This part's share of the seconds to the deadline; infinite if there is none.
        job_seconds: About how long the next job will be, at speed 1.
        speed, latency: The agent's own. `elapsed` and `time_left` are on the clock, while all the seconds
            of roles and jobs are at speed 1, so that no role is blamed for a slow agent.
        team_speed: The sum of the active agents' speeds.
        rng: The agent's own seeded NumPy generator. Draw from it to keep runs repeatable.
        guesses: For each role that has a `first_guess`, the seconds that it expects a proof to take.
        part: The number of the agent's present part.
        tuning: The team's tuning, with an attribute for each parameter.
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
    active: int = attrs.Factory(lambda view: view.agents, takes_self=True)
    speed: float = 1.0
    latency: float = 0.0
    team_speed: float = attrs.Factory(lambda view: view.active, takes_self=True)
    tuning: Tuning = attrs.field(default=DEFAULT, repr=False)
    _places: Places | None = attrs.field(default=None, repr=False, eq=False)

    def __deepcopy__(self, memo: object) -> "View":
        return self  # It never changes.

    @property
    def parts(self) -> Sequence[PartView]:
        """The parts that have work, this one among them, with the most urgent first."""
        return self._places.parts if self._places else ()

    @property
    def nodes(self) -> Sequence[NodeView]:
        """The nodes that the agent could search: any that it holds, then open ones by falling bound."""
        return self._places.nodes if self._places else ()

    @property
    def busy_nodes(self) -> Sequence[NodeView]:
        """The nodes that other agents are searching, and all the nodes above those."""
        return self._places.busy_nodes if self._places else ()

    def of_kind(self, kind: str) -> tuple[str, ...]:
        """The names of the roles of one kind, such as "search"."""
        return tuple(name for name in self.roles if self.kinds[name] == kind)

    @property
    def gap(self) -> float:
        """How far `revenue` is below `bound`, as a share of `bound`."""
        return (self.bound - self.revenue) / self.bound if self.bound else 0.0


@attrs.frozen
class Choice:
    """A policy's answer in full: a role, why it was chosen, and where to play it.

    A `node` or `part` that the view does not offer counts as a fault of the policy. A search that has
    no work at the chosen node takes its default one. If a tightener has none, as when it has bounded
    that node already, the agent waits for the board to change.

    Attributes:
        role: The role's name.
        reason: Why, in a few words. If the agent switches role, it goes into the `switch` event.
        figures: The numbers behind the reason, by name. They go into the same event.
        node: The number of one of `View.nodes`. A tightener, a race or a trial may also have one of
            `View.busy_nodes`. By default a search keeps its node, or takes the open one with the best
            bound. A tightener picks by weight, and by its past success and cost at each depth. If the
            agent's last role leaves the chosen node in pieces, the new search takes the piece with
            the best bound.
        part: The number of one of `View.parts`. The agent goes there, and if that is another part,
            `node` is ignored. To stay, name `View.part`. By default the agent moves when another part
            is much more urgent.
        trial: Whether a search works in a side tree of its own on `node`, by default the root.
        hand_to: The names of the roles to which a search may hand subtrees within its job.
    """

    role: str
    reason: str = ""
    figures: Mapping[str, float] = attrs.Factory(dict)
    node: int | None = attrs.field(default=None, kw_only=True)
    part: int | None = attrs.field(default=None, kw_only=True)
    trial: bool = attrs.field(default=False, kw_only=True)
    hand_to: Sequence[str] = attrs.field(default=(), kw_only=True)


class Policy(Protocol):
    """The rule by which a solver agent chooses its next role: any object with these two methods.

    Each agent has its own policy, and keeps it from part to part and from round to round. If the
    policy has the attribute `own_trees = True`, every search that it chooses works on trial.

    A policy that works only with certain roles, as a trained one does, lists them in the attribute
    `required_roles`. It then gets those roles by default, and any other list raises `InputError`.

    If a policy raises, or names an unknown role, the agent goes on with `adaptive`, and the result
    lists that in `faults`.
    """

    def choose(self, view: View) -> str | Choice:
        """Return the name of the role for the agent's next job, or a `Choice`."""

    def learn(self, outcome: Outcome) -> None:
        """Take in the `Outcome` of a job that this agent has run."""
