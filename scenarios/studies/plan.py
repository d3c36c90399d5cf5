"""The runs that a study's plan stands for."""

import functools
import glob
import hashlib
import itertools
import json
import logging
import os
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from numbers import Number
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from bidboard.agents.runtime.clocks import ClockName
from bidboard.agents.runtime.plugins import file_of, is_plugin, name_of, read_script
from bidboard.agents.solving.answer import why_forced_bids_fail
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.auction import Auction
from bidboard.market.checks import repeated
from bidboard.market.errors import InputError, unknown
from bidboard.market.files.disk import path_advice
from bidboard.market.files.door import read
from bidboard.market.files.writers.named import format_json
from bidboard.market.settings import plain
from bidboard.market.world.trace import Trace
from bidboard.scenarios.live.timeline import sets_policy
from bidboard.scenarios.scenario import COLUMNS, Scenario
from bidboard.scenarios.studies.conditions import PLAIN, Conditions, conditions_of
from bidboard.scenarios.studies.identity import identity, imports_digest
from bidboard.scenarios.studies.markets import DECIDED, Markets, plugins_of
from bidboard.scenarios.studies.settings import Auctions, Entrant, Plan, plan_of
from bidboard.scenarios.studies.sweeps import Point, cell_of, named
from bidboard.scenarios.toml_settings import line_of, of_version, read_toml

VERSION = 1
UNTITLED = "Study"
BUILT_IN_STUDIES = Path(__file__).parent / "built_in"
_NO_CODE = (str, Number, list, tuple, dict, np.ndarray, np.generic, Trace, type(None))

PlanSource = str | os.PathLike[str] | Mapping[str, Any]


@attrs.frozen(kw_only=True, eq=False)
class Subject:
    """An auction or a scenario. `recipe` has the arguments of `generate`; `content` is all else.

    Attributes:
        series: What it has in common with the other points of its sweep.
        team: The team's settings that are swept with the scenario.
    """

    name: str
    family: str
    digest: str
    recipe: Mapping[str, Any] | None = None
    content: Any = None
    series: str = ""
    point: Point = attrs.Factory(dict)
    team: Mapping[str, Any] = attrs.Factory(dict)

    @property
    def is_market(self) -> bool:
        return isinstance(self.content, Scenario)


@attrs.frozen(kw_only=True, eq=False)
class Trial:
    """One run.

    Attributes:
        series: The entrant's label, without the swept parameters that `point` holds by column.
        shown: The conditions that have a column even if this run's are plain.
        plugins: The names of the user's own policy, roles, bidders and so on that take part.
        scripts: The source of those that are in files, for workers that lack the files.
        imports: A digest of the user's files that those import. Stored keys do not cover it.
        key: It changes with all that could change the result, so a resumed study runs it again.
    """

    subject: Subject
    entrant: Entrant
    series: str
    point: Point
    conditions: Conditions
    time_limit: float
    replicate: int
    seed: int
    clock: ClockName
    plugins: frozenset[str]
    scripts: Mapping[str, bytes]
    imports: str
    shown: frozenset[str] = frozenset()
    key: str = ""

    def labels(self) -> dict[str, Any]:
        return {
            "subject": self.subject.name,
            "family": self.subject.family,
            "policy": self.entrant.label,
            **self.subject.point,
            **self.point,
            **{
                key: value
                for key, value in self.conditions.cells.items()
                if key in self.shown or value != PLAIN.get(key)
            },
            "time_limit": self.time_limit,
            "replicate": self.replicate,
            "seed": self.seed,
        }

    def completed(self, row: dict[str, Any]) -> dict[str, Any]:
        """A stored row, with any columns that the plan has gained since."""
        return self.labels() | row if self.shown else row

    def team(self) -> TeamSettings:
        team = self.entrant.team(self.conditions.planned)
        tuning = self.subject.content.team.tuning if self.subject.is_market else {}
        swept = {k: v for k, v in self.subject.team.items() if k in ("roles", "presolve")}
        return attrs.evolve(team, **swept, tuning={**tuning, **team.tuning})


def load_plan(source: PlanSource) -> tuple[Plan, list[Trial]]:
    """From a dict, a TOML file, or a built-in study by name."""
    if isinstance(source, Mapping):
        return _expanded({"title": UNTITLED, **of_version(source, "study", VERSION)}, Path())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a plan must be a dict, a file or a name, not {source!r:.60}")
    path = Path(source).absolute() if Path(source).is_file() else Path(source)
    if not path.suffix and not path.is_file():
        path = built_in_study(str(source))
    table = {"title": path.stem, **read_toml(path, "study", VERSION)}
    try:
        return _expanded(table, path.parent)
    except InputError as error:
        raise InputError(f"{line_of(path, error)}: {error}") from None


def built_in_study(name: str) -> Path:
    files = {file.stem: file for file in sorted(BUILT_IN_STUDIES.glob("*.toml"))}
    if name not in files:
        raise unknown("study", name, files)
    return files[name]


def earlier_plans(source: PlanSource) -> Iterator[tuple[str, Path]]:
    """Each release after which a built-in study changed, and its file then."""
    if not isinstance(source, Mapping) and not Path(source).is_file():
        for path in sorted(BUILT_IN_STUDIES.glob(f"*/{glob.escape(os.fspath(source))}.toml")):
            yield path.parent.name, path


def _expanded(table: Mapping[str, Any], folder: Path) -> tuple[Plan, list[Trial]]:
    plan = plan_of(table)
    subjects = list(_auctions(plan, folder))
    subjects += [one for markets in plan.scenarios for one in _markets(plan, markets, folder)]
    for name in repeated(subject.name for subject in subjects):
        raise InputError(f"two auctions or scenarios are called {name!r}")
    trials = list(_trials(plan, subjects))
    shown = frozenset(key for trial in trials for key in PLAIN.keys() & trial.labels())
    return plan, [attrs.evolve(trial, shown=shown) for trial in trials] if shown else trials


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def _seed(plan: Plan, *names: object) -> int:
    entropy = [plan.seed, *(zlib.crc32(str(name).encode()) for name in names)]
    return int(np.random.SeedSequence(entropy).generate_state(1)[0])


def _auctions(plan: Plan, folder: Path) -> Iterator[Subject]:
    given: Counter[str] = Counter()
    for auctions in plan.auctions:
        if auctions.files is not None:
            yield from _files(auctions.files, auctions, folder)
        elif auctions.generate is not None:
            yield from _generated(plan, auctions.generate, auctions)
        else:
            given[family := auctions.name or "auction"] += 1
            name = f"{family} #{given[family]}"
            _check_sale(name, auction := auctions.auction)
            digest = _digest(format_json(auction))
            yield Subject(name=name, family=family, digest=digest, content=auction)


def _generated(plan: Plan, distribution: str, auctions: Auctions) -> Iterator[Subject]:
    for (point, sizes), index in itertools.product(auctions.sizes(), range(auctions.count)):
        family = f"{distribution}-{sizes['goods']}-{sizes['bids']}"
        family = named(auctions.name, point) if auctions.name else family
        recipe = {"distribution": distribution, "seed": _seed(plan, family, index), **sizes}
        yield Subject(
            name=f"{family} #{index + 1}",
            family=family,
            digest=str(recipe),
            recipe=recipe,
            series=(auctions.name or distribution) if point else "",
            point=point,
        )


def _files(pattern: str, auctions: Auctions, folder: Path) -> Iterator[Subject]:
    whole = os.path.join(glob.escape(str(folder)), pattern)
    matches = sorted(glob.glob(os.path.join(whole, "*") if (folder / pattern).is_dir() else whole))
    if not matches:
        raise InputError(f"no file matches {pattern!r}{path_advice(pattern)}")
    for path in map(Path, matches):
        _check_sale(path, auction := read(path, **auctions.read))
        yield Subject(
            name=Path(path.name.removesuffix(".gz")).stem,
            family=auctions.name or path.absolute().parent.name,
            content=auction,
            digest=_digest(path.read_bytes() + str(auctions.read).encode()),
        )


def _check_sale(place: object, auction: Auction) -> None:
    if auction.rules.tender:
        raise InputError(f"{place}: it is a tender, and a study compares the revenues of sales")
    if cause := why_forced_bids_fail(auction):
        raise InputError(f"{place}: {cause}")


def _markets(plan: Plan, markets: Markets, folder: Path) -> Iterator[Subject]:
    varied = {
        "team.agents": len(plan.agents) > 1,
        "team.latency": len(plan.latencies) > 1,
        "team.news_delay": bool(plan.news_delays),
        "team.news_loss": bool(plan.news_losses),
        "team.roles": any(entrant.roles is not None for entrant in plan.policies),
        "team.presolve": any(entrant.presolve is not None for entrant in plan.policies),
        "mechanism": any(entrant.mechanism is not None for entrant in plan.policies),
    }
    for point in markets.points():
        keys = [".".join(key.lower().split(".")[:2]) for key in point]
        for key in (key for key in keys if varied.get(key)):
            raise InputError(f"{key} is swept, and also set under {DECIDED.get(key, 'policies')}")
        scenario, facts = markets.load(folder, point)
        if len(plan.policies) > 1 and any(map(sets_policy, scenario.timeline)):
            message = (
                "the timeline of %s sets the policy, so from then on all teams follow that one"
            )
            logging.getLogger("bidboard").warning(message, scenario.name)
        family = markets.name or scenario.name
        fields = (key.removeprefix("team.") for key in keys if key in DECIDED)
        yield Subject(
            name=named(family, point),
            family=family,
            digest=_digest(facts),
            content=scenario,
            series=family,
            point={key: cell_of(value) for key, value in point.items()},
            team={field: getattr(scenario.team, field) for field in fields},
        )


def _trials(plan: Plan, subjects: list[Subject]) -> Iterator[Trial]:
    """A run's seed depends on its subject and replicate alone, so the policies compared share it.

    So do the points of a scenario's sweep.
    """
    taken = {*COLUMNS, "nodes", *(key for subject in subjects for key in subject.point)}
    taken |= {name for one in subjects if one.is_market for name in one.content.measures}
    imported_by = functools.cache(imports_digest)
    entrants = [
        (one, entrant.label, _columns(point, taken), _facts(one))
        for entrant in plan.policies
        for one, point in entrant.variants()
    ]

    @functools.cache
    def teams_in(market: Subject | None) -> list[tuple[Any, ...]]:
        own, swept = (market.content.team, market.team) if market else (TeamSettings(), {})
        return [
            (*one, conditions)
            for one in entrants
            for conditions in conditions_of(plan, one[0], own, swept)
        ]

    for subject, replicate in itertools.product(subjects, range(plan.seeds)):
        limits = plan.time_limits[:1] if subject.is_market else plan.time_limits
        seeded_by = subject.family if subject.is_market else subject.name
        teams = teams_in(subject if subject.is_market else None)
        for (entrant, series, point, facts, conditions), limit in itertools.product(teams, limits):
            plugins = _plugins(entrant, subject, own := conditions.plugins)
            sources = {file: read_script(file) for file in map(file_of, plugins) if file}
            trial = Trial(
                subject=subject,
                entrant=entrant,
                series=series,
                point=point,
                conditions=conditions,
                time_limit=float(limit),
                replicate=replicate,
                seed=_seed(plan, seeded_by, "run", replicate),
                clock=plan.clock,
                plugins=frozenset(map(name_of, plugins)),
                scripts=sources,
                imports="".join(map(imported_by, sources)),
            )
            scripts = [_digest(source) for source in trial.scripts.values()]
            rests_on = [trial.labels(), facts, subject.digest, plan.clock, scripts]
            rests_on += [identity(one) for one in own if not isinstance(one, str)]
            yield attrs.evolve(trial, key=_digest(json.dumps(rests_on).encode()))


def _columns(point: Point, taken: set[str]) -> Point:
    """A parameter's column has its name, unless the rows have such a column already."""
    clashes = {
        key for key in point if key in taken or key.endswith("_seconds") or key[:5] == "time_"
    }
    return {f"policy.{k}" if k in clashes else k: cell_of(value) for k, value in point.items()}


def _facts(entrant: Entrant) -> dict[str, Any]:
    """Keys that the first release lacked count only if they are used, so its studies resume."""
    facts = attrs.asdict(entrant, recurse=False)
    unused = {key for key in ("mechanism", "set", "sweep") if facts[key] in (None, {})}
    return {key: plain(identity(value)) for key, value in facts.items() if key not in unused}


def _plugins(entrant: Entrant, subject: Subject, own: list[object]) -> list[object]:
    """All of a run that is the user's own code."""
    plugins: list[object] = [entrant.policy, entrant.others, *entrant.lineup, *own]
    if subject.is_market:
        plugins += [entrant.mechanism, *plugins_of(subject.content)]
    if "roles" in subject.team:
        plugins += [role for _, role in subject.content.team.lineup()]
    return [one for one in plugins if is_plugin(one) or not isinstance(one, _NO_CODE)]
