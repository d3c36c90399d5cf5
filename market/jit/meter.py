"""Counted work: how a job knows when to stop, and how long it lasts in simulated time.

One unit of work is about a nanosecond of one CPU. Kernels count their pivots, nodes and edge
visits in that unit, so a budget means the same to every role, and the same in every run.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Longs
from bidboard.market.jit import by_reference, inline
from bidboard.market.jit.intrinsics import atomic_load

WORK_PER_SECOND = 1e9


@by_reference
class Meter(NamedTuple):
    """The counter of a job's work, which tells the job when to stop.

    One unit of work is about a nanosecond of one CPU. On the simulated clock, a job lasts as long as
    the work that it counts.

    Attributes:
        budget: How many units the job may use.
        used: An array whose one element is the number of units used so far.
        stop: An array whose one element is set by another thread when the job must end.
    """

    budget: int
    used: Longs
    stop: Longs

    def spend(self, work: float) -> None:
        """Count so many units of work."""
        self.used[0] += int(work)

    @property
    def exhausted(self) -> bool:
        """Whether the job should return, since its budget is used up or it was told to stop."""
        return bool(self.used[0] >= self.budget or self.stop[0])

    def affords(self, work: float) -> bool:
        return not self.exhausted and int(self.used[0]) + work < self.budget

    def capped(self, work: float) -> "Meter":
        """A meter that counts into this one, and runs out after at most `work` more."""
        return Meter(min(self.budget, int(self.used[0] + work)), self.used, self.stop)


def new_meter(seconds: float = 1e9, stop: Longs | None = None) -> Meter:
    # Padded, so that two threads' counters never share a cache line.
    used = np.zeros(16, np.int64)[8:9]
    return Meter(int(seconds * WORK_PER_SECOND), used, new_flag() if stop is None else stop)


def unbudgeted(meter: Meter) -> Meter:
    """A meter that counts into this one, and runs out only if it is stopped."""
    return Meter(1 << 62, meter.used, meter.stop)


def new_flag() -> Longs:
    return np.zeros(16, np.int64)[8:9]


@inline
def spend(meter: Meter, work: int) -> None:
    meter.used[0] += work


@inline
def exhausted(meter: Meter) -> bool:
    return bool(meter.used[0] >= meter.budget) or atomic_load(meter.stop, 0) != 0
