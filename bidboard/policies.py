"""The built-in policies, as classes. docs/policies.md lists their parameters."""

from bidboard.agents.policies.adaptive import Adaptive, BlindAdaptive
from bidboard.agents.policies.cascade import Cascade
from bidboard.agents.policies.exp3 import Exp3
from bidboard.agents.policies.fixed import Fixed
from bidboard.agents.policies.random import Random
from bidboard.agents.policies.thompson import Thompson
from bidboard.agents.policies.threshold import Threshold
from bidboard.agents.policies.two_phase import TwoPhase
from bidboard.agents.policies.ucb import Ucb

__all__ = [
    "Adaptive",
    "BlindAdaptive",
    "Cascade",
    "Exp3",
    "Fixed",
    "Random",
    "Thompson",
    "Threshold",
    "TwoPhase",
    "Ucb",
]
