"""One of the teams that a study compares."""

import re
from collections.abc import Mapping
from typing import Any

import attrs

from bidboard.agents.auctioneer.mechanisms import AUCTION, new_mechanism
from bidboard.agents.policies import policy_by_name
from bidboard.agents.roles import DEFAULT_ROLES
from bidboard.agents.runtime.parameters import changed, parse_parameters
from bidboard.agents.runtime.plugins import name_of, split_call, split_names
from bidboard.agents.team.settings import MAX_AGENTS, TeamSettings
from bidboard.market.errors import InputError, placed, unknown
from bidboard.market.settings import override
from bidboard.scenarios.studies.sweeps import Point, Sweep, cell_of, dotted, points_of

METHODS = ("ad3", "ad3-plain", "lp", "highs-ds", "highs-ipm")
_TABLES = ("roles", "tuning", "team")
_OF_TEAM = r"team\.(news_delay|news_loss|agents(\.\d+\.\w+)?)"


@attrs.frozen(kw_only=True)
class Entrant:
    """One of the teams that a study compares: a table in the plan's list `policies`.

    A policy alone stands for a table with only `policy`. The name `"fixed-teams"` stands for five
    teams with the policy `fixed`, whose roles are `lp`, `clique`, `lp,clique`, `lp,core` and
    `clique,core`.

    Attributes:
        name: What the results call the team. By default it is made from the other keys.
        policy: A policy, as for `solve`.
        roles: As for `solve`. But by default a policy of your own gets the same fourteen
            [roles](#the-same-roles-for-all) as a built-in one.
        presolve: As for `solve`.
        others: The role of every agent beyond those that `roles` lists.
        method: One of `ad3`, `ad3-plain`, `lp`, `highs-ds` and `highs-ipm`. The team then solves
            only the linear relaxation, by that method. This needs the wall clock, and a plan
            without scenarios.
        mechanism: A mechanism to use in place of each scenario's own. The plan may then list no
            auctions.
        set: Values for the policy's parameters. It also takes a role's parameter, as
            `"roles.lp.cuts_after"`, and the team's tuning, as `"tuning.longest_job"`. This team
            alone can have another network than the plan's, by `"team.news_delay"`, `"team.news_loss"`,
            `"team.agents"`, or one value of a table, as `"team.agents.0.speed"`. Its rows say what it
            ran with, but it is compared with the teams that have the plan's.
        sweep: The same keys, each with a list of values to try. Or a list of [points](#sweeps).
    """

    name: str = ""
    policy: Any = attrs.field(default="adaptive", converter=policy_by_name)
    roles: Any = None
    others: str | None = None
    presolve: bool | None = None
    method: str | None = None
    mechanism: Any = None
    set: Mapping[str, Any] = attrs.Factory(dict)
    sweep: Sweep = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        if self.method is not None and self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        if self.others and not self.roles:
            raise InputError("others needs roles too")
        if not isinstance(self.roles, str | list | None):
            raise InputError(f"roles must list the names of roles, not {self.roles!r:.60}")
        if self.sweep != {}:
            self.variants()
        else:
            self.team(TeamSettings(agents=MAX_AGENTS if self.others else 1), network=False).load()
        if self.mechanism is not None:
            new_mechanism(self.mechanism)

    @property
    def label(self) -> str:
        policy, parameters = self._call()
        team = _called(name_of(policy), parameters)
        if self.roles:
            listed = isinstance(self.roles, list)
            team += " " + (",".join(map(name_of, self.roles)) if listed else self.roles)
        if self.mechanism is not None:
            team = name_of(self.mechanism) + f", {team}" * (team != "adaptive")
        return self.name or self.method or team

    @property
    def lineup(self) -> list[Any]:
        if isinstance(self.roles, str):
            return split_names(self.roles)
        return list(self.roles or ())

    @property
    def switches(self) -> bool:
        return not self.method and self.policy != "fixed" and self.mechanism in (None, AUCTION)

    def variants(self) -> list[tuple["Entrant", Point]]:
        # One for each point of the sweep.
        if self.sweep == {}:
            return [(self, {})]
        variants = []
        for point in points_of(self.sweep, self._call()[1]):
            name = self.name and _called(self.name, point)
            variants.append(
                (attrs.evolve(self, name=name, set={**self.set, **point}, sweep={}), point)
            )
        return variants

    def team(
        self, conditions: TeamSettings, network: bool = True, six_roles: bool = False
    ) -> TeamSettings:
        # With the agents, latency and news of `conditions`, unless it has a `network` of its own.
        # With `six_roles`, a user's policy has the roles that `solve` would give it.
        _, parameters = self._call()
        for key in sorted(parameters) if network else ():
            if re.fullmatch(_OF_TEAM, key):
                with placed(f"{self.label}: {key}"):
                    conditions = override(conditions, key.removeprefix("team."), parameters[key])
        roles = None if self.roles is None else self.lineup
        if roles and self.others:
            roles += [self.others] * min(conditions.team_size(True) - len(roles), 256)
        team = attrs.evolve(
            conditions,
            policy=self._policy(),
            roles=roles,
            presolve=self.presolve,
            pool="off",
            tuning=_under("tuning", parameters),
        )
        team = team if six_roles or roles else _with_all_roles(team)
        of_roles = _under("roles", parameters)
        for key in (key for key in parameters if "." in key):
            if not re.fullmatch(rf"tuning\.\w+|roles\..+\.\w+|{_OF_TEAM}", key):
                raise InputError(
                    f"{key} must be tuning.NAME, or roles.ROLE.NAME, or team.news_delay, "
                    "team.news_loss or team.agents"
                )
        usual = attrs.evolve(team, agents=1).lineup()  # Not the roles of an agent's own.
        for name in {key.rpartition(".")[0] for key in of_roles} - dict(usual).keys():
            raise unknown("role", name, dict(usual))
        lineup = [changed("role", role, _under(name, of_roles)) for name, role in usual]
        return attrs.evolve(team, roles=lineup) if of_roles else team

    def _policy(self) -> Any:
        policy, parameters = self._call()
        return changed("policy", policy, {k: v for k, v in parameters.items() if "." not in k})

    def _call(self) -> tuple[Any, dict[str, Any]]:
        """The policy without parameters, and all that is set. TOML reads a dotted key as tables."""
        tables = {k: v for k, v in self.set.items() if k in _TABLES and isinstance(v, Mapping)}
        given = {key: value for key, value in self.set.items() if key not in tables} | dotted(
            tables
        )
        if not isinstance(self.policy, str):
            return self.policy, given
        return split_call(self.policy)[0], {**parse_parameters("policy", self.policy), **given}


def _with_all_roles(team: TeamSettings) -> TeamSettings:
    """For every policy, an agent's own too, that neither is given any nor requires any."""
    agents = team.agents
    if isinstance(agents, tuple):
        agents = [
            {"roles": team.usual_roles(table["policy"], DEFAULT_ROLES), **table}
            if "policy" in table
            else table
            for table in agents
        ]
    return attrs.evolve(team, roles=team.usual_roles(others=DEFAULT_ROLES), agents=agents)


def _under(table: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    start = f"{table}."
    return {key.removeprefix(start): v for key, v in parameters.items() if key.startswith(start)}


def _called(name: str, parameters: Mapping[str, Any]) -> str:
    shown = (
        f"{k}={v!r}" if isinstance(v, str) else f"{k}={cell_of(v)}" for k, v in parameters.items()
    )
    return f"{name}({', '.join(shown)})" if parameters else name
