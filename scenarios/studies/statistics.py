"""The statistics of a report. A run that ends unproved is censored: it counts as its time limit."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

Row = Mapping[str, Any]
Pair = tuple[Row, Row]


class Estimate(NamedTuple):
    """A mean, with its 95% confidence interval by Student's t."""

    mean: float
    low: float
    high: float


class SpeedUp(NamedTuple):
    """Yang, Segre and Codenotti's two means. `phi` is the mean of ratios, `psi` the ratio of means."""

    pairs: int
    censored: int
    least: float
    most: float
    phi: Estimate
    psi: float


def proved(row: Row) -> bool:
    return bool(row["status"] == "optimal")


def time_of(row: Row) -> float:
    return max(float(row["seconds"] if proved(row) else row["time_limit"]), 1e-6)


def mean_of(values: Sequence[float]) -> Estimate:
    mean = float(np.mean(values))
    if len(values) < 2:
        return Estimate(mean, math.nan, math.nan)
    half = float(
        special.stdtrit(len(values) - 1, 0.975) * np.std(values, ddof=1) / math.sqrt(len(values))
    )
    return Estimate(mean, mean - half, mean + half)


def geometric_mean_of(values: Sequence[float]) -> Estimate:
    return Estimate(*(math.exp(min(end, 700)) for end in mean_of(np.log(values).tolist())))


def paired(first: Sequence[Row], second: Sequence[Row]) -> list[Pair]:
    """The runs of two teams on the same subject and seed."""
    others = {(row["subject"], row["replicate"]): row for row in second}
    return [
        (row, others[key]) for row in first if (key := (row["subject"], row["replicate"])) in others
    ]


def speed_up(pairs: Sequence[Pair]) -> SpeedUp | None:
    """Of each pair's second over its first. Pairs with both censored are left out, as in the paper."""
    usable = [pair for pair in pairs if any(map(proved, pair))]
    if not usable:
        return None
    before, after = (np.array([time_of(pair[side]) for pair in usable]) for side in (0, 1))
    ratios = before / after
    censored = sum(not all(map(proved, pair)) for pair in usable)
    phi = geometric_mean_of(ratios.tolist())
    return SpeedUp(
        len(usable), censored, ratios.min(), ratios.max(), phi, before.mean() / after.mean()
    )


def wilcoxon(differences: Sequence[float]) -> float:
    """The two-sided p of the signed-rank test. Ties at zero are dropped."""
    moved = [difference for difference in differences if abs(difference) > 1e-12]
    if not moved:
        return 1.0
    from scipy import stats  # It takes a second, and a study of one team has no use for it.

    return float(stats.wilcoxon(moved, method="exact" if len(moved) < 30 else "auto").pvalue)


def log_time_ratios(pairs: Sequence[Pair]) -> list[float]:
    return [math.log(time_of(first) / time_of(second)) for first, second in pairs]
