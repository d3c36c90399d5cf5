"""Reads the TOML files of scenarios and studies, and finds the line that an error is about."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bidboard.agents.runtime.plugins import relocated
from bidboard.market.errors import InputError
from bidboard.market.files.toml_text import load_toml, toml_lines
from bidboard.market.settings import lower_case_keys


def read_toml(path: Path, what: str, version: int) -> dict[str, Any]:
    """A settings file of ours. Paths of plug-ins in it are taken from its own folder."""
    table = of_version(load_toml(path), what, version, f"{path}: ")
    anchored: dict[str, Any] = _anchored(table, path.parent)
    return anchored


def of_version(
    given: Mapping[str, Any], what: str, version: int, place: str = ""
) -> dict[str, Any]:
    """The settings, without their `version`."""
    table = lower_case_keys(given, place)
    if (written := table.pop("version", version)) not in (version, str(version)):
        raise InputError(
            f"{place}this is a {what} of version {written!r}, and bidboard reads version {version}"
        )
    return table


def line_of(path: Path, error: InputError) -> str:
    """The file, and the line that sets the key which an error is about, if there is just one."""
    key, lines = getattr(error, "key", "").rpartition(".")[2], toml_lines(path)
    if entry := re.match(r"timeline\.(\d+)", getattr(error, "key", "")):
        heads = [n for n, line in enumerate(lines, 1) if re.match(r"(?i)\s*\[\[\s*timeline", line)]
        return f"{path}:{heads[int(entry[1])]}" if int(entry[1]) < len(heads) else str(path)
    pattern = re.compile(rf"(^|[\s{{,.\[]){re.escape(key)}\s*(=|\])", re.IGNORECASE)
    found = [number for number, line in enumerate(lines, 1) if key and pattern.search(line)]
    return f"{path}:{found[0]}" if len(found) == 1 else str(path)


def _anchored(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {_anchored(key, folder): _anchored(item, folder) for key, item in value.items()}
    if isinstance(value, list):
        return [_anchored(item, folder) for item in value]
    return relocated(value, folder.joinpath) if isinstance(value, str) else value


def parse_value(text: str) -> Any:
    """The value of a `--set`: as TOML reads it, or else the text itself."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
