"""What a study's sweeps show, in a sentence each."""

import itertools
import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bidboard.scenarios.studies.report.axes import Axis
from bidboard.scenarios.studies.report.measures import SHARE, TIME, Finished, compare
from bidboard.scenarios.studies.report.statistics import LEVEL, difference, wilcoxon
from bidboard.scenarios.studies.report.words import figure, listed, number

MOST_SENTENCES = 4
Line = Mapping[Any, Sequence[Finished]]


def trends(axes: Sequence[Axis]) -> Iterator[str]:
    return itertools.islice((text for axis in axes for text in _of_axis(axis)), MOST_SENTENCES)


def _of_axis(axis: Axis) -> Iterator[str]:
    """A parameter is told for each policy that has it, where it matters most."""
    lines = {name: line for name, line in axis.lines.items() if len(line) > 1}
    firsts = {name: next(iter(line.values()))[0].trial for name, line in lines.items()}
    if not axis.is_parameter:
        yield from (_from_end_to_end(axis, name, lines[name]) for name in list(lines)[:1])
        return
    for series in dict.fromkeys(trial.series for trial in firsts.values()):
        own = (name for name, trial in firsts.items() if trial.series == series)
        name = max(own, key=lambda n: max(s := _scores(axis, lines[n]).values()) - min(s))
        yield _best_and_worst(axis, name, lines[name])


def _scores(axis: Axis, line: Line) -> dict[Any, float]:
    return {v: statistics.fmean(axis.measure.scores(runs).values()) for v, runs in line.items()}


def _best_and_worst(axis: Axis, name: str, line: Line) -> str:
    measure, scores, (who, what) = axis.measure, _scores(axis, line), _words(axis, name)
    best, worst = (
        [value for value in line if not difference(scores[value], end(scores.values()))]
        for end in (max, min)
    )
    if len(best) == len(line):
        return f"For {who}, every value of {axis.setting} gave the same {what}."
    ends = (
        f"{listed(list(map(str, vs)))} ({figure(measure, line[vs[0]])})" for vs in (best, worst)
    )
    found = compare(measure, line[best[0]], line[worst[0]])
    # The two were picked by their results, so p is corrected for every pair that they might have been.
    sure = found is not None and math.comb(len(line), 2) * wilcoxon(found.gains) < LEVEL
    text = f"For {who}, the {what} was best with {axis.setting} at {' and worst at '.join(ends)}"
    return f"{text}." if sure else f"{text}, which may be chance."


def _from_end_to_end(axis: Axis, name: str, line: Line) -> str:
    (low, *_, high), measure, (who, what) = line, axis.measure, _words(axis, name)
    text = (
        f"As {axis.setting} goes from {low} to {high}, the {what} of {who} goes from "
        f"{figure(measure, line[low])} to {figure(measure, line[high])}"
    )
    if (
        axis.setting == "agents"
        and measure is TIME
        and (up := compare(TIME, line[high], line[low]))
    ):
        return f"{text}, a speed-up of {number(up.effect.mean)}."
    return f"{text}."


def _words(axis: Axis, name: str) -> tuple[str, str]:
    who = ", ".join(filter(None, (name, axis.held)))
    what = {TIME: "time to a proof", SHARE: "revenue"}.get(axis.measure, axis.measure.name)
    return f"{who} in {axis.place}" if axis.place else who, what
