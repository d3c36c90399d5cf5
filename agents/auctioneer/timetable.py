"""When rounds close. It is public knowledge, and the period may change during a run."""

import math

import attrs

LOOK_AHEAD = 0.2  # The share of a period before the close at which bidders look and bid.


@attrs.define
class Timetable:
    period: float
    close: float  # Of the next round.

    def next_look(self, now: float) -> float:
        first = self.close - LOOK_AHEAD * self.period
        return first + (math.floor((now - first) / self.period + 1e-6) + 1) * self.period
