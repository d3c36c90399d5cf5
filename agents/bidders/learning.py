"""A bidder that finds out for itself how much to shade."""

import numpy as np

from bidboard.agents.bidders.strategy import Award, Want
from bidboard.market.arrays import Floats

SHARES = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
# Rounds for each trial. The first may still show the last share's bids, and is not counted.
HOLD = 3
EXPLORE = 0.15
STEP = 0.2


class Learning:
    """A bidder that tries shares of its values, and mostly keeps to what has lately left it most."""

    trusted = True

    def __init__(self) -> None:
        self._surplus = np.full(len(SHARES), np.inf)  # Untried shares look best.
        self._arm = len(SHARES) - 1
        self._held = 0
        self._best_value = 0.0

    def bid(self, want: Want) -> Floats:
        if self._held >= HOLD:
            explore = want.rng.random() < EXPLORE
            self._arm = int(want.rng.integers(len(SHARES)) if explore else self._surplus.argmax())
            self._held = 0
        self._best_value = float(want.values.max()) * want.goals
        return SHARES[self._arm] * want.values

    def learn(self, award: Award) -> None:
        if not award.wins and not award.lost:
            return
        self._held += 1
        if self._held > 1 and self._best_value:
            surplus = sum(win.value - win.paid for win in award.wins) / self._best_value
            before = self._surplus[self._arm]
            self._surplus[self._arm] = (
                surplus if before == np.inf else before + STEP * (surplus - before)
            )
