"""How far a solve has got, and the integral of its gap over time."""

from typing import NamedTuple


class Standing(NamedTuple):
    """A solve's figures at the moment of their last change. Until it has any, its gap is 1.

    Attributes:
        total, bound: The best allocation's revenue, and the upper bound. In a tender, its cost and the
            lower bound. Either may be unknown.
        seconds: When they changed, from the start of the solve.
        area: The gap's integral up to then.
    """

    total: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    area: float = 0.0

    @property
    def gap(self) -> float:
        if self.total is None or self.bound is None:
            return 1.0
        size = max(abs(self.total), abs(self.bound))
        return size and min(abs(self.bound - self.total) / size, 1.0)

    def integral(self, until: float) -> float:
        """Of the gap, if nothing changes before that moment."""
        return self.area + self.gap * max(until - self.seconds, 0.0)

    def then(self, seconds: float, total: float | None, bound: float | None) -> "Standing":
        return Standing(total, bound, seconds, self.integral(seconds))
