"""A search tree in the roles' colours, with the work below each node shown by its size."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from bidboard.blackboard.figures.canvas import Shown, label
from bidboard.blackboard.figures.colours import role_colours
from bidboard.blackboard.figures.roles import with_key

MOST_NODES = 150
SMALLEST, LARGEST = 10, 600  # A mark's area, in square points.
NO_ROLE = "#b8bec8"


def plot_tree(nodes: Sequence[Mapping[str, Any]], title: str) -> Figure:
    """`nodes` are one solve's rows, with the root first and every node before those below it."""
    places = {(node["part"], node["node"]): place for place, node in enumerate(nodes)}
    parents = [places.get((node["parent_part"], node["parent"]), -1) for node in nodes]
    by_work = sorted(range(len(nodes)), key=lambda place: (-nodes[place]["seconds_below"], place))
    shown = sorted(by_work[:MOST_NODES])  # No node has more work than its parent, so it is a tree.
    points = _laid_out(shown, parents)
    cut = {parent for place, parent in enumerate(parents) if place not in points}
    figure = Shown((9, 5), layout="constrained")
    axes, colours = figure.subplots(), role_colours(filter(None, (n["role"] for n in nodes)))
    edges = [(points[parents[place]], points[place]) for place in shown[1:]]
    axes.add_collection(LineCollection(edges, colors=NO_ROLE, linewidths=0.6, zorder=1))
    whole = (nodes and nodes[0]["seconds_below"]) or 1.0
    for marker, is_cut in ("o", False), ("^", True):
        group = [place for place in shown if (place in cut) == is_cut]
        edge = [colours.get(nodes[place]["role"], NO_ROLE) for place in group]
        faces = [
            c if nodes[place]["closed"] else "white" for place, c in zip(group, edge, strict=True)
        ]
        sizes = [SMALLEST + LARGEST * nodes[place]["seconds_below"] / whole for place in group]
        if group:
            xs, ys = zip(*(points[place] for place in group), strict=True)
            axes.scatter(xs, ys, sizes, faces, marker=marker, edgecolors=edge, zorder=2)
    if not all(nodes[place]["role"] for place in shown):
        axes.scatter([], [], 30, NO_ROLE, label="needed no role")
    if cut & points.keys():
        axes.scatter([], [], 30, NO_ROLE, marker="^", label="has more nodes below")
    if not all(nodes[place]["closed"] for place in shown):
        axes.scatter([], [], 30, "white", edgecolors="black", label="still open")
    count = f"{len(nodes):,} node{'s' * (len(nodes) != 1)} on the board"
    axes.set(title=label(f"{title}: {count}" if title else count), ylabel="depth", xticks=[])
    axes.set_xlabel("The area of a node shows the time spent on it and below it.")
    axes.margins(0.05, 0.1)
    axes.invert_yaxis()
    axes.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)  # type: ignore[call-arg]
    return with_key(figure, filter(None, (node["role"] for node in nodes)))


def _laid_out(shown: Sequence[int], parents: Sequence[int]) -> dict[int, tuple[float, int]]:
    """Each node stands over the middle of its leaves."""
    widths: defaultdict[int, int] = defaultdict(int)
    for place in reversed(shown):
        widths[place] = max(widths[place], 1)
        widths[parents[place]] += widths[place]
    points: dict[int, tuple[float, int]] = {}
    free = {-1: 0}  # Where each node's next child begins.
    for place in shown:
        parent = parents[place]
        free[place] = free[parent]
        free[parent] += widths[place]
        points[place] = free[place] + widths[place] / 2, points[parent][1] + 1 if place else 0
    return points
