"""Checks the shape of attrs settings, and turns tables into them and back. Errors name the key."""

import functools
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import attrs
import numpy as np

from bidboard.market.checks import check_names
from bidboard.market.errors import InputError, unknown

Settings = TypeVar("Settings")

_PYTHON_WORDS: dict[Any, str] = {bool: "True or False", str: "text", Mapping: "a dict"}
_TOML_WORDS: dict[Any, str] = {
    bool: "true or false",
    str: "text",
    Mapping: "a table",
    float: "a number",
    int: "a whole number",
}


def lower_case_keys(table: Mapping[Any, Any], place: str) -> dict[str, Any]:
    """Names of settings may be in any letter case. Users' own names are left as they are."""
    folded: dict[str, Any] = {}
    for name, value in table.items():
        if (lower := str(name).lower()) in folded:
            raise SettingError(lower, f"{place}{lower} is set twice")
        folded[lower] = value
    return folded


class SettingError(InputError):
    """Bad input in the setting that `key` names."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.key, str(self))


class Checked(tuple[Any, ...]):
    """A list of settings that has passed its checks. Changing another setting does not repeat them."""


def checked(kind: type[Settings]) -> type[Settings]:
    """Make a keyword-only attrs class name a wrong keyword, or a value of the wrong shape."""
    fields, initialise = attrs.fields_dict(typing.cast(Any, kind)), kind.__init__

    @functools.wraps(initialise)
    def checking(self: Any, *positional: Any, **values: Any) -> None:
        check_names(kind.__name__, values, fields)
        for name, value in values.items():
            values[name] = structure(fields[name].type, value, name, toml=False)
        initialise(self, *positional, **values)

    setattr(kind, "__init__", checking)  # noqa: B010 - mypy allows no assignment to a method.
    return kind


def structure(kind: Any, value: Any, key: str = "", base: Any = None, *, toml: bool = True) -> Any:
    """`value` as a `kind`. A table changes only the fields of an attrs `base` that it names.

    Without `toml`, the value is from a Python call. Then settings must come as objects, errors use
    Python's words, and numbers and unions are left to the fields' own validators.
    """
    if isinstance(value, np.generic):
        value = value.item()
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    words = _TOML_WORDS if toml else _PYTHON_WORDS
    if isinstance(kind, type) and attrs.has(kind):
        _expect(toml or isinstance(value, kind), key, f"a bidboard.{kind.__name__}", value)
        return value if isinstance(value, kind) else _settings(kind, value, key, base)
    if origin is tuple and isinstance(value, Checked):
        return value
    if origin is tuple:
        listed = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
        brackets = f", with [[{key}]] above each entry" * (toml and isinstance(value, Mapping))
        _expect(listed, key, f"a list{brackets}", value)
        items = enumerate(value)
        return tuple(structure(arguments[0], item, f"{key}.{n}", toml=toml) for n, item in items)
    if origin is Mapping:
        _expect(isinstance(value, Mapping), key, words[Mapping], value)
        return {n: structure(arguments[1], v, f"{key}.{n}", toml=toml) for n, v in value.items()}
    is_union = origin in (types.UnionType, typing.Union)
    if toml and is_union and set(arguments) - set(words) == {type(None)}:
        return None if value is None else structure(arguments[0], value, key)
    if kind is bool:
        fits = isinstance(value, bool) or (not toml and value in (True, False))
        _expect(fits, key, words[bool], value)
    elif kind in words:
        fits = isinstance(value, int | float if kind is float else kind)
        _expect(fits and not isinstance(value, bool), key, words[kind], value)
    return value


def _expect(holds: bool, key: str, wanted: str, value: Any) -> None:
    if not holds:
        raise SettingError(key, f"{key} must be {wanted}, not {value!r:.60}")


def _settings(kind: Any, table: Any, key: str, base: Any) -> Any:
    _expect(isinstance(table, Mapping), key, "a table", table)
    fields, prefix = attrs.fields_dict(kind), f"{key}." if key else ""
    values = {} if base is None else attrs.asdict(base, recurse=False)
    for name, value in lower_case_keys(table, prefix).items():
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
        labels = [_name_of(item) or str(place) for place, item in enumerate(current)]
        place = int(name) if name.isdecimal() else labels.index(name) if name in labels else -1
        if not 0 <= place < len(current):
            raise unknown(f"item of {key}", name, labels)
        items = list(current)
        items[place] = _changed(items[place], rest, value, here)
        return items
    raise SettingError(here, f"{key} is not a table, so there is no {here}")


def _name_of(item: Any) -> str:
    return str(item.get("name", "") if isinstance(item, Mapping) else getattr(item, "name", ""))


def plain(value: Any) -> Any:
    """Settings as JSON values. A class or function stands as its name."""
    if attrs.has(type(value)):
        return plain(attrs.asdict(value, recurse=False))
    if isinstance(value, Mapping):
        return {str(plain(name)): plain(item) for name, item in value.items()}
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    return getattr(value, "__qualname__", None) or str(value)
