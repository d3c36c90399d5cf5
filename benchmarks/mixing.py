"""The manual's figure of one tree in which two roles worked, beside the time of each alone."""

import math
import statistics
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import bidboard
from benchmarks.common import Repeats, Seed, heading, row
from bidboard.blackboard.figures.colours import ROLE_COLOURS

ROLES = {role: ROLE_COLOURS[role] for role in ("lp", "clique")}
TEAMS: dict[str, dict[str, Any]] = {
    "lp alone": {"policy": "fixed", "roles": "lp"},
    "clique alone": {"policy": "fixed", "roles": "clique"},
    "together": {"policy": "adaptive", "roles": "lp,clique"},
}
GREY = "#9a9a9a"


def mixing(
    *,
    out: Path = Path("docs/two-roles.png"),
    bids: int = 700,
    seed: Seed = 101,
    repeats: Repeats = 9,
) -> None:
    auction = bidboard.generate("arbitrary", goods=80, bids=bids, seed=seed)
    runs: defaultdict[str, list[tuple[float, _Tree]]] = defaultdict(list)
    for number in range(repeats):
        for team, options in TEAMS.items():
            tree = _Tree()
            result = bidboard.solve(auction, agents=2, seed=number, observers=[tree], **options)
            runs[team].append((result.seconds, tree))
    times = {team: statistics.median_low(run[0] for run in own) for team, own in runs.items()}
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(3, 1))
    next(tree for seconds, tree in runs["together"] if seconds == times["together"]).draw(left)
    bars = right.bar([team.replace(" ", "\n") for team in times], list(times.values()))
    for bar, colour in zip(bars, (*ROLES.values(), GREY), strict=True):
        bar.set_color(colour)
    right.bar_label(bars, fmt="%.2f s")
    right.set(title="Time to a proof", yticks=[])
    right.spines[["left", "top", "right"]].set_visible(False)
    figure.savefig(out, dpi=110)
    heading(*(f"{team} (s)" for team in times))
    row(*times.values())


class _Tree:
    """An observer that keeps the board's tree, and who worked at each of its nodes."""

    def __init__(self) -> None:
        self._children: dict[int, list[int]] = {}
        self._seconds: defaultdict[int, defaultdict[str, float]]
        self._seconds = defaultdict(lambda: defaultdict(float))
        self._handed: Counter[int] = Counter()
        self._last_nodes: dict[int, int] = {}  # Of each agent.

    def __call__(self, event: bidboard.Event) -> None:
        data = event.data
        if event.kind == "split":
            self._children[data["node"]] = [child["node"] for child in data["children"]]
        elif event.kind == "restart":
            self._children.pop(data["node"], None)
        elif event.kind == "job":
            self._last_nodes[data["agent"]] = data["node"]
            self._seconds[data["node"]][data["role"]] += data["seconds"]
        elif event.kind == "handed":
            self._handed[self._last_nodes[data["agent"]]] += data["subtrees"]

    def draw(self, axes: Axes) -> None:
        places: dict[int, tuple[float, int]] = {}
        leaders: set[str] = set()
        self._place(0, 0, places)
        for node, (x, depth) in places.items():
            for child in self._children.get(node, ()):
                axes.plot((x, places[child][0]), (depth, depth + 1), color=GREY, lw=0.6, zorder=1)
            seconds = self._seconds[node]
            leader = max(seconds, key=seconds.__getitem__, default="")
            colour = ROLES.get(leader, GREY)
            leaders |= {leader} & ROLES.keys()
            axes.scatter(x, depth, 8 + 1500 * sum(seconds.values()), color=colour, zorder=2)
            if count := self._handed[node]:
                size = 20 + 12 * math.sqrt(count)
                axes.scatter(x, depth + 0.7, size, color=ROLES["clique"], marker="^", zorder=3)
                axes.annotate(str(count), (x, depth + 0.7), (8, -3), textcoords="offset points")
        for role in sorted(leaders, reverse=True):
            axes.scatter([], [], color=ROLES[role], label=f"a node that {role} searched")
        axes.scatter([], [], color=ROLES["clique"], marker="^", label="subtrees handed to clique")
        axes.legend(frameon=False, loc="lower left")
        axes.set(title="The board's tree, with both roles", xticks=[], ylabel="depth")
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.invert_yaxis()
        axes.spines[["bottom", "top", "right"]].set_visible(False)

    def _place(self, node: int, depth: int, places: dict[int, tuple[float, int]]) -> float:
        """Leaves stand side by side, and any other node above the middle of its children."""
        below = [self._place(child, depth + 1, places) for child in self._children.get(node, ())]
        leaves = sum(other not in self._children for other in places)
        places[node] = statistics.mean(below) if below else leaves, depth
        return places[node][0]
