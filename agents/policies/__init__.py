"""The built-in policies. Each is one file, written against the public interface."""

from collections.abc import Callable
from typing import Any

from bidboard.agents.policies.contract import Policy
from bidboard.agents.runtime.parameters import by_name, with_parameters
from bidboard.agents.runtime.plugins import find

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


def policy_named(name: str) -> Callable[[], Policy]:
    """A built-in policy or `file.py:Name`, perhaps with parameters, as in `ucb(exploration=0.8)`."""
    return with_parameters("policy", name, lambda bare: find("policy", bare, __name__, POLICIES))


def policy_by_name(policy: Any) -> Any:
    return by_name(policy, __name__, POLICIES)
