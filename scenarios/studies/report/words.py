"""Numbers and lists, as a report writes them."""

import math
from collections.abc import Sequence

from bidboard.scenarios.studies.report.measures import SHARE, TIME, Finished, Measure
from bidboard.scenarios.studies.report.statistics import Estimate

MOST_NAMES = 4


def number(value: float, digits: int = 3) -> str:
    """With so many significant digits, or all of those before the point."""
    if not value or not 1e-5 <= abs(value) < 1e13:
        return f"{value + 0.0:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def interval(estimate: Estimate, digits: int = 3) -> str:
    """Empty, if there is none."""
    _, low, high = estimate
    return "" if math.isnan(low) else f"{number(low, digits)} to {number(high, digits)}"


def duration(seconds: float) -> str:
    return f"{number(1000 * seconds)} ms" if seconds < 1 else f"{number(seconds)} s"


def figure(measure: Measure, runs: Sequence[Finished]) -> str:
    """The runs' mean, for a sentence."""
    mean = measure.value(runs)
    if measure is TIME:
        return duration(mean) if all(run.proved for run in runs) else f"at least {duration(mean)}"
    return f"{number(mean, 5)}% of the best found" if measure is SHARE else number(mean, 5)


def p_value(p: float) -> str:
    return "< 0.0001" if p < 1e-4 else number(p, 3 if 0.045 < p < 0.055 else 2)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str]) -> str:
    """Names may have commas of their own."""
    if len(names) > MOST_NAMES:
        names = [*names[: MOST_NAMES - 1], counted(len(names) - MOST_NAMES + 1, "other")]
    comma = "; " if any("," in name for name in names) else ", "
    return " and ".join(filter(None, (comma.join(names[:-1]), names[-1])))
