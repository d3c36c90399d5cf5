"""The built-in policies are classes in `bidboard.policies`, and each also has a name.

Wherever a policy is named, its parameters may follow in brackets, as in `exp3(rate=2)`. In Python,
`Exp3(rate=2)` is the same. These policies see only what a policy of your own can see.
"""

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
