"""Writes a scenario as TOML. A plug-in is written as its file and name."""

import inspect
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from bidboard.agents.runtime.plugins import name_of, relocated
from bidboard.market.errors import InputError
from bidboard.scenarios.branching.names import Nameless
from bidboard.scenarios.loading import VERSION
from bidboard.scenarios.plugins import is_trace
from bidboard.scenarios.scenario import LISTS, TABLES, Scenario


def scenario_text(scenario: Scenario, origin: Path | None) -> str:
    """It stands alone, unless it must extend its `origin` for plug-ins that have no name in a file."""
    settings = attrs.asdict(scenario, recurse=False)
    if is_trace(scenario.movement):
        settings["movement"] = os.path.abspath(settings["movement"])
    left_out: list[str] = []

    def lines(table: Any, may_leave_out: bool = True) -> Iterator[str]:
        entries = table if isinstance(table, Mapping) else attrs.asdict(table, recurse=False)
        for key, value in entries.items():
            try:
                yield from () if value is None else [f"{_key(key)} = {_value(value)}"]
            except Nameless as error:
                if origin is None or not may_leave_out:
                    raise InputError(f"the scenario cannot be saved, for {key}: {error}") from None
                left_out.append(key)

    body = list(lines({k: v for k, v in settings.items() if k not in (*TABLES, *LISTS)}))
    body += [f"{key} = []" for key in LISTS if not settings[key]]
    for key in TABLES:
        body += ["", f"[{key}]", *lines(settings[key])]
    for key in LISTS:
        for table in settings[key]:
            body += ["", f"[[{key}]]", *lines(table, may_leave_out=False)]
    extends = [f"extends = {_value(str(origin))}  # For {', '.join(left_out)}."] * bool(left_out)
    return "\n".join([f"version = {VERSION}", *extends, *body, ""])


def _key(key: object) -> str:
    return key if isinstance(key, str) and re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, np.generic | np.ndarray):
        return _value(value.tolist())
    if isinstance(value, bool | int | float):
        return repr(value).lower()
    if isinstance(value, str):
        value = relocated(value, os.path.abspath)
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if isinstance(value, Mapping):
        pairs = (f"{_key(key)} = {_value(item)}" for key, item in value.items() if item is not None)
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return _value(_file_and_name(value))


def _file_and_name(plugin: Any) -> str:
    if inspect.isclass(plugin) or inspect.isfunction(plugin):
        module, name = sys.modules.get(plugin.__module__), plugin.__name__
        file = str(getattr(module, "__file__", ""))
        if file.endswith(".py") and getattr(module, name, None) is plugin:
            return f"{file}:{name}"
    raise Nameless(f"{name_of(plugin)} is no class or function at the top of a Python file")
