"""Each setting that a study varies, as an axis with a line for each policy."""

import math
import statistics
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import attrs

from bidboard.scenarios.studies.report.measures import SHARE, TIME, Finished, Measure, grouped
from bidboard.scenarios.studies.report.standings import CONDITIONS, Standings
from bidboard.scenarios.studies.report.statistics import Estimate, mean_of

MOST_LINES = 12


@attrs.frozen(eq=False)
class Axis:
    """One setting that a study varies, with the runs at each of its values.

    Attributes:
        place: The scenario or the auctions that it was varied on.
        names: Of the lines and levels, in the plan's order.
        lines: By name, the runs at each value of the setting.
        levels: The runs of the policies that lack the setting.
        held: The other settings, if there were too many lines and they are at their first values.
    """

    setting: str
    place: str
    measure: Measure
    values: list[Any]
    names: list[str]
    lines: dict[str, dict[Any, list[Finished]]]
    levels: dict[str, list[Finished]]
    held: str

    @property
    def is_parameter(self) -> bool:
        line = next(iter(self.lines.values()))
        return self.setting in next(iter(line.values()))[0].trial.point

    def estimates(self) -> dict[str, dict[Any, Estimate]]:
        """The intervals leave out what a unit adds at every point, after Cousineau and Morey."""
        cells = {
            (name, value): self._scores(runs)
            for name, line in self.lines.items()
            for value, runs in line.items()
        }
        by_unit: defaultdict[Hashable, list[float]] = defaultdict(list)
        for scores in cells.values():
            for unit, score in scores.items():
                by_unit[unit].append(score)
        found: dict[str, dict[Any, Estimate]] = {name: {} for name in self.lines}
        for (name, value), scores in cells.items():
            mean = statistics.fmean(scores.values())
            spread = mean_of([_residual(score, by_unit[unit]) for unit, score in scores.items()])
            ends = Estimate(*(mean + end - spread.mean for end in spread))
            ends = ends if len(set(scores.values())) > 1 else ends.alone()
            found[name][value] = self.measure.shown(ends)
        return found

    def _scores(self, runs: Sequence[Finished]) -> dict[Hashable, float]:
        """A seed is not the same unit where another of the scenario's settings differs."""
        others = tuple(v for key, v in runs[0].trial.subject.point.items() if key != self.setting)
        return {(unit, others): score for unit, score in self.measure.scores(runs).items()}


def _residual(score: float, of_unit: Sequence[float]) -> float:
    if (count := len(of_unit)) == 1:
        return score
    return (score - statistics.fmean(of_unit)) * math.sqrt(count / (count - 1))


def axes_of(standings: Standings) -> list[Axis]:
    """Policies' parameters come first. Over time limits, it is revenue that is of interest."""
    measures = {run: field.measures[0] for field in standings.fields for run in field.runs}
    teams = (team for field in standings.fields for team in field.teams if team.complete)
    whole, axes = [run for team in teams for run in team.runs], []
    for place, runs in grouped(whole, lambda run: run.trial.subject.series).items():
        for measure, own in grouped(runs, measures.__getitem__).items():
            varied = _varied(own)
            axes += [
                _axis(key, place, measure, own, varied) for key in varied if key != "time_limit"
            ]
        sales = [run for run in runs if measures[run] in (TIME, SHARE) and "revenue" in run.row]
        if "time_limit" in (varied := _varied(sales)):
            axes.append(_axis("time_limit", place, SHARE, sales, varied))
    return sorted(axes, key=lambda axis: not axis.is_parameter)


def _varied(runs: Sequence[Finished]) -> dict[str, list[Any]]:
    values: defaultdict[str, dict[Any, None]] = defaultdict(dict)
    for run in runs:
        for key, value in _settings(run).items():
            values[key][value] = None
    return {key: list(own) for key, own in values.items() if len(own) > 1}


def _settings(run: Finished) -> dict[str, Any]:
    subject = run.trial.subject
    swept = {*subject.team, *["team"] * ("agents" in subject.team)}
    conditions = {key: run.row[key] for key in CONDITIONS if key in run.row and key not in swept}
    return {**run.trial.point, **subject.point, **conditions}


def _axis(
    setting: str, place: str, measure: Measure, runs: list[Finished], varied: dict[str, list[Any]]
) -> Axis:
    def others(run: Finished) -> dict[str, Any]:
        return {k: v for k, v in _settings(run).items() if k != setting and k in varied}

    def name(run: Finished) -> str:
        named = (f"{key}={value}" for key, value in others(run).items() if key not in held)
        return ", ".join([run.trial.series, *named])

    held: dict[str, Any] = {}
    if len(set(map(name, runs))) > MOST_LINES:
        held = {
            key: varied[key][0] for run in runs for key in others(run) if key not in run.trial.point
        }
        runs = [run for run in runs if all(others(run).get(k, v) == v for k, v in held.items())]
    values = varied[setting]
    if all(isinstance(value, int | float) for value in values):
        values = sorted(values)
    lines = {
        line: grouped(own, lambda run: _settings(run)[setting])
        for line, own in grouped((run for run in runs if setting in _settings(run)), name).items()
    }
    return Axis(
        setting,
        place,
        measure,
        values,
        list(dict.fromkeys(map(name, runs))),
        {n: {value: line[value] for value in values if value in line} for n, line in lines.items()},
        grouped((run for run in runs if setting not in _settings(run)), name),
        ", ".join(f"{key}={value}" for key, value in held.items()),
    )
