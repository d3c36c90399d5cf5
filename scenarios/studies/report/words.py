"""Numbers and lists, as a report writes them."""

import math
from collections.abc import Sequence

from bidboard.scenarios.studies.report.measures import (
    SHARE,
    THRIFT,
    TIME,
    Comparison,
    Finished,
    Measure,
)
from bidboard.scenarios.studies.report.statistics import Estimate

MOST_NAMES = 4
_REVERSED = {">": "<", "<": ">"}
_ROUGHLY = {"": "", ">": "at least ", "<": "at most ", "~": "roughly "}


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
    if measure.is_time:
        return "at least " * measure.censored(runs) + duration(mean)
    units = {SHARE: "% of the best found", THRIFT: "% (the least cost found, over its own)"}
    return number(mean, 5) + units.get(measure, "")


def mean_cell(measure: Measure, runs: Sequence[Finished]) -> Estimate | str | None:
    """The runs' mean, for a table."""
    if measure is TIME and runs and not any(run.proved for run in runs):
        return "no proof"
    mean = measure.mean(runs)
    return mean and _marked(mean, ">" * measure.censored(runs))


def regret_cell(found: Comparison) -> Estimate | str:
    return _marked(found.regret, found.mark)


def effect_cell(found: Comparison) -> Estimate | str:
    return _marked(found.effect, _REVERSED.get(found.mark, found.mark))


def _marked(estimate: Estimate, mark: str) -> Estimate | str:
    return f"{mark}\u00a0{number(estimate.mean)}" if mark else estimate


def times_as_long(found: Comparison) -> str:
    return f"{_ROUGHLY[found.mark]}{number(found.regret.mean)} times as long"


def times_as_fast(found: Comparison) -> str:
    roughly = _ROUGHLY[_REVERSED.get(found.mark, found.mark)]
    return f"{roughly}{number(found.effect.mean)} times as fast"


def behind(found: Comparison) -> str:
    """What a team did, beside the one that it is compared with."""
    measure, regret = found.measure, found.regret.mean
    if not found.differences or (measure.is_time and number(regret) == "1" and not found.mark):
        return "was level"
    if measure is TIME:
        return f"took {times_as_long(found)}"
    if measure.is_time:
        return f"had {number(regret)} times the {measure.noun}"
    what = f"points of {measure.noun}" if measure.is_share else f"in {measure.noun}"
    return f"was {number(abs(regret))} {what} {'behind' if regret > 0 else 'ahead'}"


def p_value(p: float) -> str:
    return "< 0.0001" if p < 1e-4 else number(p, 3 if 0.045 < p < 0.055 else 2)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str], most: int = MOST_NAMES) -> str:
    """Names may have commas of their own."""
    if len(names) > most:
        names = [*names[: most - 1], counted(len(names) - most + 1, "other")]
    comma = "; " if any("," in name for name in names) else ", "
    return " and ".join(filter(None, (comma.join(names[:-1]), names[-1])))
