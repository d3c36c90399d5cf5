"""A study's plan, as a file or a dict gives it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from bidboard.agents.runtime.clocks import ClockName, check_clock
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.checks import check_number, repeated, within
from bidboard.market.errors import InputError, unknown
from bidboard.market.generators.generate import generate
from bidboard.market.settings import structure
from bidboard.scenarios.studies.entrant import Entrant
from bidboard.scenarios.studies.markets import Markets
from bidboard.scenarios.studies.sweeps import Point, Sweep, points_of
from bidboard.scenarios.toml_settings import read_toml

FIXED_TEAMS = ("lp", "clique", "lp,clique", "lp,core", "clique,core")  # For "fixed-teams".
TIERS = ("quick", "hard", "buildings", "deadlines", "unequal")
TIERS_FOLDER = Path(__file__).parent / "tiers"
_WORDS = {"half": ("test", "training"), "rank_by": ("", "gap_integral")}


@attrs.frozen(kw_only=True)
class Auctions:
    """Some of a study's auctions: a table in the plan's list `auctions`.

    It has one of `files`, `generate` and `auction`. A pattern alone stands for a table with only
    `files`, and an `Auction` for one with only `auction`. Tenders are ranked apart from
    sales.

    Attributes:
        files: A file, a folder, or a pattern that matches some.
        generate: The name of a generator.
        auction: An `Auction`, in a plan that is a dict.
        goods, bids, dominated: The arguments of `bidboard.generate`.
        count: How many auctions to generate of each size.
        sweep: Lists of values to try for `goods` and `bids`, or a list of points.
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
    sweep: Sweep = attrs.Factory(dict)
    read: Mapping[str, Any] = attrs.Factory(dict)
    name: str = ""

    def __attrs_post_init__(self) -> None:
        if sum(given is not None for given in (self.files, self.generate, self.auction)) != 1:
            raise InputError("give either files or generate")
        if not isinstance(self.auction, Auction | None):
            raise InputError(f"auction must be a bidboard.Auction, not {self.auction!r:.60}")
        for option in self.read.keys() - ReadOptions.__annotations__.keys():
            raise unknown("option for reading", option, ReadOptions.__annotations__)
        swept = points_of(self.sweep, {})[0].keys()
        if swept and (self.generate is None or swept - {"goods", "bids"}):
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
        tier: The name of a [tier](#tiers) of the suite. It supplies the `auctions`, and any of
            `agents`, `time_limits` and `rank_by` that the plan leaves out.
        half: Which of the tier's auctions to take: `"training"`, or by default `"test"`.
        rank_by: With `"gap_integral"`, teams on auctions are ranked by that column, and not by their
            time or revenue.
        held: Whether each policy that switches also runs [held](#held-to-the-first-choice) to its
            first choice.
        schedules: How many schedules to try in the search for each auction's
            [best schedule](#the-best-schedule). With 0 there is no search.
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
    tier: str = ""
    half: str = "test"
    rank_by: str = ""
    held: bool = False
    schedules: int = attrs.field(default=0, validator=within(0, 1e6, whole=True))

    def __attrs_post_init__(self) -> None:
        check_clock(self.clock)
        for key, words in _WORDS.items():
            if getattr(self, key) not in words:
                allowed = " or ".join(repr(word) for word in words if word)
                raise InputError(f"{key} must be {allowed}, not {getattr(self, key)!r}")
        if self.half != "test" and not self.tier:
            raise InputError("half needs a tier too")
        if self.schedules and (self.clock == "wall" or not self.auctions):
            raise InputError("schedules needs the simulated clock, and some auctions")
        if self.rank_by and (not self.auctions or any(one.method for one in self.policies)):
            raise InputError("rank_by needs some auctions, and no team with a method")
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


def plan_of(given: Mapping[str, Any]) -> Plan:
    """An item of a list may stand for a table with just its main key."""
    table = _builtin(given)
    if tier := table.get("tier"):
        if tier not in TIERS:
            raise unknown("tier", str(tier), TIERS)
        if "auctions" in table:
            raise InputError("a tier has auctions of its own, so give either tier or auctions")
        table = {**read_toml(TIERS_FOLDER / f"{tier}.toml", "study", 1), **table}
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
