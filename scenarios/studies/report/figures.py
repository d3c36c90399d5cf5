"""The figures of a report. Each is as wide as a paper's column, and so is legible on a phone."""

import itertools
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from bidboard.blackboard.figures.canvas import label
from bidboard.blackboard.figures.colours import role_colours
from bidboard.scenarios.studies.report.axes import Axis
from bidboard.scenarios.studies.report.measures import Finished, grouped
from bidboard.scenarios.studies.report.palette import Styles
from bidboard.scenarios.studies.report.words import number

WIDTH, HEIGHT, LINE = 5.0, 3.0, 0.21  # Inches: of a figure, its plot, and a row of its legend.
LETTERS = 54  # About how many fit across.
WAITING = "#e3e7ed"
ACTIVITY_COLOURS = ("#8892a0", "#7fbf7b", "#c2a5cf", "#2b3a55", "#f4a582", WAITING)

Teams = Mapping[str, Sequence[Finished]]


def time_to_proof(teams: Teams, styles: Styles) -> Figure:
    times = [run.seconds for runs in teams.values() for run in runs]
    curves = {
        name: _steps(
            [run.seconds for run in runs if run.proved],
            len(runs),
            min(times) / 1.2,
            max(times) * 1.2,
        )
        for name, runs in teams.items()
    }
    return _curves(curves, styles, "seconds", "runs proved (%)")


def performance_profile(teams: Teams, styles: Styles) -> Figure:
    """Dolan and More's: the share of runs proved within a factor of the fastest team's time."""
    proved = [run for runs in teams.values() for run in runs if run.proved]
    best = {
        place: min(run.seconds for run in runs)
        for place, runs in grouped(proved, lambda run: run.place).items()
    }
    ratios = {
        name: [run.seconds / best[run.place] for run in runs if run.proved]
        for name, runs in teams.items()
    }
    widest = 1.2 * max(itertools.chain([2.0], *ratios.values()))
    curves = {name: _steps(ratios[name], len(teams[name]), 1.0, widest) for name in teams}
    return _curves(curves, styles, "time over the fastest team's", "runs proved (%)")


def gap_over_time(teams: Teams, styles: Styles) -> Figure:
    last = max(run.row["seconds"] for runs in teams.values() for run in runs)
    times = np.geomspace(min(1e-3, last / 10 + 1e-9), last + 2e-9, 120)
    curves = {}
    for name, runs in teams.items():
        gaps = []
        for run in runs:
            moments, revenues, bounds = np.array([[-1, 0, 1], *run.trace["progress"]]).T
            steps = np.searchsorted(moments, times, "right") - 1
            sizes = np.maximum(np.maximum(abs(bounds), abs(revenues)), 1e-300)
            gaps.append(100 * ((bounds - revenues) / sizes)[steps])
        curves[name] = times.tolist(), np.mean(gaps, axis=0).tolist()
    return _curves(curves, styles, "seconds", "mean gap (%)")


def sweep(axis: Axis, styles: Styles) -> Figure:
    figure, (axes,) = _panels(1, HEIGHT)
    numeric = all(type(value) in (int, float) for value in axis.values)
    places = {value: value if numeric else place for place, value in enumerate(axis.values)}
    handles: dict[str, Any] = {}
    for name, line in axis.estimates().items():
        means, lows, highs = np.array(list(line.values())).T
        errors = np.nan_to_num([means - lows, highs - means]).clip(0)
        xs, style = [places[value] for value in line], dict(styles[name])
        style |= {"linestyle": "none"} if axis.together[1:] else {}
        handles[name] = axes.errorbar(
            xs, means, errors, label=_name(name), marker="o", ms=4, capsize=2, **style
        )
        for value in (v for v, runs in axis.lines[name].items() if axis.measure.censored(runs)):
            axes.plot(
                places[value],
                line[value].mean,
                "^",
                ms=8,
                mfc="white",
                mec=style["color"],
                zorder=3,
            )
    for name, runs in axis.levels.items():
        if (level := axis.measure.mean(runs)) is not None:
            handles[name] = axes.axhline(
                level.mean,
                label=_name("> " * axis.measure.censored(runs) + name),
                lw=1.2,
                **styles[name],
            )
    if numeric and axis.values[0] > 0 and axis.values[-1] >= 8 * axis.values[0]:
        _logarithmic(axes, "x")
    if not numeric or (len(places) <= 8 and _well_apart(axes, axis.values)):
        room = max(LETTERS // len(places) - 2, 6)
        names = [number(v) if numeric else textwrap.fill(str(v)[: 4 * room], room) for v in places]
        axes.set_xticks(list(places.values()), [label(name) for name in names])
    if axis.measure.is_time:
        _logarithmic(axes, "y")
    axes.set(xlabel=label(axis.setting), ylabel=axis.measure.name)
    axes.grid(alpha=0.3)
    return _with_legend(figure, [handles[name] for name in axis.series if name in handles])


def spending(shares: Mapping[str, Mapping[str, float]]) -> Figure:
    """A bar for each team, by activity."""
    figure, (axes,) = _panels(1, 0.6 + 0.42 * len(shares))
    places, lefts = np.arange(len(shares)), np.zeros(len(shares))
    colours = dict(zip(next(iter(shares.values())), ACTIVITY_COLOURS, strict=True))
    for activity, colour in colours.items():
        widths = np.array([100 * own[activity] for own in shares.values()])
        some = widths > 0  # A PDF shows an empty bar as a hairline.
        axes.barh(places[some], widths[some], 0.42, lefts[some], color=colour)
        lefts = lefts + widths
    for place, name in enumerate(shares):
        axes.text(0, place - 0.27, _name(name), va="bottom")
    axes.set(xlim=(0, 100), ylim=(len(shares) - 0.6, -0.75), yticks=[], xlabel="team's time (%)")
    axes.spines[["left", "top", "right"]].set_visible(False)
    return _with_legend(figure, _patches(colours))


def role_timelines(runs: Mapping[str, Finished]) -> Figure:
    """A lane for each agent, on one axis of time. The first release kept no record of waiting."""
    changes = {n: run.trace.get("lanes", run.trace.get("switches", [])) for n, run in runs.items()}
    ends = {name: run.trace.get("until", run.row["seconds"]) for name, run in runs.items()}
    colours = role_colours(role for own in changes.values() for *_, role in own if role)
    lanes = 1 + max((agent for own in changes.values() for _, agent, _ in own), default=0)
    figure, panels = _panels(len(runs), 0.5 + len(runs) * (0.4 + 0.13 * lanes))
    for axes, name in zip(panels, runs, strict=True):
        until: dict[int, float] = {}
        spans = []
        for moment, agent, role in reversed(changes[name]):
            spans.append(
                (agent, until.get(agent, ends[name]) - moment, moment, colours.get(role, WAITING))
            )
            until[agent] = moment
        for agent in until:
            own = [span for span in spans if span[0] == agent]
            bars, fills = [(at, length) for _, length, at, _ in own], [span[3] for span in own]
            axes.broken_barh(
                bars, (agent - 0.42, 0.84), facecolors=fills, linewidth=0, antialiased=False
            )
        axes.set_title(
            _name(name + " (waiting not recorded)" * ("lanes" not in runs[name].trace)), loc="left"
        )
        axes.set(yticks=[], ylim=(lanes - 0.5, -0.5))
    shortest, longest = max(min(ends.values()), 1e-6), max(*ends.values(), 1e-6)
    if longest > 10 * shortest:
        panels[-1].set_xlim(max(shortest / 20, longest / 1e4), longest)
        _logarithmic(panels[-1], "x")
    else:
        panels[-1].set_xlim(0, longest)
        panels[-1].xaxis.set_major_locator(MaxNLocator(5))
    panels[-1].set_xlabel("seconds" + ", on a logarithmic scale" * (longest > 10 * shortest))
    return _with_legend(figure, _patches({**colours, "waiting": WAITING}))


def roles_by_round(runs: Mapping[str, Finished]) -> Figure:
    """The agents' seconds in each role in each round, with the phases marked."""
    rounds = {name: run.trace["rounds"] for name, run in runs.items()}
    spendings = [spent for own in rounds.values() for *_, spent in own]
    colours = role_colours(role for spent in spendings for role in spent if spent[role])
    figure, panels = _panels(len(runs), 0.7 + 1.05 * len(runs))
    for axes, (name, own) in zip(panels, rounds.items(), strict=True):
        spent = [[1000 * one.get(role, 0) for *_, one in (*own, own[-1])] for role in colours]
        axes.stackplot(range(len(own) + 1), spent, colors=list(colours.values()), step="post", lw=0)
        axes.set_title(_name(name), loc="left")
        axes.set(ylabel="ms", xlim=(0, max(map(len, rounds.values()))))
    phases = [phase for _, phase, _ in next(iter(rounds.values()))]
    starts = [n for n, phase in enumerate(phases) if n == 0 or phase != phases[n - 1]]
    if 1 < len(starts) <= 12:
        for axes, start in itertools.product(panels, starts[1:]):
            axes.axvline(start, color="black", linewidth=0.6)
        room = LETTERS // len(starts)
        panels[-1].set_xticks(
            starts, [f"{n}\n{label(phases[n][:room])}" for n in starts], ha="left"
        )
    else:
        panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    panels[-1].set_xlabel("round")
    return _with_legend(figure, _patches(colours))


def _panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    """Panels are there to be compared, so they share both axes."""
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, list(figure.subplots(count, sharex=True, sharey=True, squeeze=False)[:, 0])


def _with_legend(figure: Figure, handles: Sequence[Artist]) -> Figure:
    longest = max(len(str(handle.get_label())) for handle in handles)
    columns = max(min(LETTERS // (longest + 5), len(handles), 5), 1)
    figure.set_figheight(figure.get_figheight() + 0.1 + LINE * -(-len(handles) // columns))
    figure.legend(
        handles=handles, loc="outside lower left", ncols=columns, frameon=False, columnspacing=1
    )
    return figure


def _patches(colours: Mapping[str, str]) -> list[Patch]:
    return [Patch(color=colour, label=_name(name)) for name, colour in colours.items()]


def _name(name: str) -> str:
    """Names that differ mostly do so at the end."""
    return label(name if len(name) <= LETTERS else f"{name[:18]}\u2026{name[19 - LETTERS :]}")


def _logarithmic(axes: Axes, which: str) -> None:
    """With plain numbers, and enough of them on a short axis."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    marks = (
        (1.0,)
        if high > (50 if which == "x" else 100) * low
        else (1.0, 2.0, 5.0)
        if high > (4 if which == "x" else 10) * low
        else tuple(range(1, 10))
    )
    axis.set_major_locator(LogLocator(subs=marks))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axis.set_minor_locator(NullLocator())


def _well_apart(axes: Axes, values: Sequence[float]) -> bool:
    places = np.log(values) if axes.get_xscale() == "log" else np.array(values)
    return bool(np.diff(places).min() >= np.ptp(places) / 12)


def _steps(
    values: Iterable[float], runs: int, first: float, last: float
) -> tuple[list[float], list[float]]:
    """The share of the runs within each value."""
    ordered = sorted(values)
    steps = [100 * count / runs for count in range(len(ordered) + 1)]
    return [first, *ordered, last], [*steps, steps[-1]]


def _curves(
    curves: Mapping[str, tuple[Sequence[float], Sequence[float]]], styles: Styles, x: str, y: str
) -> Figure:
    figure, (axes,) = _panels(1, HEIGHT)
    for name, points in curves.items():
        axes.step(*points, where="post", label=_name(name), **styles[name])
    _logarithmic(axes, "x")
    axes.set(xlabel=x, ylabel=y, ylim=(0, None))
    axes.grid(alpha=0.3)
    return _with_legend(figure, axes.get_lines())
