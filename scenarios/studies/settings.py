"""A study's plan, as a file or a dict gives it."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from bidboard.agents.auctioneer.mechanisms import new_mechanism
from bidboard.agents.policies import policy_by_name
from bidboard.agents.runtime.clocks import ClockName, check_clock
from bidboard.agents.runtime.parameters import changed, parse_parameters
from bidboard.agents.runtime.plugins import name_of, split_call, split_names
from bidboard.agents.team.settings import MAX_AGENTS, TeamSettings
from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.checks import check_number, repeated, within
from bidboard.market.errors import InputError, placed, unknown
from bidboard.market.generators.generate import generate
from bidboard.market.settings import override, structure
from bidboard.scenarios.studies.markets import Markets
from bidboard.scenarios.studies.sweeps import Point, cell_of, dotted, points_of

METHODS = ("ad3", "ad3-plain", "lp", "highs-ds", "highs-ipm")
FIXED_TEAMS = ("lp", "clique", "lp,clique", "lp,core", "clique,core")  # For "fixed-teams".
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
        roles, presolve: As for `solve`.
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
        sweep: The same keys, each with a list of values to try.
    """

    name: str = ""
    policy: Any = attrs.field(default="adaptive", converter=policy_by_name)
    roles: Any = None
    others: str | None = None
    presolve: bool | None = None
    method: str | None = None
    mechanism: Any = None
    set: Mapping[str, Any] = attrs.Factory(dict)
    sweep: Mapping[str, Any] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        if self.method is not None and self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        if self.others and not self.roles:
            raise InputError("others needs roles too")
        if not isinstance(self.roles, str | list | None):
            raise InputError(f"roles must list the names of roles, not {self.roles!r:.60}")
        if self.sweep:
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

    def variants(self) -> list[tuple["Entrant", Point]]:
        # One for each point of the sweep.
        if not self.sweep:
            return [(self, {})]
        variants = []
        for point in points_of(self.sweep, self._call()[1]):
            name = self.name and _called(self.name, point)
            variants.append(
                (attrs.evolve(self, name=name, set={**self.set, **point}, sweep={}), point)
            )
        return variants

    def team(self, conditions: TeamSettings, network: bool = True) -> TeamSettings:
        # With the agents, latency and news of `conditions`, unless it has a `network` of its own.
        policy, parameters = self._call()
        for key in sorted(parameters) if network else ():
            if re.fullmatch(_OF_TEAM, key):
                with placed(f"{self.label}: {key}"):
                    conditions = override(conditions, key.removeprefix("team."), parameters[key])
        roles = None if self.roles is None else self.lineup
        if roles and self.others:
            roles += [self.others] * min(conditions.team_size(True) - len(roles), 256)
        own = {key: value for key, value in parameters.items() if "." not in key}
        team = attrs.evolve(
            conditions,
            policy=changed("policy", policy, own),
            roles=roles,
            presolve=self.presolve,
            pool="off",
            tuning=_under("tuning", parameters),
        )
        of_roles = _under("roles", parameters)
        for key in parameters.keys() - own.keys():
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

    def _call(self) -> tuple[Any, dict[str, Any]]:
        """The policy without parameters, and all that is set. TOML reads a dotted key as tables."""
        tables = {k: v for k, v in self.set.items() if k in _TABLES and isinstance(v, Mapping)}
        given = {key: value for key, value in self.set.items() if key not in tables} | dotted(
            tables
        )
        if not isinstance(self.policy, str):
            return self.policy, given
        return split_call(self.policy)[0], {**parse_parameters("policy", self.policy), **given}


def _under(table: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    start = f"{table}."
    return {key.removeprefix(start): v for key, v in parameters.items() if key.startswith(start)}


@attrs.frozen(kw_only=True)
class Auctions:
    """Some of a study's auctions: a table in the plan's list `auctions`.

    It has one of `files`, `generate` and `auction`. A pattern alone stands for a table with only
    `files`, and an `Auction` for one with only `auction`. Tenders are refused.

    Attributes:
        files: A file, a folder, or a pattern that matches some.
        generate: The name of a generator.
        auction: An `Auction`, in a plan that is a dict.
        goods, bids, dominated: The arguments of `bidboard.generate`.
        count: How many auctions to generate of each size.
        sweep: Lists of values to try for `goods` and `bids`.
        read: A table of options for reading the files, as `bidboard.read` takes them.
        name: The name of their family, by which the report groups them.
    """

    files: str | None = None
    generate: str | None = None
    auction: Any = None
    goods: int = 0
    bids: int = 0
    count: int = attrs.field(default=1, validator=within(1, 1e6, whole=True))
    dominated: bool = False
    sweep: Mapping[str, Any] = attrs.Factory(dict)
    read: Mapping[str, Any] = attrs.Factory(dict)
    name: str = ""

    def __attrs_post_init__(self) -> None:
        if sum(given is not None for given in (self.files, self.generate, self.auction)) != 1:
            raise InputError("give either files or generate")
        if not isinstance(self.auction, Auction | None):
            raise InputError(f"auction must be a bidboard.Auction, not {self.auction!r:.60}")
        for option in self.read.keys() - ReadOptions.__annotations__.keys():
            raise unknown("option for reading", option, ReadOptions.__annotations__)
        if self.sweep and (self.generate is None or self.sweep.keys() - {"goods", "bids"}):
            raise InputError("sweep takes only the goods and bids of generated auctions")
        for _, sizes in self.sizes() if self.generate is not None else ():
            check_number("bids", sizes["bids"], 1, whole=True)
            generate(self.generate or "", goods=sizes["goods"], bids=0)

    def sizes(self) -> list[tuple[Point, dict[str, Any]]]:
        # Each point of the sweep, with the arguments of `generate` there.
        sizes = {"goods": self.goods, "bids": self.bids, "dominated": self.dominated}
        given = {key: size for key, size in sizes.items() if size}
        return [(point, {**sizes, **point}) for point in points_of(self.sweep, given)]


@attrs.frozen(kw_only=True)
class Plan:
    """A study runs every policy on every auction and scenario, under every combination of conditions.

    These are the keys of its plan. A TOML file may also say `version = 1`, which is assumed
    otherwise. Paths start from that file's folder, or for a dict from the working folder.

    Attributes:
        title: The report's title.
        policies: The teams to compare; by default only `adaptive`. Each is compared with the first.
        auctions, scenarios: What the teams run on. There must be at least one of either.
        agents: A list of team sizes; by default 2. In place of a size, an item may be a list of
            [tables](solving.md#unequal-agents), as in `[2, [{speed = 0.25}, {}]]`.
        latencies: A list of solver latencies, in seconds.
        news_delays, news_losses: Lists of values for the team's `news_delay` and `news_loss`.
        time_limits: A list of time limits for the auctions, in seconds.
        seeds: How many replicates to make of each run, each with another seed.
        seed: The seed from which all others come. A run's seed depends only on this, its auction or
            scenario, and its replicate, so the teams that are compared share it.
        clock: `"simulated"` or `"wall"`. On the wall clock, local runs go one at a time by default.
    """

    title: str = ""
    policies: tuple[Entrant, ...] = attrs.Factory(lambda: (Entrant(),))
    auctions: tuple[Auctions, ...] = ()
    scenarios: tuple[Markets, ...] = ()
    agents: tuple[Any, ...] = (None,)
    latencies: tuple[float, ...] = (0.0,)
    news_delays: tuple[float, ...] = ()
    news_losses: tuple[float, ...] = ()
    time_limits: tuple[float, ...] = (10.0,)
    seeds: int = attrs.field(default=1, validator=within(1, 1e6, whole=True))
    seed: int = attrs.field(default=0, validator=within(0, 2.0**64, whole=True))
    clock: ClockName = "simulated"

    def __attrs_post_init__(self) -> None:
        check_clock(self.clock)
        for agents in self.agents or [0]:
            TeamSettings(agents=agents)
        for name, values, low, high in (
            ("latencies", self.latencies or [None], 0, 1e6),
            ("news_delays", self.news_delays, 0, 1e6),
            ("news_losses", self.news_losses, 0, 1),
            ("time_limits", self.time_limits or [None], 1e-6, 1e9),
        ):
            for value in values:
                check_number(name, value, low, high)
        if not self.policies:
            raise InputError("policies must list at least one")
        for label in repeated(one.label for e in self.policies for one, _ in e.variants()):
            raise InputError(f"policies lists {label!r} twice; give each a name of its own")
        if not self.auctions and not self.scenarios:
            raise InputError("list some auctions or scenarios")
        if self.auctions and any(entrant.mechanism is not None for entrant in self.policies):
            raise InputError("a mechanism is compared on scenarios, so list no auctions")
        if any(entrant.method for entrant in self.policies) and (
            self.clock != "wall" or self.scenarios
        ):
            raise InputError(
                'a method is timed in real time, on auctions: set clock = "wall", and list no scenarios'
            )


def _called(name: str, parameters: Mapping[str, Any]) -> str:
    shown = (
        f"{k}={v!r}" if isinstance(v, str) else f"{k}={cell_of(v)}" for k, v in parameters.items()
    )
    return f"{name}({', '.join(shown)})" if parameters else name


def plan_of(given: Mapping[str, Any]) -> Plan:
    """An item of a list may stand for a table with just its main key."""
    table = _builtin(given)
    if "sweep" in table:
        raise InputError("a sweep goes in the table of a policy, of a scenario or of auctions")
    for key, short in ("policies", "policy"), ("auctions", "files"), ("scenarios", "scenario"):
        if isinstance(table.get(key), list):
            table[key] = [one for item in table[key] for one in _tables(short, item, table[key])]
    if (agents := table.get("agents")) and isinstance(agents, list):
        # Tables that stand by themselves are one team's.
        table["agents"] = [agents] if all(isinstance(one, Mapping) for one in agents) else agents
    plan: Plan = structure(Plan, table)
    return plan


def _tables(key: str, item: Any, beside: Sequence[Any]) -> list[Any]:
    if key == "policy" and isinstance(item, str) and item == "fixed-teams":
        teams = ({"policy": "fixed", "roles": roles} for roles in FIXED_TEAMS)
        return [team for team in teams if team not in beside]
    if isinstance(item, Mapping | list | int | float):
        return [item]
    return [{"auction" if isinstance(item, Auction) else key: item}]


def _builtin(value: Any) -> Any:
    """A plan from Python may hold arrays, ranges and paths. Those in settings stay as they are."""
    if isinstance(value, Mapping):
        return {
            key: _scalars(item, key == "sweep") if key in ("set", "sweep") else _builtin(item)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_builtin(item) for item in value]
    return _scalars(value)


def _scalars(value: Any, listed: bool = False) -> Any:
    if isinstance(value, Mapping):
        return {key: _scalars(item, listed) for key, item in value.items()}
    if listed and isinstance(value, list | tuple | range | np.ndarray):
        return [_scalars(item) for item in value]
    if isinstance(value, np.generic):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
