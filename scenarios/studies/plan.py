"""The runs that a study's plan stands for."""

import functools
import glob
import itertools
import json
import os
from collections.abc import Iterator, Mapping
from numbers import Number
from pathlib import Path
from typing import Any, Literal, NamedTuple

import attrs
import numpy as np

from bidboard.agents.runtime.clocks import ClockName
from bidboard.agents.runtime.plugins import file_of, is_plugin, name_of, read_script
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.errors import InputError, unknown
from bidboard.market.files.traces.movement import Trace
from bidboard.market.settings import plain
from bidboard.scenarios.scenario import COLUMNS
from bidboard.scenarios.studies.conditions import PLAIN, Conditions, conditions_of
from bidboard.scenarios.studies.entrant import Entrant
from bidboard.scenarios.studies.identity import identity, imports_digest
from bidboard.scenarios.studies.markets import plugins_of
from bidboard.scenarios.studies.settings import Plan, plan_of
from bidboard.scenarios.studies.subjects import Subject, digest_of, seed_of, subjects_of
from bidboard.scenarios.studies.sweeps import Point, cell_of
from bidboard.scenarios.toml_settings import line_of, of_version, read_toml

VERSION = 1
UNTITLED, BEST_SCHEDULE = "Study", "best schedule"
BUILT_IN_STUDIES = Path(__file__).parent / "built_in"
_NO_CODE = (str, Number, list, tuple, dict, np.ndarray, np.generic, Trace, type(None))

Yardstick = Literal["", "held", "schedule"]
PlanSource = str | os.PathLike[str] | Mapping[str, Any]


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
        listed: The swept columns that go together, since their sweep is a list of points.
        yardstick: If it is not one of the study's rows, whether it is the entrant held to its first
            choice, or the best schedule.
        schedules, rank_by: The plan's.
        one_release: Whether the plan has yardsticks, which say nothing of another release's runs.
        six_roles: Whether a user's policy has fallen back on the six roles that `solve` gives it.
        six_roles_key: Its key if it does so, or nothing if it cannot.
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
    listed: frozenset[str] = frozenset()
    yardstick: Yardstick = ""
    schedules: int = 0
    rank_by: str = ""
    one_release: bool = False
    six_roles: bool = False
    six_roles_key: str = ""

    def labels(self) -> dict[str, Any]:
        return {
            "subject": self.subject.name,
            "family": self.subject.family,
            "policy": self.entrant.label,
            **({"yardstick": self.yardstick} if self.yardstick else {}),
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
        team = self.entrant.team(self.conditions.planned, six_roles=self.six_roles)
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
    trials = list(_trials(plan, subjects_of(plan, folder)))
    shown = frozenset(key for trial in trials for key in PLAIN.keys() & trial.labels())
    return plan, [attrs.evolve(trial, shown=shown) for trial in trials] if shown else trials


def _trials(plan: Plan, subjects: list[Subject]) -> Iterator[Trial]:
    """A run's seed depends on its subject and replicate alone, so the policies compared share it.

    So do the points of a scenario's sweep.
    """
    taken = {
        *COLUMNS,
        "nodes",
        "gap_integral",
        *(key for subject in subjects for key in subject.point),
    }
    taken |= {name for one in subjects if one.is_market for name in one.content.measures}
    imported_by = functools.cache(imports_digest)
    entries = list(_entries(plan, taken))

    @functools.cache
    def teams_in(market: Subject | None) -> list[tuple[_Entry, Conditions]]:
        own, swept = (market.content.team, market.team) if market else (TeamSettings(), {})
        return [
            (entry, conditions)
            for entry in entries
            if not (market and entry.yardstick == "schedule")
            for conditions in conditions_of(plan, entry.entrant, own, swept)
        ]

    for subject, replicate in itertools.product(subjects, range(plan.seeds)):
        limits = plan.time_limits[:1] if subject.is_market else plan.time_limits
        seeded_by = subject.family if subject.is_market else subject.name
        teams = teams_in(subject if subject.is_market else None)
        for (entry, conditions), limit in itertools.product(teams, limits):
            entrant, series, point, listed, facts, yardstick = entry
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
                seed=seed_of(plan, seeded_by, "run", replicate),
                clock=plan.clock,
                plugins=frozenset(map(name_of, plugins)),
                scripts=sources,
                imports="".join(map(imported_by, sources)),
                listed=listed.union(subject.point if subject.listed else ()),
                yardstick=yardstick,
                schedules=plan.schedules,
                rank_by=plan.rank_by,
                one_release=plan.held or bool(plan.schedules),
            )
            scripts = [digest_of(source) for source in trial.scripts.values()]
            rests_on = [trial.labels(), facts, subject.digest, plan.clock, scripts]
            rests_on += [identity(one) for one in own if not isinstance(one, str)]
            rests_on += [plan.schedules, plan.rank_by] if yardstick == "schedule" else []
            key = digest_of(json.dumps(rests_on).encode())
            if conditions.fallback:  # The releases' key stands for six roles.
                yield attrs.evolve(trial, key=digest_of(key.encode()), six_roles_key=key)
            else:
                yield attrs.evolve(trial, key=key)


class _Entry(NamedTuple):
    """What the runs of one team share."""

    entrant: Entrant
    series: str
    point: Point
    listed: frozenset[str]
    facts: dict[str, Any]
    yardstick: Yardstick = ""


def _entries(plan: Plan, taken: set[str]) -> Iterator[_Entry]:
    for entrant in plan.policies:
        for one, point in entrant.variants():
            columns = _columns(point, taken)
            listed = frozenset(columns if isinstance(entrant.sweep, list) else ())
            yield (entry := _Entry(one, entrant.label, columns, listed, _facts(one)))
            if plan.held and one.switches:
                yield entry._replace(yardstick="held")
    if plan.schedules:
        first, *others = [one.roles for one in plan.policies if one.switches] or [None]
        common = first if all(roles == first for roles in others) else None
        best = Entrant(name=BEST_SCHEDULE, roles=common)
        yield _Entry(best, best.label, {}, frozenset(), _facts(best), "schedule")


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
