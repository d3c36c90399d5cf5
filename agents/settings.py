"""Who is on the solver team."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias, get_args

import attrs

from bidboard.agents.policies import policy_named
from bidboard.agents.policy import Policy
from bidboard.agents.role import Role
from bidboard.agents.roles import DEFAULT_ROLES, role_named
from bidboard.agents.runtime.executor import PoolMode, usable_cores
from bidboard.market.errors import InputError, unknown

MAX_AGENTS = 4096
SIMULATED_AGENTS = 2  # The default must not depend on the machine, or one seed would give two runs.

RoleMaker: TypeAlias = Callable[[], Role]
Roles: TypeAlias = str | Sequence[str | RoleMaker] | Mapping[str, str | RoleMaker]


def check_number(
    name: str, value: object, low: float, high: float = math.inf, *, whole: bool = False
) -> None:
    """Raise an `InputError` unless `low <= value <= high`."""
    kind = numbers.Integral if whole else numbers.Real
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= float(value) <= high:
        limits = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be a {'whole ' * whole}number, {limits}, not {value!r}")


@attrs.frozen(kw_only=True)
class TeamSettings:
    """See `solve` for the meaning of each setting."""

    agents: int | None = None
    policy: str | Callable[[], Policy] = "adaptive"
    roles: Roles | None = None
    presolve: bool | None = None
    pool: PoolMode = "auto"

    def __attrs_post_init__(self) -> None:
        if self.agents is not None:
            check_number("agents", self.agents, 1, MAX_AGENTS, whole=True)
        if self.pool not in get_args(PoolMode):
            raise unknown("pool mode", str(self.pool), get_args(PoolMode))
        self.policy_maker()
        self.role_makers()

    def team_size(self, simulated: bool) -> int:
        return self.agents or (SIMULATED_AGENTS if simulated else usable_cores())

    def policy_maker(self) -> Callable[[], Policy]:
        if isinstance(self.policy, str):
            return policy_named(self.policy)
        if not callable(self.policy):
            raise InputError(
                "policy must be a name, or a class or function that makes a policy for each agent"
            )
        return self.policy

    def lineup(self) -> list[tuple[str, str | RoleMaker]]:
        """The roles with their names, as listed. A role may stand twice, to be dealt out twice."""
        roles = DEFAULT_ROLES if self.roles is None else self.roles
        if isinstance(roles, str):
            roles = [name.strip() for name in roles.split(",") if name.strip()]
        if not roles:
            raise InputError("roles must name at least one role")
        if isinstance(roles, Mapping):
            return list(roles.items())
        return [(r if isinstance(r, str) else getattr(r, "__name__", repr(r)), r) for r in roles]

    def role_makers(self) -> dict[str, RoleMaker]:
        makers = {n: role_named(r) if isinstance(r, str) else r for n, r in self.lineup()}
        for name, make in makers.items():
            if not callable(make) or not isinstance(make(), Role):
                raise InputError(
                    f"role {name} must be a name, or a class or function that makes a Role"
                )
        return makers
