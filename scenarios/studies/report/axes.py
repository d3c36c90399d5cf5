"""Each setting that a study varies, as an axis with a line for each policy."""

import math
import statistics
from collections import defaultdict
from collections.abc import Container, Hashable, Sequence
from typing import Any

import attrs

from bidboard.scenarios.studies.report.measures import SHARE, THRIFT, Finished, Measure, grouped
from bidboard.scenarios.studies.report.standings import CONDITIONS, Standings
from bidboard.scenarios.studies.report.statistics import Estimate, mean_of

MOST_LINES = 12


Line = dict[Any, list[Finished]]  # The runs at each value of a setting.


@attrs.frozen(kw_only=True, eq=False)
class Axis:
    """One setting that a study varies, with the runs at each of its values.

    Attributes:
        place: The scenario or the auctions that it was varied on.
        series: The policy of each line and level, by their names, in the plan's order.
        lines: Those of its figure, by name.
        levels: The runs of the policies that lack the setting.
        pooled: The other settings that each point of the figure is a mean over. That is so if there
            would be too many lines, or if they go `together` with this one.
        together: The settings of a list of points, this one among them; or else just this one.
        cells: For each combination of the other settings, each policy's line, with nothing pooled.
            Its values are those of all the settings that go together.
    """

    setting: str
    place: str
    measure: Measure
    values: list[Any]
    series: dict[str, str]
    lines: dict[str, Line]
    levels: dict[str, list[Finished]]
    pooled: list[str]
    together: list[str]
    cells: dict[str, dict[str, Line]]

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
            if len(set(scores.values())) == 1 or self.measure.censored(self.lines[name][value]):
                ends = ends.alone()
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
        for share, column in (SHARE, "revenue"), (THRIFT, "cost"):
            own = [run for run in runs if column in run.row and not run.trial.subject.is_market]
            if "time_limit" in (varied := _varied(own)):
                axes.append(_axis("time_limit", place, share, own, varied))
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
    having = [run for run in runs if setting in _settings(run)]
    listed = having[0].trial.listed
    own = (
        having[0].trial.point if setting in having[0].trial.point else having[0].trial.subject.point
    )
    together = (
        [key for key in own if key in listed and key in varied] if setting in listed else [setting]
    )

    def others(run: Finished, left_out: Container[str], of_policy: bool | None = None) -> list[str]:
        return [
            f"{key}={value}"
            for key, value in _settings(run).items()
            if key in varied and key not in left_out and of_policy in (None, key in run.trial.point)
        ]

    def name(run: Finished) -> str:
        return ", ".join([run.trial.series, *others(run, [setting, *pooled])])

    def line_of(runs: Sequence[Finished], keys: Sequence[str]) -> Line:
        line = grouped(runs, lambda run: tuple(_settings(run).get(key) for key in keys))
        in_order = sorted(line, key=lambda point: values.index(point[keys.index(setting)]))
        return {
            f"({', '.join(map(str, point))})" if keys[1:] else point[0]: line[point]
            for point in in_order
        }

    values = varied[setting]
    if all(isinstance(value, int | float) for value in values):
        values = sorted(values)
    pooled = [key for key in together if key != setting]
    if len(set(map(name, runs))) > MOST_LINES:
        parameters = {key for run in runs for key in run.trial.point}
        pooled += [key for key in varied if key not in (*together, *parameters)]
    cells = {
        cell: {
            policy: line_of(line, together)
            for policy, line in grouped(
                met, lambda run: ", ".join([run.trial.series, *others(run, together, True)])
            ).items()
        }
        for cell, met in grouped(
            having, lambda run: ", ".join(others(run, together, False))
        ).items()
    }
    return Axis(
        setting=setting,
        place=place,
        measure=measure,
        values=values,
        series={name(run): run.trial.series for run in runs},
        lines={line: line_of(met, [setting]) for line, met in grouped(having, name).items()},
        levels=grouped((run for run in runs if setting not in _settings(run)), name),
        pooled=pooled,
        together=together,
        cells=cells,
    )
