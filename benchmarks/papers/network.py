"""A map of what switching and sharing gain, by the spread of speeds, the latency and the news's delay."""

import itertools

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from benchmarks.common import heading, row
from benchmarks.papers.runs import Rows, Runs, panels, seconds, typical, values, where

SPREADS = ("equal speeds", "speeds 1 to 1/4", "speeds 1 to 1/64")


def draw(runs: Runs) -> Figure:
    rows = runs.rows()
    teams, latencies, delays = (values(rows, key) for key in ("team", "latency", "news_delay"))
    cells = {
        key: _figures(where(rows, team=teams[key[0]], latency=key[1], news_delay=key[2]))
        for key in itertools.product(range(len(teams)), latencies, delays)
    }
    titles = "adaptive (ms)", "switching gains", "regret", "sharing gains"
    heading("agents", "latency (ms)", "news delay (ms)", *titles)
    ends = (0, len(teams) - 1), (latencies[0], latencies[-1]), (delays[0], delays[-1])
    for team, latency, delay in itertools.product(*ends):
        row(SPREADS[team], f"{1000 * latency:g}", f"{1000 * delay:g}", *cells[team, latency, delay])
    figure, grid = panels(2, len(teams), 5, sharex=True, sharey=True)
    for team, spread in enumerate(SPREADS):
        for axes, place in zip(grid[:, team], (1, 3), strict=True):
            gains = np.array(
                [[cells[team, far, late][place] for late in delays] for far in latencies]
            )
            axes.imshow(gains, cmap="RdBu", norm=LogNorm(1 / 8, 8), aspect="auto", origin="lower")
            for (y, x), gain in np.ndenumerate(gains):
                colour = "white" if gain > 3 else "black"
                axes.text(x, y, f"{gain:.2f}", ha="center", va="center", color=colour)
            axes.set_title(f"{titles[place]}, {spread}", fontsize=10)
            axes.set_xticks(range(len(delays)), [f"{1000 * delay:g}" for delay in delays])
            axes.set_yticks(range(len(latencies)), [f"{1000 * far:g}" for far in latencies])
    figure.supxlabel("delay of news (ms)", fontsize=10)
    figure.supylabel("latency (ms)", fontsize=10)
    return figure


def _figures(rows: Rows) -> tuple[float, float, float, float]:
    """The time of `adaptive`, the best fixed team's over it, its regret, and the deaf team's over it."""
    adaptive, deaf, *fixed = (where(rows, policy=name) for name in values(rows, "policy"))
    hindsight = typical(min(run["seconds"] for run in same) for same in zip(*fixed, strict=True))
    own = seconds(adaptive)
    return 1000 * own, min(map(seconds, fixed)) / own, own / hindsight, seconds(deaf) / own
