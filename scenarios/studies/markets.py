"""A study's scenarios: how they are loaded, what a worker needs of them, and when one has changed."""

import json
import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from bidboard.agents.runtime.plugins import read_script
from bidboard.market.errors import InputError
from bidboard.market.settings import plain
from bidboard.scenarios.live.play import prepare
from bidboard.scenarios.loading import BUILT_IN_SCENARIOS, load_scenario
from bidboard.scenarios.plugins import is_trace, movement_of
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.studies.identity import identity
from bidboard.scenarios.studies.sweeps import Point, Sweep, dotted, points_of

# While these have their defaults they are no part of a run's key, so stored studies still resume.
_OPTIONAL = (
    "timeline",
    "scripts",
    "own_agents",
    "mechanism",
    "movement",
    "valuation",
    "measures",
    "trace",
    "strategies",
)
# The settings that a study decides for every scenario, and the keys by which it does.
DECIDED = {
    "seed": "seeds",
    "clock": "clock",
    "team.policy": "policies",
    "team.agents": "agents",
    "team.latency": "latencies",
    "team.news_delay": "news_delays",
    "team.news_loss": "news_losses",
    "team.roles": "policies",
    "team.presolve": "policies",
}
_NOT_SWEPT = ("seed", "clock", "team.policy")


@attrs.frozen(kw_only=True)
class Markets:
    """One of a study's scenarios: a table in the plan's list `scenarios`.

    A scenario alone stands for a table with only `scenario`. A study replaces each scenario's
    `team`, `seed` and `clock` by its own. So `team.policy`, `team.pool`, `seed` and `clock` cannot
    be swept here, though the team's other settings can. A scenario keeps its own tuning. It also
    keeps its tables of agents and its late news, unless the plan lists others.

    Attributes:
        scenario: A built-in scenario's name, a file, or in a dict a `Scenario`.
        set: Settings to change, by their dotted keys.
        sweep: The same keys, each with a list of values to try, or a list of points. All points of
            the sweep share their seeds, and have the scenario's name as their `family`.
        name: What the results call it.
    """

    scenario: str | Scenario
    set: Mapping[str, Any] = attrs.Factory(dict)
    sweep: Sweep = attrs.Factory(dict)
    name: str = ""

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.scenario, str | Scenario):
            raise InputError(f"scenario must be a name or a file, not {self.scenario!r:.60}")
        for key in map(str.lower, self.points()[0]):
            if key == "team.pool":
                raise InputError("sweep.team.pool would change nothing: a study uses no pool")
            if key in _NOT_SWEPT or key == "team":
                instead = DECIDED.get(key, "policies")
                raise InputError(f"sweep.{key} is the study's own to set, by its key {instead}")
        given = {key.lower(): value for key, value in dotted(self.set).items()}
        kept = {"team.news_delay", "team.news_loss"}
        kept |= {"team.agents"} if isinstance(given.get("team.agents"), list | tuple) else set()
        for key in DECIDED.keys() & given.keys() - kept:
            message = "set.%s has no effect in a study, which sets it by its key %s"
            logging.getLogger("bidboard").warning(message, key, DECIDED[key])

    def points(self) -> list[Point]:
        return points_of(self.sweep, dotted(self.set, "bidders"))

    def load(self, folder: Path, point: Point) -> tuple[Scenario, bytes]:
        # With its trace read, since a worker may lack the file; and all that its runs rest on.
        changes, source = {**dotted(self.set, "bidders"), **point}, self.scenario
        if is_trace(changes.get("movement")):
            changes["movement"] = str(folder / changes["movement"])
        is_file = isinstance(source, str) and source not in BUILT_IN_SCENARIOS
        scenario = load_scenario(folder / str(source) if is_file else source, changes)
        prepare(scenario)
        facts = _facts(scenario)
        if is_trace(trace := scenario.movement):
            assert isinstance(trace, str | os.PathLike)
            return attrs.evolve(scenario, movement=movement_of(scenario)), facts + read_script(
                os.fspath(trace)
            )
        return scenario, facts


def plugins_of(scenario: Scenario) -> list[object]:
    return [
        *scenario.bidders,
        *scenario.strategies.values(),
        *scenario.scripts,
        *scenario.own_agents.values(),
        *scenario.measures.values(),
        *(scenario.payments, scenario.mechanism, scenario.movement, scenario.valuation),
        *(value for entry in scenario.timeline for value in entry.values()),
    ]


def _facts(scenario: Scenario) -> bytes:
    bare = Scenario(rooms=scenario.rooms, goals=scenario.goals)
    facts = {}
    for key, value in attrs.asdict(scenario, recurse=False).items():
        if key not in (*_OPTIONAL, "payments"):
            facts[key] = plain(value)
        elif key == "payments" or value != getattr(bare, key):
            facts[key] = identity(value)
    if (scenario.name, scenario.team.pool) == ("rush-hour", "wait"):
        facts["team"]["pool"] = "auto"  # As in the keys that are stored. A study uses no pool.
    later = [(facts["team"], key) for key in ("tuning", "news_delay", "news_loss")]
    later.append((facts["devices"], "capacity"))
    later += [(room, "floor") for room in facts["rooms"]]
    later += [(room, "doors") for room in facts["rooms"] if room["doors"] is None]
    for table, key in (*later, *((goal, "units") for goal in facts["goals"])):
        if not table[key]:
            del table[key]  # As in the keys that are stored.
    if own := [identity(one) for one in scenario.bidders if not isinstance(one, str)]:
        facts["own bidders"] = own
    return json.dumps(facts).encode()
