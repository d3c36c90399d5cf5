"""Who is on the solver team."""

import functools
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias, TypedDict, get_args

import attrs

from bidboard.agents.policies import policy_by_name, policy_named
from bidboard.agents.policies.contract import Policy
from bidboard.agents.roles import BASIC_ROLES, DEFAULT_ROLES, ROLES, role_by_name, role_named
from bidboard.agents.roles.contract import Role
from bidboard.agents.runtime.executor import PoolMode
from bidboard.agents.runtime.plugins import (
    distinct_names,
    is_plugin,
    make,
    maker_of,
    split_call,
    split_names,
)
from bidboard.blackboard.tuning import tuning_of
from bidboard.market.checks import check_number, within
from bidboard.market.cpus import usable_cpus
from bidboard.market.errors import InputError, unknown
from bidboard.market.settings import checked

MAX_AGENTS = 4096
SIMULATED_AGENTS = 2  # The default must not depend on the machine, or one seed would give two runs.

RoleMaker: TypeAlias = Callable[[], Role]
Roles: TypeAlias = str | Sequence[str | RoleMaker] | Mapping[str, str | RoleMaker]


@checked
@attrs.frozen(kw_only=True)
class TeamSettings:
    """A scenario's solver team: its size, its policy and its roles.

    Attributes:
        agents: How many solver agents there are, up to 4,096. By default there is one for each CPU,
            or two on the simulated clock.
        policy: A name, such as "ucb" or "ucb(exploration=0.8)"; a class or function that makes one
            agent's policy; or an object, which is copied for each agent.
        roles: The roles that agents may take: names, or classes and functions that make a role. A
            mapping also gives them names. By default a built-in policy has fourteen, and a policy of
            your own has six.
        latency: Seconds that a job takes to reach its agent, and its result to reach the board.
        presolve: Whether to simplify each auction first, and split it into parts. By default that is
            done if one of the roles is a search.
        pool: When `ad3` jobs go to worker processes: "auto", "wait" or "off", as in `SolveOptions`.
        tuning: The numbers that steer scheduling, by name, as in `{"longest_job": 0.01}`.
    """

    agents: int | None = None
    policy: str | Callable[[], Policy] | Policy = attrs.field(
        default="adaptive", converter=policy_by_name
    )
    roles: Roles | None = None
    latency: float = attrs.field(default=0.0, validator=within(0))
    presolve: bool | None = None
    pool: PoolMode = "auto"
    tuning: Mapping[str, float] = attrs.field(factory=dict, hash=False)

    def __attrs_post_init__(self) -> None:
        tuning_of(self.tuning)
        if self.agents is not None:
            check_number("agents", self.agents, 1, MAX_AGENTS, whole=True)
        if self.pool not in get_args(PoolMode):
            raise unknown("pool mode", str(self.pool), get_args(PoolMode))

    def load(self) -> None:
        """Import and check the policy and the roles."""
        self.new_policy()
        self.role_makers()

    @property
    def ready_made(self) -> bool:
        """Whether the policy and the roles are all built in. Nothing in a solve depends on it."""
        parts = self.policy, *(role for _, role in self.lineup())
        return all(isinstance(p, str) and not is_plugin(p) and ".py" not in p for p in parts)

    def team_size(self, simulated: bool) -> int:
        return self.agents or (SIMULATED_AGENTS if simulated else usable_cpus())

    def policy_maker(self) -> Callable[[], Policy]:
        maker = policy_named(self.policy) if isinstance(self.policy, str) else self.policy
        return functools.partial(make, "policy", maker_of(maker), "choose", "learn")

    def new_policy(self) -> Policy:
        return self.policy_maker()()

    def lineup(self) -> list[tuple[str, str | RoleMaker]]:
        """The roles with their names, as listed. A role may stand twice, to be dealt out twice."""
        built_in = isinstance(self.policy, str) and not is_plugin(self.policy)
        default = DEFAULT_ROLES if built_in else BASIC_ROLES
        roles = default if self.roles is None else self.roles
        if isinstance(roles, str):
            roles = [name for name in split_names(roles) if name]
        if not isinstance(roles, Mapping | Sequence) or not roles:
            raise InputError('roles must list at least one role, as in ["lp"] or [MyRole]')
        if isinstance(roles, Mapping):
            return [(name, role_by_name(role)) for name, role in roles.items()]
        roles = [role_by_name(role) for role in roles]
        return list(zip(_shortened(distinct_names(roles)), roles, strict=True))

    def role_makers(self) -> dict[str, RoleMaker]:
        makers: dict[str, RoleMaker] = {}
        lineup = self.lineup()
        _check_case([role for _, role in lineup if isinstance(role, str)])
        for name, role in lineup:
            maker = role_named(role) if isinstance(role, str) else role
            makers[name] = maker_of(maker)
            if not isinstance(make("role", makers[name]), Role):
                raise InputError(f"the role {name} must be a subclass of bidboard.Role")
        return makers


def _shortened(names: list[str]) -> list[str]:
    """A role goes by its name without its parameters, unless those tell it from another."""
    bare = {name: split_call(name)[0] if "=" in name else name for name in names}
    namesakes = Counter(bare.values())
    return [bare[name] if namesakes[bare[name]] == 1 else name for name in names]


def _check_case(roles: list[str]) -> None:
    lowered = [
        r.lower() if re.split("[:-]", r.lower())[0] in ROLES and ".py" not in r else r
        for r in roles
    ]
    for role in (role for role in roles if role not in lowered):
        raise InputError(
            f"unknown role {role!r}; roles are in lower case, so type {','.join(lowered)}"
        )


class TeamOptions(TypedDict, total=False):
    """The keyword arguments of all that sets a team to work.

    Attributes:
        agents: By default one per CPU; two on the simulated clock, and more in a demo.
        policy: A name, such as "ucb" or "ucb(exploration=0.8)"; a class or function that makes one
            agent's policy; or an object, which is copied for each agent.
        roles: The roles that agents may take: names, and classes or functions that make a role.
            As a mapping, it names them too.
        record: A file to write every event to; in a demo, interventions too.
    """

    seed: int
    agents: int | None
    policy: str | Callable[[], Policy] | Policy
    roles: Roles | None
    record: str | os.PathLike[str] | None
