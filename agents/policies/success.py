"""One number for what a job achieved, and a reward from 0 to 1 for the bandits."""

import math

from bidboard.blackboard.report import Outcome


def success_rate(outcome: Outcome) -> float:
    """The share of the tree closed plus the share of the gap removed, per second."""
    return (outcome.closed + outcome.gap_removed) / max(outcome.seconds, 1e-6)


class Rewards:
    """Rates differ a millionfold between auctions, so each is set against the recent ones."""

    def __init__(self) -> None:
        self._usual: float | None = None  # A fading mean of logarithms.

    def of(self, outcome: Outcome) -> float:
        rate = success_rate(outcome)
        if rate <= 0:
            return 0.0
        if self._usual is None:
            self._usual = math.log(rate)
        reward = rate / (rate + math.exp(self._usual))
        self._usual += 0.2 * (max(math.log(rate), self._usual - 3) - self._usual)
        return reward
