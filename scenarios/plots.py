"""Figures of a run. They are made without pyplot, so they need no screen and leave no state."""

import io
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bidboard.blackboard.events.round import Round, round_table
from bidboard.market.errors import unknown

# Okabe and Ito's colours and one of Tol's, which stay apart under colour blindness.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#F0E442",
    "#555555",
    "#332288",
)
MOST_LABELS = 12
MOST_NAMED_ROOMS = 60
MOST_SHARED_DEVICES = 60  # That are labelled with how full they are.


class _Shown(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def label(text: str) -> str:
    """Users' names are not formulas, and a legend hides those that start with an underscore."""
    return "\u200b" * text.startswith("_") + text.replace("$", r"\$")


def plot_rounds(
    title: str,
    rounds: Sequence[Round],
    actions: Sequence[tuple[float, str]],
    columns: Sequence[str],
) -> Figure:
    known, rows = round_table(rounds)
    figure = _Shown((8, 0.8 + 1.5 * len(columns)), layout="constrained")
    panels = figure.subplots(len(columns), sharex=True, squeeze=False)[:, 0]
    moments: dict[float, dict[str, None]] = {}
    for time, action in actions:
        moments.setdefault(time, {})[action] = None
    for axes, column, colour in zip(panels, columns, itertools.cycle(COLOURS)):
        if column not in known:
            raise unknown("column", str(column), known)
        values = [math.nan if row[column] is None else row[column] for row in rows]
        axes.plot([one.time for one in rounds], values, color=colour, marker="." * (len(rows) < 80))
        axes.set_ylabel(label(column))
        axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))
        axes.grid(alpha=0.3)
        for time in moments:
            axes.axvline(time, color="black", linewidth=0.8, linestyle=":")
    if len(moments) <= MOST_LABELS:
        above = panels[0].get_xaxis_transform()
        for time, names in moments.items():
            panels[0].text(time, 1.03, ", ".join(names), transform=above, ha="center", fontsize=8)
    panels[-1].set_xlabel("seconds")
    figure.suptitle(label(title))
    return figure


def plot_floor(floor: Mapping[str, Any]) -> Figure:
    """`floor` has what the events `building`, `crowd` and `award` would."""
    rooms = floor["rooms"]
    width = max(r["x"] + r["width"] for r in rooms) - min(r["x"] for r in rooms)
    height = max(r["y"] + r["height"] for r in rooms) - min(r["y"] for r in rooms)
    figure = _Shown((9, min(max(7 * height / width + 0.8, 3.5), 9)), layout="constrained")
    axes = figure.subplots()
    for room in rooms:
        corner, shade = (room["x"], room["y"]), "#eceff4" if room["corridor"] else "#f8f9fb"
        axes.add_patch(Rectangle(corner, room["width"], room["height"], fc=shade, ec="#8892a0"))
        if len(rooms) <= MOST_NAMED_ROOMS:
            axes.annotate(label(room["name"]), corner, (3, -10), textcoords="offset points", size=8)
    size = min(36.0, 4000 / max(len(floor["people"]), 1))
    _draw_devices(axes, floor, size / 2)
    _draw_people(axes, floor, size)
    _label_shared(axes, floor)
    axes.set(aspect="equal", xlabel="metres", title=f"{floor['time']:g} s")
    axes.autoscale()
    axes.invert_yaxis()  # As in the demo.
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside right upper", frameon=False, fontsize=8)
    return figure


def _draw_devices(axes: Any, floor: Mapping[str, Any], size: float) -> None:
    kinds: dict[str, list[tuple[float, float]]] = {}
    broken = []
    for device, state in zip(floor["devices"], floor["states"], strict=True):
        if state == "working":
            kinds.setdefault(device["kind"], []).append((device["x"], device["y"]))
        elif state == "broken":
            broken.append((device["x"], device["y"]))
    for (kind, places), marker in zip(kinds.items(), itertools.cycle("s^Dv<>ph*")):
        axes.scatter(*zip(*places, strict=True), size, "#9aa4b2", marker=marker, label=label(kind))
    if broken:
        axes.scatter(*zip(*broken, strict=True), size, "#D55E00", marker="x", label="broken")


def _label_shared(axes: Any, floor: Mapping[str, Any]) -> None:
    shared = {
        number: device
        for number, device in enumerate(floor["devices"])
        if "capacity" in device and floor["states"][number] == "working"
    }
    for number, device in shared.items() if len(shared) <= MOST_SHARED_DEVICES else ():
        text, place = f"{floor['sold'][number]}/{device['capacity']}", (device["x"], device["y"])
        axes.annotate(text, place, (0, 5), textcoords="offset points", size=7, ha="center")


def _draw_people(axes: Any, floor: Mapping[str, Any], size: float) -> None:
    """In the colour of their first goal, and hollow while they hold nothing."""
    goals = sorted({goals[0] for *_, goals in floor["people"] if goals})
    colours = dict(zip(goals, itertools.cycle(COLOURS)))
    devices, held = floor["devices"], floor["held"]
    lines, line_colours, dots = [], [], []
    for number, x, y, wanted in floor["people"]:
        colour, mine = colours[wanted[0]] if wanted else "#555555", held.get(number, ())
        lines += [((x, y), (devices[device]["x"], devices[device]["y"])) for device in mine]
        line_colours += [colour] * len(mine)
        dots.append((x, y, size if wanted else size / 4, colour if mine else "white", colour))
    axes.add_collection(LineCollection(lines, colors=line_colours, linewidths=0.7, alpha=0.5))
    if dots:
        xs, ys, sizes, faces, edges = zip(*dots, strict=True)
        axes.scatter(xs, ys, sizes, faces, edgecolors=edges, zorder=3)
        for goal, colour in colours.items():
            axes.scatter([], [], 36, colour, label=label(goal))
        axes.scatter([], [], 36, "white", edgecolors="black", label="holds nothing")
