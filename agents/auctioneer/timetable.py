"""When rounds close. It is public knowledge, and the period may change during a run."""

import math

from bidboard.market.moments import moment

LOOK_AHEAD = 0.2  # The share of a period before the close at which bidders look and bid.


class Timetable:
    """The times at which rounds close; `close` is the next. Periods are counted, so none drifts."""

    def __init__(self, period: float, close: float) -> None:
        self.close = moment(close)
        self.set_period(period)

    def set_period(self, period: float) -> None:
        """The next close stays where it is, and the new period follows it."""
        self.period, self._origin, self._closes = period, self.close, 0

    def advance(self) -> None:
        self._closes += 1
        self.close = moment(self._origin + self._closes * self.period)

    def next_look(self, now: float) -> float:
        first = self.close - LOOK_AHEAD * self.period
        return moment(first + (math.floor((now - first) / self.period + 1e-6) + 1) * self.period)
