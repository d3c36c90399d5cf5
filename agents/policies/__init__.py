"""The ready policies. Each is one file, written against the public interface."""

from collections.abc import Callable

from bidboard.agents.policies.contract import Policy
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
    return find("policy", name, __name__, POLICIES)
