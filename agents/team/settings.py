"""Who is on the solver team."""

import functools
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict, get_args

import attrs

from bidboard.agents.policies import policy_by_name, policy_named
from bidboard.agents.policies.contract import Policy
from bidboard.agents.roles import BASIC_ROLES, DEFAULT_ROLES, ROLES, role_by_name, role_named
from bidboard.agents.roles.contract import Role
from bidboard.agents.runtime.executor import PoolMode
from bidboard.agents.runtime.hosts import check_imitable
from bidboard.agents.runtime.plugins import (
    distinct_names,
    is_plugin,
    make,
    maker_of,
    name_of,
    split_call,
    split_names,
)
from bidboard.blackboard.tuning import tuning_of
from bidboard.market.checks import check_number, within
from bidboard.market.cpus import usable_cpus
from bidboard.market.errors import InputError, placed, unknown
from bidboard.market.settings import checked, structure

MAX_AGENTS = 4096
SIMULATED_AGENTS = 2  # The default must not depend on the machine, or one seed would give two runs.

RoleMaker: TypeAlias = Callable[[], Role]
Roles: TypeAlias = str | Sequence[str | RoleMaker] | Mapping[str, str | RoleMaker]
Agents: TypeAlias = int | Sequence[Mapping[str, Any]]
Lineup: TypeAlias = list[tuple[str, str | RoleMaker]]


@attrs.frozen(kw_only=True)
class Members:
    """A table for one or more solver agents that are alike. The option `agents` may list such tables.

    An example is `agents=[{"speed": 0.25}, {"count": 3, "latency": 0.005, "policy": "ucb"}]`. The
    agents are numbered from 0 in that order. Every key is optional, so `{}` is one usual agent.

    Attributes:
        count: How many such agents there are.
        speed: How many times as fast as usual they work, from 1e-6 to 1e6. The wall clock takes none
            above 1.
        latency, policy, roles: Their own, in place of the team's. A role that two tables list by one
            name shares its statistics.
        uptime: The mean seconds between their crashes, or 0 for none. A crash loses the job and the
            agent's progress on its node, which goes back to the board. The agent is then down for as
            long as the job took.
    """

    count: int = attrs.field(default=1, validator=within(1, MAX_AGENTS, whole=True))
    speed: float = attrs.field(default=1.0, validator=within(1e-6, 1e6))
    latency: float | None = attrs.field(
        default=None, validator=attrs.validators.optional(within(0))
    )
    policy: Any = attrs.field(default=None, converter=policy_by_name)
    roles: Any = None
    uptime: float = attrs.field(default=0.0, validator=within(0))


def _tables(agents: Any) -> Any:
    """A list becomes a tuple of checked tables, without the keys that say nothing."""
    if not isinstance(agents, list | tuple):
        if isinstance(agents, Mapping):
            raise InputError(f"agents must be a number or a list of tables, as in [{agents!r:.60}]")
        return agents
    groups = structure(tuple[Members, ...], agents, "agents")
    if not 1 <= (size := sum(group.count for group in groups)) <= MAX_AGENTS:
        raise InputError(f"agents must list from 1 to {MAX_AGENTS} agents, not {size}")
    return tuple(
        attrs.asdict(group, recurse=False, filter=lambda field, value: value != field.default)
        for group in groups
    )


@checked
@attrs.frozen(kw_only=True)
class TeamSettings:
    """A scenario's solver team: its size, its policy and its roles.

    Attributes:
        agents: How many solver agents there are, up to 4,096, or a list of
            [tables](solving.md#unequal-agents) for unequal ones. By default there is one for each
            CPU, or two on the simulated clock.
        policy: A name, such as "ucb" or "ucb(exploration=0.8)"; a class or function that makes one
            agent's policy; or an object, which is copied for each agent.
        roles: The roles that agents may take: names, or classes and functions that make a role. A
            mapping also gives them names. By default a built-in policy has fourteen, and a policy of
            your own has its `required_roles`, or else six.
        latency: Seconds that a job takes to reach its agent, and its result to reach the board.
        news_delay, news_loss: The seconds after which an agent hears of another's results, and the
            share of such [news](../network.md#late-news) that never reaches it.
        presolve: Whether to simplify each auction first, and split it into parts. By default that is
            done if one of the roles is a search.
        pool: When `ad3` jobs go to worker processes: "auto", "wait" or "off", as in `SolveOptions`.
            With "wait", the workers start before the first round, and stay for all rounds.
        tuning: The numbers that steer scheduling, by name, as in `{"longest_job": 0.01}`.
    """

    agents: Agents | None = attrs.field(default=None, converter=_tables, hash=False)
    policy: str | Callable[[], Policy] | Policy = attrs.field(
        default="adaptive", converter=policy_by_name
    )
    roles: Roles | None = None
    latency: float = attrs.field(default=0.0, validator=within(0))
    news_delay: float = attrs.field(default=0.0, validator=within(0, 1e6))
    news_loss: float = attrs.field(default=0.0, validator=within(0, 1))
    presolve: bool | None = None
    pool: PoolMode = "auto"
    tuning: Mapping[str, float] = attrs.field(factory=dict, hash=False)

    def __attrs_post_init__(self) -> None:
        tuning_of(self.tuning)
        if not isinstance(self.agents, tuple | None):
            check_number("agents", self.agents, 1, MAX_AGENTS, whole=True)
        if self.pool not in get_args(PoolMode):
            raise unknown("pool mode", str(self.pool), get_args(PoolMode))

    def load(self, clock: str = "simulated") -> None:
        """Import and check the policies and the roles, and see that the clock can do the speeds."""
        usual = self.new_policy()
        for group, lineup in zip(self.groups(1), self.lineups(), strict=True):
            policy = usual if group.policy is None else self.new_policy(group.policy)
            self.check_required_roles(policy, [name for name, _ in lineup])
            if clock == "wall":
                check_imitable(group.speed)
        self.role_makers()

    def check_required_roles(self, policy: object, names: Sequence[str]) -> None:
        """Refuse other roles than a policy requires. One agent may have only some of the team's."""
        if (required := _required_by(policy)) is None:
            return
        wanted, every = _spelt(dict(TeamSettings(roles=required).lineup())), dict(self.lineup())
        given = _spelt({name: every.get(name, name) for name in names})
        if wanted != given and not set(given) < set(wanted) == set(_spelt(every)):
            raise InputError(
                f"the policy {name_of(policy)} requires the roles {','.join(wanted)}, in that order, "
                f"but was given {','.join(given)}; leave out roles, and it gets its own"
            )

    @property
    def ready_made(self) -> bool:
        """Whether the policies and the roles are all built in. Nothing in a solve depends on it."""
        parts = self.policy, *self.plugins()
        return all(isinstance(p, str) and not is_plugin(p) and ".py" not in p for p in parts)

    def plugins(self) -> list[Any]:
        """The policies that agents have of their own, and all the roles."""
        own = (group.policy for group in self.groups() if group.policy is not None)
        return [*own, *(role for _, role in self.lineup())]

    def team_size(self, simulated: bool) -> int:
        return sum(group.count for group in self.groups(SIMULATED_AGENTS if simulated else None))

    def groups(self, size: int | None = None) -> list[Members]:
        """The agents, table by table. `size` is how many there are if `agents` does not say."""
        if isinstance(self.agents, Sequence):
            return [Members(**table) for table in self.agents]
        return [Members(count=self.agents or min(size or usable_cpus(), MAX_AGENTS))]

    def policy_maker(self, own: Any = None) -> Callable[[], Policy]:
        """Of the team's policy, or of an agent's `own`."""
        policy = self.policy if own is None else own
        maker = policy_named(policy) if isinstance(policy, str) else policy
        return functools.partial(make, "policy", maker_of(maker), "choose", "learn")

    def new_policy(self, own: Any = None) -> Policy:
        return self.policy_maker(own)()

    def lineup(self) -> Lineup:
        """The roles with their names, as listed. A role may stand twice, to be dealt out twice."""
        return [entry for lineup in self.lineups() for entry in lineup]

    def lineups(self) -> list[Lineup]:
        """That of each of the `groups`. A name stands for the same role in all of them."""
        listed = [self._roles_of(group) for group in self.groups(1)]
        unnamed = [role for roles in listed if isinstance(roles, list) for role in roles]
        names = iter(_shortened(distinct_names(unnamed)))
        lineups = [
            [(next(names), role) for role in roles]
            if isinstance(roles, list)
            else list(roles.items())
            for roles in listed
        ]
        meanings: dict[str, object] = {}
        for name, role in (entry for lineup in lineups for entry in lineup):
            if (first := meanings.setdefault(name, role)) is not role and first != role:
                raise InputError(f"agents gives the name {name!r} to two different roles")
        return lineups

    def usual_roles(self, own: Any = None, others: Roles = BASIC_ROLES) -> Roles:
        """Of a policy that is given none. A user's has those that it requires, or else `others`."""
        policy = self.policy if own is None else own
        if isinstance(policy, str) and not is_plugin(policy):
            return DEFAULT_ROLES
        required = self._required if own is None else _required_by(self.new_policy(own))
        return others if required is None else required

    @functools.cached_property
    def _required(self) -> Roles | None:
        return _required_by(self.new_policy())

    def _roles_of(self, group: Members) -> list[Any] | dict[str, Any]:
        roles = self.roles if group.roles is None else group.roles
        if roles is None:
            roles = self.usual_roles(group.policy)
        if isinstance(roles, str):
            roles = [name for name in split_names(roles) if name]
        if not isinstance(roles, Mapping | Sequence) or not roles:
            raise InputError('roles must list at least one role, as in ["lp"] or [MyRole]')
        if isinstance(roles, Mapping):
            return {name: role_by_name(role) for name, role in roles.items()}
        return [role_by_name(role) for role in roles]

    def role_makers(self) -> dict[str, RoleMaker]:
        makers: dict[str, RoleMaker] = {}
        lineup = dict(self.lineup())
        _check_case([role for role in lineup.values() if isinstance(role, str)])
        for name, role in lineup.items():
            maker = role_named(role) if isinstance(role, str) else role
            makers[name] = maker_of(maker)
            if not isinstance(make("role", makers[name]), Role):
                raise InputError(f"the role {name} must be a subclass of bidboard.Role")
        return makers


def _required_by(policy: object) -> Roles | None:
    if (required := getattr(policy, "required_roles", None)) is not None:
        with placed(f"required_roles of the policy {name_of(policy)}"):
            TeamSettings(roles=required).lineup()
    return required


def _spelt(lineup: Mapping[str, object]) -> list[str]:
    """Each role, with its name if that is not its own."""
    specs = ((name, name_of(role)) for name, role in lineup.items())
    return [spec if spec.startswith(name) else f"{name}={spec}" for name, spec in specs]


def _shortened(names: list[str]) -> list[str]:
    """A role goes by its name without its parameters, unless those tell it from another."""
    bare = {name: split_call(name)[0] if "=" in name else name for name in names}
    namesakes = Counter(bare.values())
    return [bare[name] if namesakes[bare[name]] == 1 else name for name in names]


def _check_case(roles: list[str]) -> None:
    def in_lower_case(role: str) -> str:
        name, bracket, parameters = role.partition("(")
        ours = re.split("[:-]", name.lower())[0] in ROLES and ".py" not in role
        return name.lower() + bracket + parameters if ours else role

    lowered = list(map(in_lower_case, roles))
    for role in (role for role in roles if role not in lowered):
        raise InputError(
            f"unknown role {role!r}; roles are in lower case, so type {','.join(lowered)}"
        )


class TeamOptions(TypedDict, total=False):
    """The keyword arguments of all that sets a team to work.

    Attributes:
        agents: A number, or a list of tables. By default one per CPU; two on the simulated clock,
            and more in a demo.
        policy: A name, such as "ucb" or "ucb(exploration=0.8)"; a class or function that makes one
            agent's policy; or an object, which is copied for each agent.
        roles: The roles that agents may take: names, and classes or functions that make a role.
            As a mapping, it names them too.
        news_delay, news_loss: As in `TeamSettings`.
        record: A file to write every event to; in a demo, interventions too.
    """

    seed: int
    agents: Agents | None
    policy: str | Callable[[], Policy] | Policy
    roles: Roles | None
    news_delay: float
    news_loss: float
    record: str | os.PathLike[str] | None
