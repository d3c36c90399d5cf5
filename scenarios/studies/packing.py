"""Turns a trial into bytes for a worker, with the code of plug-ins that the worker cannot import."""

import functools
import io
from collections.abc import Callable
from typing import Any

import cloudpickle

from bidboard.scenarios.studies.plan import Trial

_MEMOISED = type(functools.lru_cache(len))


def packed(trial: Trial) -> bytes:
    _Pickler(data := io.BytesIO(), 4).dump(trial)
    return data.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler that also takes `lru_cache` and `cached_property`. Their caches arrive empty."""

    def reducer_override(self, given: Any) -> Any:
        if type(given) is functools.cached_property:
            return functools.cached_property, (given.func,), {"attrname": given.attrname}
        if type(given) is _MEMOISED and _is_local(given):
            own = {key: value for key, value in vars(given).items() if key != "cache_parameters"}
            return _memoised, (given.__wrapped__, given.cache_parameters()), own
        return super().reducer_override(given)


def _is_local(function: Any) -> bool:
    """Whether a worker could not import it."""
    unimportable = "__main__", *cloudpickle.list_registry_pickle_by_value()
    return function.__module__ in unimportable or "<" in getattr(function, "__qualname__", "<")


def _memoised(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
