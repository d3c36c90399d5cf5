"""The figures of a report, as inline SVG."""

import io
import itertools
from collections.abc import Mapping, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from bidboard.scenarios.plots import COLOURS, label
from bidboard.scenarios.studies.statistics import proved, time_of
from bidboard.scenarios.studies.trial import Entry

ROLES = ("lp", "clique", "core", "ad3", "greedy", "trv", "nag", "tighten", "sweep")
Teams = Mapping[str, Sequence[Entry]]


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bidboard"}):
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return text.getvalue()[text.getvalue().index("<svg") :]


def _curves(curves: Mapping[str, tuple[Sequence[float], Sequence[float]]], x: str, y: str) -> str:
    figure = Figure((9, max(3.8, 0.24 * len(curves))), layout="constrained")
    axes = figure.subplots()
    styles = itertools.cycle(itertools.product(("-", "--", ":", "-."), COLOURS))
    for (name, points), (dashes, colour) in zip(curves.items(), styles, strict=False):
        axes.step(*points, where="post", label=label(name), color=colour, linestyle=dashes)
    axes.set(xscale="log", xlabel=x, ylabel=y, ylim=(0, None))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    return _svg(figure)


def _shares_within(
    values: Sequence[float], runs: int, first: float, last: float
) -> tuple[list[float], list[float]]:
    steps = [100 * count / runs for count in range(len(values) + 1)]
    return [first, *sorted(values), last], [*steps, steps[-1]]


def time_to_proof(teams: Teams) -> str:
    everything = [time_of(entry["row"]) for entries in teams.values() for entry in entries]
    curves = {}
    for name, entries in teams.items():
        times = [time_of(entry["row"]) for entry in entries if proved(entry["row"])]
        curves[name] = _shares_within(
            times, len(entries), min(everything) / 1.2, max(everything) * 1.2
        )
    return _curves(curves, "seconds", "runs proved (%)")


def performance_profile(teams: Teams) -> str:
    """Dolan and More's: the share of runs proved within a factor of the fastest team's time."""
    best: dict[tuple[str, int], float] = {}
    solved = {
        name: [e["row"] for e in entries if proved(e["row"])] for name, entries in teams.items()
    }
    for row in itertools.chain(*solved.values()):
        key = row["subject"], row["replicate"]
        best[key] = min(best.get(key, np.inf), time_of(row))
    ratios = {
        n: [time_of(r) / best[r["subject"], r["replicate"]] for r in rows]
        for n, rows in solved.items()
    }
    widest = 1.2 * max(itertools.chain([2.0], *ratios.values()))
    curves = {name: _shares_within(ratios[name], len(teams[name]), 1.0, widest) for name in teams}
    return _curves(curves, "time over the fastest team's", "runs proved (%)")


def gap_over_time(teams: Teams) -> str:
    last = max(entry["row"]["seconds"] for entries in teams.values() for entry in entries)
    times = np.geomspace(min(1e-3, last / 10 + 1e-9), last + 2e-9, 120)
    curves = {}
    for name, entries in teams.items():
        gaps = []
        for entry in entries:
            moments, revenues, bounds = np.array([[-1, 0, 1], *entry["trace"]["progress"]]).T
            steps = np.searchsorted(moments, times, "right") - 1
            gaps.append(100 * ((bounds - revenues) / np.maximum(bounds, 1e-300))[steps])
        curves[name] = times.tolist(), np.mean(gaps, axis=0).tolist()
    return _curves(curves, "seconds", "mean gap (%)")


def _role_panels(
    runs: Mapping[str, Entry], roles: set[str], height: float
) -> tuple[Figure, list[Axes], dict[str, str]]:
    order = [*ROLES, *sorted(roles - set(ROLES))]
    colours = {role: COLOURS[order.index(role) % len(COLOURS)] for role in order if role in roles}
    figure = Figure((9, 0.6 + height * len(runs)), layout="constrained")
    panels = list(figure.subplots(len(runs), squeeze=False)[:, 0])
    for axes, name in zip(panels, runs, strict=True):
        axes.set_title(label(name), loc="left", fontsize=10)
    panels[-1].set_xlabel("seconds")
    patches = [Patch(color=colour, label=label(role)) for role, colour in colours.items()]
    figure.legend(handles=patches, loc="outside right upper", frameon=False)
    return figure, panels, colours


def role_timelines(runs: Mapping[str, Entry]) -> str:
    """A lane for each agent."""
    roles = {role for entry in runs.values() for _, _, role in entry["trace"]["switches"]}
    figure, panels, colours = _role_panels(runs, roles, 1.1)
    for axes, entry in zip(panels, runs.values(), strict=True):
        ends: dict[int, float] = {}
        for moment, agent, role in reversed(entry["trace"]["switches"]):
            length = ends.get(agent, entry["trace"]["until"]) - moment
            axes.broken_barh(
                [(moment, length)], (agent - 0.4, 0.8), color=colours[role], linewidth=0
            )
            ends[agent] = moment
        axes.set(ylabel="agent", yticks=sorted(ends), xlim=(0, None))
    return _svg(figure)


def roles_by_round(runs: Mapping[str, Entry]) -> str:
    """Each role's share of the team's time in each round, with the phases marked."""
    roles = {
        role
        for entry in runs.values()
        for _, _, spent in entry["trace"]["rounds"]
        for role in spent
    }
    figure, panels, colours = _role_panels(runs, roles, 1.5)
    for axes, entry in zip(panels, runs.values(), strict=True):
        moments, phases, spent = zip(*entry["trace"]["rounds"], strict=True)
        shares = [
            [100 * one.get(role, 0) / (sum(one.values()) or 1) for one in spent] for role in colours
        ]
        if shares:
            axes.stackplot(moments, shares, colors=list(colours.values()), step="post")
        for index, phase in enumerate(phases):
            if len(set(phases)) > 1 and (index == 0 or phase != phases[index - 1]):
                axes.axvline(moments[index], color="black", linewidth=0.8)
                axes.text(moments[index], 104, " " + label(phase), fontsize=9)
        axes.set(ylabel="time (%)", ylim=(0, 125), yticks=(0, 50, 100))
    return _svg(figure)
