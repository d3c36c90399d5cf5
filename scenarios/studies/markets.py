"""A study's scenarios: how they are loaded, what a worker needs of them, and when one has changed."""

import functools
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from bidboard.agents.runtime.plugins import name_of, read_script
from bidboard.market.settings import plain
from bidboard.scenarios.live.play import prepare
from bidboard.scenarios.loading import READY, load_scenario
from bidboard.scenarios.plugins import is_trace, movement_of
from bidboard.scenarios.scenario import Scenario

# While these have their defaults they are no part of a run's key, so stored studies still resume.
_OPTIONAL = ("timeline", "scripts", "own_agents", "mechanism", "movement", "valuation", "measures")


@attrs.frozen(kw_only=True)
class Markets:
    """A scenario, with settings changed by their dotted keys."""

    scenario: str
    set: Mapping[str, Any] = attrs.Factory(dict)
    name: str = ""

    def load(self, folder: Path) -> tuple[Scenario, bytes]:
        """With its trace read, since a worker may lack the file; and all that its runs rest on."""
        changes = _dotted(self.set)
        if is_trace(changes.get("movement")):
            changes["movement"] = str(folder / changes["movement"])
        scenario = load_scenario(
            self.scenario if self.scenario in READY else folder / self.scenario, changes
        )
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
            facts[key] = _identity(value)
    return json.dumps(facts).encode()


def _identity(given: Any) -> Any:
    """The name of a script's module changes with its source."""
    if isinstance(given, Mapping):
        return {str(key): _identity(value) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return [_identity(item) for item in given]
    if given is None or isinstance(given, str | int | float | os.PathLike):
        return plain(given)
    function = given.func if isinstance(given, functools.partial) else given
    return f"{getattr(function, '__module__', '')}.{name_of(given)}"


def _dotted(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML reads `people.count = 5` as nested tables."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        nested = isinstance(value, Mapping) and key != "bidders"
        flat |= _dotted(value, f"{prefix}{key}.") if nested else {prefix + key: value}
    return flat
