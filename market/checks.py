"""Checks on single values and keywords, with errors that name them."""

import math
import numbers
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar, cast

import numpy as np

from bidboard.market.errors import InputError, unknown

Options = TypeVar("Options")


def check_number(
    name: str, value: Any, low: float, high: float = math.inf, *, whole: bool = False
) -> None:
    """Raise an `InputError` unless `low <= value <= high`."""
    is_number = isinstance(value, numbers.Integral if whole else numbers.Real)
    if isinstance(value, bool) or not is_number or not low <= value <= high:
        limits = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be a {'whole ' * whole}number, {limits}, not {value!r}")


def one_of(what: str, name: object, known: Iterable[str]) -> str:
    names = list(known)
    if not isinstance(name, str) or name not in names:
        raise unknown(what, str(name)[:60], names)
    return name


def flag(what: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, not {value!r:.60}")
    return value


def repeated(names: Iterable[Hashable]) -> list[Hashable]:
    return [name for name, count in Counter(names).items() if count > 1]


def as_tuple(items: Iterable[Any]) -> tuple[Any, ...]:
    """A converter for an attrs field, with a type that mypy can follow."""
    return tuple(items)


def within(low: float, high: float = 1e12, *, whole: bool = False) -> Callable[..., None]:
    """`check_number`, as a validator for an attrs field."""
    return lambda _, field, value: check_number(field.name, value, low, high, whole=whole)


def truth(_: object, field: Any, value: object) -> None:
    """`flag`, as a validator for an attrs field."""
    flag(field.name, value)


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


def seed_sequence(seed: int) -> np.random.SeedSequence:
    check_number("seed", seed, 0, whole=True)
    return np.random.SeedSequence(seed)


def plain_numbers(options: Options) -> Options:
    """The options, with NumPy's numbers as Python's. A float32 would make every time one too."""
    given = cast(dict[str, Any], options).items()
    return cast(Options, {k: v.item() if isinstance(v, np.generic) else v for k, v in given})
