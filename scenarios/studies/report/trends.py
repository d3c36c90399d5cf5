"""What a study's sweeps show, in a few sentences each. They say which cell and policy they mean."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from bidboard.scenarios.studies.report.axes import Axis, Line
from bidboard.scenarios.studies.report.causes import is_behind
from bidboard.scenarios.studies.report.measures import TIME, Comparison, compare
from bidboard.scenarios.studies.report.statistics import LEVEL, difference, wilcoxon
from bidboard.scenarios.studies.report.words import behind, counted, figure, listed, times_as_fast

MOST_AXES = 4


class _Overtaking(NamedTuple):
    """A policy that is best at one value of a setting, and how it is behind the best at another."""

    cell: str
    policy: str
    best_at: Any
    tied: bool
    rival: str
    behind_at: Any
    found: Comparison


def trends(axes: Sequence[Axis]) -> Iterator[str]:
    told = [axis for axis in axes if axis.setting == axis.together[0]]
    for axis in told[:MOST_AXES]:
        cells = {
            cell: whole
            for cell, lines in axis.cells.items()
            if (whole := {name: line for name, line in lines.items() if len(line) > 1})
        }
        if cells:
            yield from (_of_parameter if axis.is_parameter else _of_condition)(axis, cells)
    if told[MOST_AXES:]:
        yield f"The report has figures of {counted(len(told) - MOST_AXES, 'more sweep')}."


def _of_parameter(axis: Axis, cells: Mapping[str, Mapping[str, Line]]) -> Iterator[str]:
    """It is told for each policy that has it, where it matters most."""
    lines = {
        ", ".join(filter(None, (name, cell))): line
        for cell, own in cells.items()
        for name, line in own.items()
    }
    series = {name: next(iter(line.values()))[0].trial.series for name, line in lines.items()}
    for policy in dict.fromkeys(series.values()):
        scores = {name: _scores(axis, lines[name]) for name in lines if series[name] == policy}
        name = max(scores, key=lambda one: max(scores[one].values()) - min(scores[one].values()))
        yield _best_and_worst(axis, name, lines[name])
        wins = Counter(
            str(best[0]) if len(best) == 1 else "a tie" for best in map(_best, scores.values())
        )
        if len(scores) > 1 and len(_best(scores[name])) < len(scores[name]):
            counts = listed([f"{value} in {count}" for value, count in wins.most_common()])
            yield f"That is where it matters most, of {len(scores)} settings. The best was {counts}."


def _best(scores: Mapping[Any, float]) -> list[Any]:
    return [key for key in scores if not difference(scores[key], max(scores.values()))]


def _of_condition(axis: Axis, cells: Mapping[str, Mapping[str, Line]]) -> Iterator[str]:
    """It is told in the cell where the lead changes most, or else in the first."""
    changes = [one for cell, lines in cells.items() for one in _overtakings(axis, cell, lines)]
    change = max(changes, key=lambda one: one.found.regret.mean, default=None)
    cell = change.cell if change else next(iter(cells))
    (first, line), *others = cells[cell].items()
    who = first + f" (one of {len(others) + 1} teams)" * bool(others)
    who += f" at {cell} (one of {len(cells)} settings)" * bool(cell)
    yield _from_end_to_end(axis, who, line)
    setting = _setting(axis)
    if change:
        standing = "as good as any" if change.tied else "best"
        yield (
            f"With {setting} at {change.best_at}, {change.policy} is {standing}. "
            f"But at {change.behind_at}, against {change.rival}, it {behind(change.found)}."
        )
    elif others:
        yield f"No policy that is best at one value of {setting} is far behind at another."


def _overtakings(axis: Axis, cell: str, lines: Mapping[str, Line]) -> Iterator[_Overtaking]:
    scores = {name: _scores(axis, line) for name, line in lines.items()}
    leaders = {
        value: _best({name: scores[name][value] for name in lines if value in lines[name]})
        for value in dict.fromkeys(value for line in lines.values() for value in line)
    }
    for policy, line in lines.items():
        led = [value for value in leaders if policy in leaders[value]]
        for value, runs in line.items() if led else ():
            best_at, rival = min(led, key=lambda one: len(leaders[one])), leaders[value][0]
            best = lines[rival][value]
            if is_behind(axis.measure, runs, best) and (found := compare(axis.measure, runs, best)):
                yield _Overtaking(
                    cell, policy, best_at, len(leaders[best_at]) > 1, rival, value, found
                )


def _scores(axis: Axis, line: Line) -> dict[Any, float]:
    return {v: statistics.fmean(axis.measure.scores(runs).values()) for v, runs in line.items()}


def _best_and_worst(axis: Axis, name: str, line: Line) -> str:
    measure, scores, who, setting = (
        axis.measure,
        _scores(axis, line),
        _in(axis, name),
        _setting(axis),
    )
    best, worst = (
        [value for value in line if not difference(scores[value], end(scores.values()))]
        for end in (max, min)
    )
    if len(best) == len(line):
        return f"For {who}, every value of {setting} gave the same {measure.noun}."
    ends = (
        f"{listed(list(map(str, vs)))} ({figure(measure, line[vs[0]])})" for vs in (best, worst)
    )
    found = compare(measure, line[best[0]], line[worst[0]])
    # The two were picked by their results, so p is corrected for every pair that they might have been.
    sure = found is not None and math.comb(len(line), 2) * wilcoxon(found.gains) < LEVEL
    text = f"For {who}, the {measure.noun} was best with {setting} at {' and worst at '.join(ends)}"
    return f"{text}." if sure else f"{text}, which may be chance."


def _from_end_to_end(axis: Axis, name: str, line: Line) -> str:
    (low, *_, high), measure = line, axis.measure
    text = (
        f"As {_setting(axis)} goes from {low} to {high}, the {measure.noun} of {_in(axis, name)} "
        f"goes from {figure(measure, line[low])} to {figure(measure, line[high])}"
    )
    speeds_up = axis.setting == "agents" and measure is TIME
    if speeds_up and (found := compare(TIME, line[high], line[low])) and found.differences:
        return f"{text}, which is {times_as_fast(found)}."
    return f"{text}."


def _setting(axis: Axis) -> str:
    return f"({', '.join(axis.together)})" if axis.together[1:] else axis.setting


def _in(axis: Axis, name: str) -> str:
    return f"{name} in {axis.place}" if axis.place else name
