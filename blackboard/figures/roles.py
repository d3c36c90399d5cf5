"""Who played which role when."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from bidboard.blackboard.figures.canvas import Shown, label
from bidboard.blackboard.figures.colours import role_colours

MOST_LANES = 32
MOST_MARKS = 200  # More diamonds or seams would hide the jobs.

Rows = Sequence[Mapping[str, Any]]
Bar = tuple[int, str, float, float]  # An agent, its role, and from when to when.


def plot_jobs(jobs: Rows, switches: Rows, title: str) -> Figure:
    """One solve. Each bar is a job, and the time counts from the start of the first."""
    origin = min((job["time"] - job["seconds"] for job in jobs), default=0.0)
    scale = 1 if jobs and jobs[-1]["time"] - origin > 2 else 1000
    ends = [scale * (job["time"] - origin) for job in jobs]
    bars = [
        (job["agent"], job["role"], end - scale * job["seconds"], end)
        for job, end in zip(jobs, ends, strict=True)
    ]
    figure, axes = _lanes(bars, title, "seconds" if scale == 1 else "milliseconds")
    if 0 < len(switches) <= MOST_MARKS:
        times = [scale * (switch["time"] - origin) for switch in switches]
        lanes = [switch["agent"] - 0.4 for switch in switches]
        axes.scatter(times, lanes, 14, "black", marker="D", label="switch", zorder=3)
    return with_key(figure, (bar[1] for bar in bars))


def plot_shares(jobs: Iterable[Mapping[str, Any]], title: str) -> Figure:
    """Many rounds. An agent's bar for a round is divided by the time that it spent in each role."""
    spent: defaultdict[tuple[int, int], defaultdict[str, float]] = defaultdict(
        lambda: defaultdict(float)
    )
    for job in jobs:
        spent[job["round"], job["agent"]][job["role"]] += job["seconds"]
    bars = []
    for (number, agent), roles in spent.items():
        end, whole = number - 0.5, sum(roles.values()) or 1.0
        for role, seconds in roles.items():
            bars.append((agent, role, end, end := end + seconds / whole))
    figure, axes = _lanes(bars, title, "round")
    axes.xaxis.get_major_locator().set_params(integer=True)
    return with_key(figure, (bar[1] for bar in bars))


def _lanes(bars: Sequence[Bar], title: str, unit: str) -> tuple[Figure, Any]:
    agents = max((bar[0] for bar in bars), default=0) + 1
    figure = Shown((8, 1.6 + 0.35 * min(agents, MOST_LANES)), layout="constrained")
    axes, colours = figure.subplots(), role_colours(bar[1] for bar in bars)
    boxes = [
        [(start, lane - 0.4), (end, lane - 0.4), (end, lane + 0.4), (start, lane + 0.4)]
        for lane, _, start, end in bars
    ]
    faces, seam = [colours[bar[1]] for bar in bars], 0.5 * (len(bars) <= MOST_MARKS)
    axes.add_collection(
        PolyCollection(boxes, facecolors=faces, edgecolors="white", linewidths=seam)
    )
    axes.autoscale()
    axes.set(title=label(title), xlabel=unit, ylabel="solver agent", ylim=(agents - 0.4, -0.6))
    axes.set_yticks(range(0, agents, -(-agents // MOST_LANES)))
    return figure, axes


def with_key(figure: Figure, roles: Iterable[str]) -> Figure:
    """A legend of the roles, the commonest first, and of the figure's other marks."""
    counts, axes = Counter(roles), figure.axes[0]
    colours = role_colours(counts)
    patches = [Patch(color=colours[role], label=label(role)) for role, _ in counts.most_common()]
    if patches:
        handles = [*patches, *axes.get_legend_handles_labels()[0]]
        figure.legend(handles=handles, loc="outside right upper", frameon=False, fontsize=8)
    else:
        axes.text(0.5, 0.4, "No job was needed.", transform=axes.transAxes, ha="center")
    return figure
