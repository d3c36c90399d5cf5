"""Figures 6 and 7 of Fukuta and Ito: revenue under short deadlines, for each size apart."""

import statistics

from matplotlib.figure import Figure

from benchmarks.common import heading, row
from benchmarks.papers.runs import COLOURS, Runs, legend_below, panels, values, where


def draw(runs: Runs) -> Figure:
    rows = runs.rows()
    sizes, limits, teams = (values(rows, key) for key in ("bids", "time_limit", "policy"))
    best = {
        subject: max(run["revenue"] for run in where(rows, subject=subject))
        for subject in values(rows, "subject")
    }

    def share(team: str, size: int, limit: float) -> float:
        own = where(rows, policy=team, bids=size, time_limit=limit)
        return statistics.fmean(100 * run["revenue"] / best[run["subject"]] for run in own)

    ends = [(size, limit) for size in sizes for limit in (limits[0], limits[-1])]
    heading("% of the best", *(f"{size:,} bids, {limit:g} s" for size, limit in ends))
    for team in teams:
        row(team, *(f"{share(team, *end):.1f}" for end in ends))
    figure, (line,) = panels(1, len(sizes), 4, sharey=True)
    for size, axes in zip(sizes, line, strict=True):
        for team, colour, marker in zip(teams, COLOURS, "os^xvD*", strict=True):
            shares = [share(team, size, limit) for limit in limits]
            axes.plot(limits, shares, marker=marker, ms=5, color=colour, label=team)
        axes.set(title=f"{size:,} bids", xscale="log", xlabel="time limit (s)", ylim=(85, 100.5))
        axes.minorticks_off()
        axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
    line[0].set_ylabel("% of the best revenue found")
    legend_below(figure, 7)
    return figure
