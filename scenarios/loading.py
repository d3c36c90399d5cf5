"""Finds a scenario: a built-in one by name, a TOML file, or a Python script."""

import difflib
import importlib
import os
import shlex
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bidboard.agents.runtime.plugins import load_script
from bidboard.blackboard.events.recording import read_recording
from bidboard.market.errors import InputError, InputWarning, unknown
from bidboard.market.files.disk import MAX_NESTING
from bidboard.market.settings import override, structure
from bidboard.market.world.settings import kinds_in
from bidboard.scenarios.live.timeline import check_timeline
from bidboard.scenarios.plugins import is_trace
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.sharing import check_goals
from bidboard.scenarios.toml_settings import line_of, read_toml

BUILT_IN_SCENARIOS = (
    "smart-building",
    "conference",
    "outage",
    "rush-hour",
    "campus",
    "lightning-talks",
    "edge-computing",
    "open-day",
)
VERSION = 1

ScenarioSource = Scenario | str | os.PathLike[str]


def load_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Return the `Scenario` that `source` names, with some settings changed.

    `source` is a `Scenario`, a built-in one's name, a Python file that sets the variable
    `scenario`, or a TOML file. A TOML file has the keys of `Scenario`, and may say `version = 1`,
    which is assumed otherwise. If it names another scenario under `extends`, it changes only the
    settings that it gives; but a list, or the table `bidders`, replaces the old one whole.

    `overrides` maps dotted keys to values, as in `{"people.count": 50}`. The flag `--set` takes the
    same keys. A key reaches a list's items by name or position, as in `rooms.lab.devices.camera`.
    It may add a new kind of device only if a goal needs that kind.
    """
    scenario = source if isinstance(source, Scenario) else _find(os.fspath(source), ())
    kinds = kinds_in(scenario.rooms)
    for key, value in (overrides or {}).items():
        scenario = override(scenario, key, value)
    _check_kinds(scenario, kinds)
    check_goals(scenario)
    check_timeline(scenario)
    return scenario


def _check_kinds(scenario: Scenario, before_overrides: set[str]) -> None:
    """Kinds of device are free to choose, so a mistyped one shows only in that no goal needs it."""
    needed = sorted({kind for goal in scenario.goals for kind in goal.needs})
    for room in scenario.rooms:
        for kind in sorted(kinds_in([room]).difference(needed)):
            nearest = difflib.get_close_matches(kind.lower(), needed, n=1, cutoff=0.75)
            message = f"rooms.{room.name}.devices.{kind}: no goal needs this kind of device"
            message += f"; did you mean {nearest[0]!r}?" if nearest else ""
            if kind not in before_overrides:
                raise InputError(message)
            if nearest:
                warnings.warn(message, InputWarning, stacklevel=3)


def _find(source: str, within: tuple[Path, ...]) -> Scenario:
    if source in BUILT_IN_SCENARIOS:
        module = importlib.import_module(f"bidboard.scenarios.built_in.{source.replace('-', '_')}")
        built_in: Scenario = module.scenario
        return built_in
    path = within[-1].parent / source if within else Path(source)
    if "\0" in source or len(source) > 4000 or any(len(os.fsencode(p)) > 255 for p in path.parts):
        raise InputError(f"{source[:40]!r} cannot be the name of a file")
    if path.suffix.lower() == ".py":
        scenario = getattr(load_script(path), "scenario", None)
        if not isinstance(scenario, Scenario):
            raise InputError(f"{path}: the script must set `scenario` to a bidboard.Scenario")
        return scenario
    if not path.suffix and not path.exists():
        raise unknown("scenario", source, BUILT_IN_SCENARIOS)
    if path.resolve() in [outer.resolve() for outer in within]:
        raise InputError(f"{path}: it extends itself")
    if len(within) > MAX_NESTING:
        raise InputError(f"{path}: scenarios extend each other past the limit of {MAX_NESTING}")
    try:
        return _from_toml(path, within)
    except InputError:
        if path.suffix.lower() != ".toml" and not within:
            _refuse_other_kinds(path)
        raise


def _refuse_other_kinds(path: Path) -> None:
    from bidboard.market.files.door import read

    for reader, what, command in (
        (read_recording, "a recording", "to watch it, type: bidboard demo"),
        (read, "an auction", "to find its winners, type: bidboard solve"),
    ):
        try:
            with warnings.catch_warnings(action="ignore"):
                reader(path)
        except InputError:
            continue
        typed = shlex.quote(str(path))
        raise InputError(f"{path}: this is {what}, not a scenario; {command} {typed}") from None


def _from_toml(path: Path, within: tuple[Path, ...]) -> Scenario:
    table = {"name": path.stem, **read_toml(path, "scenario", VERSION)}
    if is_trace(table.get("movement")):
        table["movement"] = str(path.parent / table["movement"])
    try:
        if isinstance(table.get("rooms"), Mapping) and "table" in table["rooms"]:
            table["rooms"] = _rooms_from(table["rooms"], path.parent)
        extends = table.pop("extends", None)
        base = (
            None if extends is None else _find(structure(str, extends, "extends"), (*within, path))
        )
        scenario: Scenario = structure(Scenario, table, "", base)
        check_timeline(scenario)
    except InputError as error:
        raise InputError(f"{line_of(path, error)}: {error}") from None
    return scenario


def _rooms_from(tables: Mapping[str, Any], folder: Path) -> object:
    from bidboard.market.files.traces.building import read_rooms

    for key in tables.keys() - {"table", "devices"}:
        raise unknown("setting", f"rooms.{key}", ["rooms.table", "rooms.devices"])
    paths = {key: folder / structure(str, name, f"rooms.{key}") for key, name in tables.items()}
    return read_rooms(paths["table"], paths.get("devices"))
