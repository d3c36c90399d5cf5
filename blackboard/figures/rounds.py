"""A run's measures over time."""

import itertools
import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from bidboard.blackboard.events.round import Round, round_table
from bidboard.blackboard.figures.canvas import COLOURS, Shown, label
from bidboard.market.errors import unknown

MOST_LABELS = 12


def plot_rounds(
    title: str,
    rounds: Sequence[Round],
    actions: Sequence[tuple[float, str]],
    columns: Sequence[str],
) -> Figure:
    known, rows = round_table(rounds)
    columns = columns or ("welfare", "waiting", *(rounds[0].measures if rounds else ()))
    figure = Shown((8, 0.8 + 1.5 * len(columns)), layout="constrained")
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
