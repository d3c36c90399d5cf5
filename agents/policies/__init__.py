"""The ready policies. Each is one file, written against the public interface."""

from collections.abc import Callable

from bidboard.agents.plugins import find
from bidboard.agents.policy import Policy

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
