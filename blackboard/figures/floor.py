"""A building from above, with a panel for each floor."""

import itertools
from collections.abc import Mapping
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bidboard.blackboard.figures.canvas import COLOURS, Shown, label

MOST_NAMED_ROOMS = 60
MOST_LABELLED_DEVICES = 60
DOOR = 1.0  # Metres.

Plan = Mapping[str, Any]


def plot_floor(plan: Plan) -> Figure:
    """`plan` has what the events `building`, `crowd` and `award` would."""
    rooms = plan["rooms"]
    levels = sorted({room.get("floor", 0) for room in rooms}, reverse=True)
    width = max(r["x"] + r["width"] for r in rooms) - min(r["x"] for r in rooms)
    height = max(r["y"] + r["height"] for r in rooms) - min(r["y"] for r in rooms)
    tall = min(max(7 * height / width + 0.8, 3.5 / len(levels)), 9)
    figure = Shown((9, min(tall * len(levels), 60)), layout="constrained")
    panels = figure.subplots(len(levels), sharex=True, sharey=True, squeeze=False)[:, 0]
    size = min(36.0, 4000 / max(len(plan["people"]), 1))
    for axes, level in zip(panels, levels, strict=True):
        only = level if len(levels) > 1 else None
        _draw_rooms(axes, plan, only)
        _draw_devices(axes, plan, only, size / 2)
        _draw_people(axes, plan, only, size)
        title = f"floor {level}, " * (only is not None) + f"{plan['time']:g} s"
        axes.set(aspect="equal", title=title)
        axes.autoscale()
    panels[-1].set_xlabel("metres")
    panels[0].invert_yaxis()  # As in the demo.
    pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in panels)
    if keys := {text: handle for handle, text in itertools.chain(*pairs)}:
        figure.legend(keys.values(), keys, loc="outside right upper", frameon=False, fontsize=8)
    return figure


def _draw_rooms(axes: Any, plan: Plan, level: int | None) -> None:
    """A door is a bar in its wall. One to another floor is in no wall, and is drawn as stairs."""
    rooms = [room for room in plan["rooms"] if level in (None, room.get("floor"))]
    for room in rooms:
        corner, shade = (room["x"], room["y"]), "#eceff4" if room["corridor"] else "#f8f9fb"
        axes.add_patch(Rectangle(corner, room["width"], room["height"], fc=shade, ec="#8892a0"))
        if len(rooms) <= MOST_NAMED_ROOMS:
            axes.annotate(label(room["name"]), corner, (3, -10), textcoords="offset points", size=8)
    uprights = {round(room["x"] + far * room["width"], 4) for room in rooms for far in (0, 1)}
    crosswise = {round(room["y"] + far * room["height"], 4) for room in rooms for far in (0, 1)}
    doors, stairs = [], []
    for x, y, *storeys in plan["doors"]:
        if level is None or storeys[0] == level:
            if len(storeys) > 1:
                stairs.append((x, y))
            elif round(x, 4) in uprights and not _in_a_crosswise_wall(rooms, crosswise, x, y):
                doors.append(((x, y - DOOR / 2), (x, y + DOOR / 2)))
            else:
                doors.append(((x - DOOR / 2, y), (x + DOOR / 2, y)))
    if doors:
        thickness = 3 if len(rooms) <= MOST_NAMED_ROOMS else 1
        bars = LineCollection(doors, colors="#8c510a", linewidths=thickness, label="door")
        axes.add_collection(bars)
    if stairs:
        axes.scatter(*zip(*stairs, strict=True), 90, "#8c510a", marker=r"$\equiv$", label="stairs")


def _in_a_crosswise_wall(rooms: list[Plan], crosswise: set[float], x: float, y: float) -> bool:
    return round(y, 4) in crosswise and any(
        room["x"] < x < room["x"] + room["width"]
        and round(y, 4) in (round(room["y"], 4), round(room["y"] + room["height"], 4))
        for room in rooms
    )


def _draw_devices(axes: Any, plan: Plan, level: int | None, size: float) -> None:
    """A device that somebody has named shows that name, and a shared one how full it is."""
    devices, states = plan["devices"], plan["states"]
    markers = dict(zip(dict.fromkeys(d["kind"] for d in devices), itertools.cycle("s^Dv<>ph*")))
    kinds: dict[str, list[tuple[float, float]]] = {}
    broken, labels = [], []
    for number, (device, state) in enumerate(zip(devices, states, strict=True)):
        place = device["x"], device["y"]
        if state == "broken" and device.get("floor") == level:
            broken.append(place)
        elif state == "working" and device.get("floor") == level:
            kinds.setdefault(device["kind"], []).append(place)
            words = [device["name"]] * (device["name"] != f"{device['kind']}-{number}")
            if "capacity" in device:
                words.append(f"{plan['sold'][number]}/{device['capacity']}")
            labels += [(" ".join(words), place)] * bool(words)
    for kind, places in kinds.items():
        xs, ys = zip(*places, strict=True)
        axes.scatter(xs, ys, size, "#9aa4b2", marker=markers[kind], label=label(kind))
    if broken:
        axes.scatter(*zip(*broken, strict=True), size, "#D55E00", marker="x", label="broken")
    for text, place in labels if len(labels) <= MOST_LABELLED_DEVICES else ():
        axes.annotate(label(text), place, (0, 5), textcoords="offset points", size=7, ha="center")


def _draw_people(axes: Any, plan: Plan, level: int | None, size: float) -> None:
    """In the colour of their first goal, and hollow while they hold nothing."""
    goals = sorted({person[3][0] for person in plan["people"] if person[3]})
    colours = dict(zip(goals, itertools.cycle(COLOURS)))
    devices, held = plan["devices"], plan["held"]
    lines, line_colours, dots = [], [], []
    for number, x, y, wanted, *_ in (p for p in plan["people"] if level is None or p[4] == level):
        colour, mine = colours[wanted[0]] if wanted else "#555555", held.get(number, ())
        near = [devices[device] for device in mine if devices[device].get("floor") == level]
        lines += [((x, y), (device["x"], device["y"])) for device in near]
        line_colours += [colour] * len(near)
        dots.append((x, y, size if wanted else size / 4, colour if mine else "white", colour))
    axes.add_collection(LineCollection(lines, colors=line_colours, linewidths=0.7, alpha=0.5))
    if dots:
        xs, ys, sizes, faces, edges = zip(*dots, strict=True)
        axes.scatter(xs, ys, sizes, faces, edgecolors=edges, zorder=3)
        for goal, colour in colours.items():
            axes.scatter([], [], 36, colour, label=label(goal))
        axes.scatter([], [], 36, "white", edgecolors="black", label="holds nothing")
        if not all(person[3] for person in plan["people"]):
            axes.scatter([], [], 9, "white", edgecolors="#555555", label="wants nothing")
