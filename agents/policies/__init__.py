"""The ready policies. Each is one file, written against the public interface."""

import importlib
from collections.abc import Callable

from bidboard.agents.policy import Policy
from bidboard.market.errors import unknown

_POLICIES = {"adaptive": "adaptive.Adaptive", "fixed": "fixed.Fixed"}


def policy_named(name: str) -> Callable[[], Policy]:
    if name not in _POLICIES:
        raise unknown("policy", name, _POLICIES)
    module, _, attribute = _POLICIES[name].rpartition(".")
    maker: Callable[[], Policy] = getattr(
        importlib.import_module(f"{__name__}.{module}"), attribute
    )
    return maker
