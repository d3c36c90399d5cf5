"""Makes times that are equal on paper equal in a simulation.

Floats drift: eight periods of 0.1 add up to 0.7999999999999999, and 3 * 0.1 is 0.30000000000000004.
Agents that are due at one moment take turns in a fixed order, but only if their times are exactly
equal. So each time that is planned, such as a close, a tick or a timeline's action, goes through
`moment`.
"""

import functools
import math
from fractions import Fraction

_FINEST = 10**6  # The largest denominator.
_DRIFT = 1e-13  # As a share of the time: what a sum of some thousand terms may be off by.


@functools.lru_cache(256)
def moment(time: float) -> float:
    """If only rounding parts `time` from a simple fraction such as 8/10, that fraction; else `time`."""
    if not math.isfinite(time):
        return time
    simple = float(Fraction(float(time)).limit_denominator(_FINEST))
    return simple if abs(simple - time) <= _DRIFT * abs(time) else float(time)


def due(time: float, now: float) -> float:
    """The moment at which a wait until `time` ends. A wait for a later time always moves on."""
    if time > now and (simple := moment(time)) > now:
        return simple
    return time


def after(now: float, seconds: float) -> float:
    """The moment at which a wait of `seconds` ends. They may be a NumPy number of fewer digits."""
    return due(now + float(seconds), now)
