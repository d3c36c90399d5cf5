"""Turns tables, as TOML gives them, into attrs settings and back. Errors name the key."""

import re
import tomllib
import types
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from bidboard.agents.plugins import is_plugin
from bidboard.market.errors import InputError, unknown
from bidboard.market.formats.toml_text import load_toml, toml_lines

_WORDS = {bool: "true or false", str: "text", float: "a number", int: "a whole number"}


def read_toml(path: Path, what: str, version: int) -> dict[str, Any]:
    """A settings file of ours. Paths of plug-ins in it are taken from its own folder."""
    table = _folded(load_toml(path), f"{path}: ")
    if (written := table.pop("version", version)) not in (version, str(version)):
        raise InputError(
            f"{path}: this is a {what} of version {written!r}, and bidboard reads version {version}"
        )
    anchored: dict[str, Any] = _anchored(table, path.parent)
    return anchored


def line_of(path: Path, error: InputError) -> str:
    """The file, and the line that sets the key which an error is about, if there is just one."""
    key = getattr(error, "key", "").rpartition(".")[2]
    lines = toml_lines(path)
    pattern = re.compile(rf"(^|[\s{{,.\[]){re.escape(key)}\s*(=|\])", re.IGNORECASE)
    found = [number for number, line in enumerate(lines, 1) if key and pattern.search(line)]
    return f"{path}:{found[0]}" if len(found) == 1 else str(path)


def _folded(table: Mapping[Any, Any], place: str) -> dict[str, Any]:
    """Names of settings may be in any letter case. Users' own names are left as they are."""
    folded: dict[str, Any] = {}
    for name, value in table.items():
        if (lower := str(name).lower()) in folded:
            raise SettingError(lower, f"{place}{lower} is set twice")
        folded[lower] = value
    return folded


def _anchored(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {_anchored(key, folder): _anchored(item, folder) for key, item in value.items()}
    if isinstance(value, list):
        return [_anchored(item, folder) for item in value]
    if not isinstance(value, str) or ".py:" not in value:
        return value
    names = [name.strip() for name in value.split(",")]  # Roles may be listed in one string.
    return ",".join(str(folder / name) if is_plugin(name) else name for name in names)


def parse_value(text: str) -> Any:
    """The value of a `--set`: as TOML reads it, or else the text itself."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


class SettingError(InputError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def structure(kind: Any, value: Any, key: str = "", base: Any = None) -> Any:
    """`value` as a `kind`. A table changes only the fields of an attrs `base` that it names."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if isinstance(kind, type) and attrs.has(kind):
        return value if isinstance(value, kind) else _settings(kind, value, key, base)
    if origin is tuple:
        _expect(isinstance(value, list | tuple), key, "a list", value)
        return tuple(structure(arguments[0], item, f"{key}.{n}") for n, item in enumerate(value))
    if origin is Mapping:
        _expect(isinstance(value, Mapping), key, "a table", value)
        return {
            name: structure(arguments[1], item, f"{key}.{name}") for name, item in value.items()
        }
    if origin in (types.UnionType, typing.Union) and set(arguments) - set(_WORDS) == {type(None)}:
        return None if value is None else structure(arguments[0], value, key)
    if kind in _WORDS:
        fits = isinstance(value, int | float if kind is float else kind)
        _expect(fits and isinstance(value, bool) == (kind is bool), key, _WORDS[kind], value)
    return value


def _expect(holds: bool, key: str, wanted: str, value: Any) -> None:
    if not holds:
        raise SettingError(key, f"{key} must be {wanted}, not {value!r:.60}")


def _settings(kind: Any, table: Any, key: str, base: Any) -> Any:
    _expect(isinstance(table, Mapping), key, "a table", table)
    fields, prefix = attrs.fields_dict(kind), f"{key}." if key else ""
    values = {} if base is None else attrs.asdict(base, recurse=False)
    for name, value in _folded(table, prefix).items():
        if name not in fields:
            raise _unknown_key(kind, prefix, name)
        values[name] = structure(fields[name].type, value, prefix + name, values.get(name))
    for name, field in fields.items():
        if name not in values and field.default is attrs.NOTHING:
            raise SettingError(key, f"{prefix}{name} is missing")
    try:
        return kind(**values)
    except InputError as error:
        first_word = str(error).partition(" ")[0]
        if first_word.partition(".")[0] in fields:
            raise SettingError(prefix + first_word, f"{prefix}{error}") from None
        raise SettingError(key, f"{key}: {error}" if key else str(error)) from None


def _unknown_key(kind: Any, prefix: str, name: str) -> SettingError:
    """The nearest right key may be one table further down."""
    known = []
    for field in attrs.fields(kind):
        known.append(prefix + field.name)
        if isinstance(field.type, type) and attrs.has(field.type):
            known += [f"{prefix}{field.name}.{inner.name}" for inner in attrs.fields(field.type)]
    exact = [path for path in known if path.endswith(f".{name}")]
    return SettingError(prefix + name, str(unknown("setting", prefix + name, exact or known)))


def override(settings: Any, key: str, value: Any) -> Any:
    """Change one setting by its dotted key. A list's items go by name or by position."""
    return structure(type(settings), _changed(settings, key.split("."), value, ""), "", settings)


def _changed(current: Any, names: list[str], value: Any, key: str) -> Any:
    if not names:
        return value
    name, rest, here = names[0], names[1:], f"{key}.{names[0]}".lstrip(".")
    if attrs.has(type(current)):
        name, table = name.lower(), attrs.asdict(current, recurse=False)
        if name not in table:
            raise _unknown_key(type(current), key and f"{key}.", ".".join(names))
        return {**table, name: _changed(table[name], rest, value, here)}
    if isinstance(current, Mapping):
        return {**current, ".".join(names): value}
    if isinstance(current, tuple):
        labels = [getattr(item, "name", str(place)) for place, item in enumerate(current)]
        place = int(name) if name.isdecimal() else labels.index(name) if name in labels else -1
        if not 0 <= place < len(current):
            raise unknown(f"item of {key}", name, labels)
        return [
            *current[:place],
            _changed(current[place], rest, value, here),
            *current[place + 1 :],
        ]
    raise SettingError(here, f"{key} is not a table, so there is no {here}")


def plain(value: Any) -> Any:
    """Settings as JSON values. A class or function stands as its name."""
    if attrs.has(type(value)):
        return plain(attrs.asdict(value, recurse=False))
    if isinstance(value, Mapping):
        return {str(plain(name)): plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    return getattr(value, "__qualname__", None) or str(value)
