"""The ready policies. Each is one file, written against the public interface."""

import functools
import re
from collections.abc import Callable
from typing import Any

import attrs

from bidboard.agents.policies.contract import Policy
from bidboard.agents.policies.parameters import call_text, parse_parameters, with_parameters
from bidboard.agents.runtime.plugins import find, split_call
from bidboard.market.errors import InputError

POLICIES = {
    "adaptive": "adaptive.Adaptive",
    "adaptive-blind": "adaptive.BlindAdaptive",
    "fixed": "fixed.Fixed",
    "random": "random.Random",
    "cascade": "cascade.Cascade",
    "two-phase": "two_phase.TwoPhase",
    "threshold": "threshold.Threshold",
    "ucb": "ucb.Ucb",
    "thompson": "thompson.Thompson",
    "exp3": "exp3.Exp3",
}
_NAMES = {f"{__name__}.{path}": name for name, path in POLICIES.items()}


def policy_named(name: str) -> Callable[[], Policy]:
    """A ready policy or `file.py:Name`, perhaps with parameters, as in `ucb(exploration=0.8)`."""
    bare, parameters = split_call(name)
    if meant := re.fullmatch(r"(.*\.py:\w+|[\w-]+)[:, ] *(\w+ *=.*)", bare):
        raise InputError(f"parameters go in brackets, so type {meant[1]}({meant[2]})")
    maker = find("policy", bare, __name__, POLICIES)
    return with_parameters(maker, parse_parameters(name), bare) if parameters else maker


def by_name(policy: Any) -> Any:
    """A ready policy's class or object as its name, so that each way to give it is the same team."""
    if isinstance(policy, str):
        return policy
    maker, keywords = (
        (policy.func, policy.keywords) if isinstance(policy, functools.partial) else (policy, {})
    )
    kind = maker if isinstance(maker, type) else type(maker)
    if (name := _NAMES.get(f"{kind.__module__}.{kind.__qualname__}")) is None:
        return policy
    if maker is not kind and attrs.has(kind):
        values = ((field, getattr(maker, field.name)) for field in attrs.fields(kind) if field.init)
        keywords = {field.name: value for field, value in values if value != field.default}
    return call_text(name, keywords)
