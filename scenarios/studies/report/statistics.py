"""Means, tests and corrections. Each value given to them must be an independent observation."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

LEVEL = 0.05
EXACT_UP_TO = 200  # Differences. With more, the normal curve is close enough.
DIGITS = 9  # Values that agree to so many are tied.


class Estimate(NamedTuple):
    """A mean, with its 95% confidence interval by Student's t. One value gives no interval."""

    mean: float
    low: float
    high: float

    def exp(self) -> "Estimate":
        return Estimate(*(math.exp(min(end, 700)) for end in self))

    def alone(self) -> "Estimate":
        return Estimate(self.mean, math.nan, math.nan)

    def negated(self) -> "Estimate":
        return Estimate(-self.mean, -self.high, -self.low)


def mean_of(values: Sequence[float]) -> Estimate:
    mean = float(np.mean(values))
    if len(values) < 2:
        return Estimate(mean, math.nan, math.nan)
    error = np.std(values, ddof=1) / math.sqrt(len(values))
    half = float(special.stdtrit(len(values) - 1, 1 - LEVEL / 2) * error)
    return Estimate(mean, mean - half, mean + half)


def difference(one: float, other: float) -> float:
    """Zero, if only rounding parts them."""
    return 0.0 if math.isclose(one, other, rel_tol=10**-DIGITS) else one - other


def wilcoxon(differences: Sequence[float]) -> float:
    """The two-sided p of the signed-rank test. Zeros are dropped, and tied sizes share their ranks.

    The tables for this test assume that there are no ties, so p is counted over all the ways to
    give signs to these very ranks.
    """
    moved = np.array([one for one in differences if one])
    sizes = [float(f"{abs(one):.{DIGITS}g}") for one in moved]
    _, places, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    ranks = (2 * np.cumsum(counts) - counts + 1)[places]  # Doubled, to be whole.
    smaller = int(min(ranks[moved > 0].sum(), ranks[moved < 0].sum()))
    if len(ranks) > EXACT_UP_TO:
        spread = math.sqrt((ranks.astype(float) ** 2).sum()) / 2
        return min(float(2 * special.ndtr((smaller + 1 - ranks.sum() / 2) / spread)), 1.0)
    chances = np.zeros(smaller + 1)  # Of each sum of the positive ranks so far.
    chances[0] = 1.0
    for rank in ranks:
        chances = (chances + np.concatenate([np.zeros(rank), chances])[: smaller + 1]) / 2
    return min(float(2 * chances.sum()), 1.0)


def holm(p_values: Sequence[float]) -> list[float]:
    """Corrected, so that the chance of any false finding among them all is at most the level."""
    order = np.argsort(p_values)
    scaled = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return [float(p) for p in corrected]


def fewest_needed(tests: int = 1) -> int:
    """With fewer differences, not even a clean sweep could pass the first of so many tests."""
    return math.floor(math.log2(2 * max(tests, 1) / LEVEL)) + 1
