"""Writes settings, and what a policy has learnt, as JSON values. Reading them calls no constructor.

What JSON lacks is an object with one key, such as `{"$tuple": [1, 2]}`. An object of a class is its
class's name and its attributes. One that comes up again is `{"$same": n}`, where n counts the values
that can change, in the order in which they were finished.
"""

import collections
import contextlib
import copyreg
import functools
import inspect
import math
import os
import random
from collections.abc import Callable
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from bidboard.agents.runtime.plugins import file_of, is_plugin, relocated, split_names
from bidboard.scenarios.branching import names
from bidboard.scenarios.branching.names import Nameless

_GENERATORS = ("PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64")
_NEW = getattr(copyreg, "__newobj__")  # noqa: B009 - It is in no stub.


def _generator(state: Any, seed: Any) -> np.random.Generator:
    kind = _GENERATORS[_GENERATORS.index(state["bit_generator"])]
    bits = getattr(np.random, kind)(np.random.SeedSequence(**seed))
    bits.state = state
    return np.random.Generator(bits)


def _random(*state: Any) -> random.Random:
    (made := random.Random()).setstate(state)
    return made


def _pairs(mapping: Any) -> list[Any]:
    return [item for pair in mapping.items() for item in pair]


def _dict(*items: Any) -> dict[Any, Any]:
    return dict(zip(items[::2], items[1::2], strict=True))


# For each type: its tag, how to take it apart, and how to put those parts together.
_TYPES: dict[type, tuple[str, Callable[[Any], Any], Callable[..., Any]]] = {
    float: ("float", lambda number: [repr(number)], float),
    tuple: ("tuple", list, lambda *items: items),
    set: ("set", list, lambda *items: set(items)),
    frozenset: ("frozenset", list, lambda *items: frozenset(items)),
    range: ("range", lambda steps: [steps.start, steps.stop, steps.step], range),
    dict: ("dict", _pairs, _dict),
    MappingProxyType: ("proxy", _pairs, lambda *items: MappingProxyType(_dict(*items))),
    collections.Counter: ("counter", _pairs, lambda *items: collections.Counter(_dict(*items))),
    collections.defaultdict: (
        "defaultdict",
        lambda mapping: [mapping.default_factory, *_pairs(mapping)],
        lambda factory, *items: collections.defaultdict(factory, _dict(*items)),
    ),
    collections.deque: ("deque", lambda queue: [list(queue), queue.maxlen], collections.deque),
    functools.partial: (
        "partial",
        lambda call: [call.func, call.args, call.keywords],
        lambda function, arguments, keywords: functools.partial(function, *arguments, **keywords),
    ),
    np.ndarray: (
        "array",
        lambda array: [array.ravel().tolist(), array.dtype.str, array.shape],
        lambda items, kind, shape: np.array(items, kind).reshape(shape),
    ),
    np.generic: (
        "scalar",
        lambda number: [number.item(), number.dtype.str],
        lambda number, kind: np.array(number, kind)[()],
    ),
    np.random.Generator: (
        "generator",
        lambda rng: [rng.bit_generator.state, rng.bit_generator.seed_seq.state],
        _generator,
    ),
    random.Random: ("random", random.Random.getstate, _random),
}
_MAKERS = {f"${tag}": make for tag, _, make in _TYPES.values()}


def _has_identity(value: object) -> bool:
    unchanging = str, int, float, tuple, frozenset, range, np.generic, Path, type(None)
    return not (
        isinstance(value, unchanging) or inspect.isclass(value) or inspect.isfunction(value)
    )


class Writer:
    """The maker of JSON values. It gathers the `files` that they name. Relative ones are in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.files: set[str] = set()
        self._folder = folder

    def write(self, value: Any) -> Any:
        self._finished: dict[
            int, tuple[int, Any]
        ] = {}  # Each is kept alive, so that its id stays its.
        try:
            return self._value(value)
        except RecursionError:
            raise Nameless("it refers to itself") from None

    def _value(self, value: Any) -> Any:
        if id(value) in self._finished:
            return {"$same": self._finished[id(value)][0]}
        written = self._written(value)
        if _has_identity(value):
            self._finished[id(value)] = len(self._finished), value
        return written

    def _written(self, value: Any) -> Any:
        kind: Any = np.generic if isinstance(value, np.generic) else type(value)
        if kind in (int, bool, type(None)) or (kind is float and math.isfinite(value)):
            return value
        if kind is str:
            return self._text(value)
        if kind is list:
            return [self._value(item) for item in value]
        if kind is dict and all(type(key) is str and key[:1] != "$" for key in value):
            return {self._text(key): self._value(item) for key, item in value.items()}
        if kind in _TYPES:
            tag, parts, _ = _TYPES[kind]
            return {f"${tag}": [self._value(part) for part in parts(value)]}
        if isinstance(value, Path):
            self.files.add(path := self._full(value))
            return {"$path": path}
        if inspect.isclass(value) or inspect.isfunction(value):
            self.files.update(filter(None, (name := names.name(value))[:1]))
            return {"$code": list(name)}
        if inspect.ismethod(value):
            return {"$method": [self._value(value.__self__), value.__name__]}
        return {"$object": [self._value(part) for part in _parts_of(value)]}

    def _text(self, text: str) -> str:
        text = relocated(text, self._full)
        if ".py:" in text:
            self.files.update(map(file_of, filter(is_plugin, split_names(text))))
        return text

    def _full(self, path: str | Path) -> str:
        return os.path.normpath(self._folder / path)


def _parts_of(value: Any) -> list[Any]:
    """Its class, the arguments of `__new__`, and its state."""
    names.name(type(value))
    with contextlib.suppress(TypeError, ValueError):
        make, arguments, state, *items = value.__reduce_ex__(4)
        if make is _NEW and not any(items):
            return [arguments[0], arguments[1:], state]
    raise Nameless(f"an object of the class {type(value).__name__} cannot be saved as data")


class Reader:
    """The reader of a `Writer`'s values. `locate` says where a file that they name is now."""

    def __init__(self, locate: Callable[[str], str]) -> None:
        self._locate = locate

    def read(self, written: Any) -> Any:
        self._finished: list[Any] = []
        return self._value(written)

    def _value(self, written: Any) -> Any:
        if isinstance(written, dict) and "$same" in written:
            return self._finished[written["$same"]]
        if _has_identity(value := self._read(written)):
            self._finished.append(value)
        return value

    def _read(self, written: Any) -> Any:
        if isinstance(written, str):
            return relocated(written, self._locate)
        if isinstance(written, list):
            return [self._value(item) for item in written]
        if not isinstance(written, dict):
            return written
        if (tag := next(iter(written), ""))[:1] != "$":
            return {self._read(key): self._value(item) for key, item in written.items()}
        if tag == "$path":
            return Path(self._locate(written[tag]))
        if tag == "$code":
            file, *name = written[tag]
            return names.find(file and self._locate(file), *name)
        make: Any = {"$object": _object, "$method": _method}.get(tag) or _MAKERS[tag]
        return make(*[self._value(part) for part in written[tag]])


def _object(kind: Any, arguments: tuple[Any, ...], state: Any) -> Any:
    made = kind.__new__(kind, *arguments)
    if state is not None and hasattr(made, "__setstate__"):
        made.__setstate__(state)
    elif state is not None:
        for attributes in state if isinstance(state, tuple) else (state,):
            for name, value in (attributes or {}).items():
                object.__setattr__(made, name, value)
    return made


def _method(owner: Any, name: str) -> Any:
    names.name(owner if inspect.isclass(owner) else type(owner))
    if not inspect.ismethod(method := getattr(owner, name)):
        raise Nameless(f"{name!r:.60} is no method")
    return method
