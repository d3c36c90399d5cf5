"""Checks on settings, with errors that name the setting."""

import functools
import math
import numbers
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import attrs

from bidboard.market.errors import InputError, unknown

Settings = TypeVar("Settings")


def check_number(
    name: str, value: Any, low: float, high: float = math.inf, *, whole: bool = False
) -> None:
    """Raise an `InputError` unless `low <= value <= high`."""
    is_number = isinstance(value, numbers.Integral if whole else numbers.Real)
    if isinstance(value, bool) or not is_number or not low <= value <= high:
        limits = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be a {'whole ' * whole}number, {limits}, not {value!r}")


def as_tuple(items: Iterable[Any]) -> tuple[Any, ...]:
    """A converter for an attrs field, with a type that mypy can follow."""
    return tuple(items)


def within(low: float, high: float = 1e12, *, whole: bool = False) -> Callable[..., None]:
    """`check_number`, as a validator for an attrs field."""
    return lambda _, field, value: check_number(field.name, value, low, high, whole=whole)


def check_shares(name: str, shares: Any) -> None:
    """A table of weights to draw from."""
    for key, share in shares.items():
        check_number(f"{name}.{key}", share, 0, 1e12)
    if not sum(shares.values()) > 0:
        raise InputError(f"{name} must give something a share above 0")


def check_names(function: str, given: Iterable[str], allowed: Iterable[str]) -> None:
    """Like Python's own error for a wrong keyword, but with the nearest right one."""
    for name in sorted(set(given) - set(allowed)):
        raise TypeError(f"{function}() got an {unknown('keyword argument', name, allowed)}")


def checked(kind: type[Settings]) -> type[Settings]:
    """Make a keyword-only attrs class name a wrong keyword, or a value of the wrong shape.

    Numbers and unions are left to the fields' own validators.
    """
    fields, initialise = attrs.fields_dict(typing.cast(Any, kind)), kind.__init__

    @functools.wraps(initialise)
    def checking(self: Any, *positional: Any, **values: Any) -> None:
        check_names(kind.__name__, values, fields)
        shaped = {name: _shaped(name, fields[name].type, value) for name, value in values.items()}
        initialise(self, *positional, **shaped)

    setattr(kind, "__init__", checking)  # noqa: B010 - mypy allows no assignment to a method.
    return kind


def _shaped(name: str, kind: Any, value: Any) -> Any:
    origin = typing.get_origin(kind)
    if origin is tuple:
        if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
            item_kind = typing.get_args(kind)[0]
            return [_shaped(f"{name}.{n}", item_kind, item) for n, item in enumerate(value)]
        wanted = "a list"
    elif origin is Mapping:
        wanted = "" if isinstance(value, Mapping) else "a dict"
    elif kind is bool:
        wanted = "" if value in (True, False) else "True or False"
    elif kind is str or (isinstance(kind, type) and attrs.has(kind)):
        words = "text" if kind is str else f"a bidboard.{kind.__name__}"
        wanted = "" if isinstance(value, kind) else words
    else:
        return value
    if wanted:
        raise InputError(f"{name} must be {wanted}, not {value!r:.60}")
    return value
