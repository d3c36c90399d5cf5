"""Figures 3 and 4 of Qiao and colleagues: each team's time and nodes on R3 and U10."""

from matplotlib.figure import Figure

from benchmarks.common import heading, row
from benchmarks.papers.runs import (
    COLOURS,
    Runs,
    legend_below,
    panels,
    proved,
    typical,
    values,
    where,
)


def draw(runs: Runs) -> Figure:
    rows = runs.rows()
    suites, teams = values(rows, "family"), values(rows, "policy")
    heading("team", *(f"{suite} {what}" for suite in suites for what in ("(s)", "nodes", "proved")))
    for team in teams:
        cells: list[object] = []
        for own in (where(rows, family=suite, policy=team) for suite in suites):
            nodes = f"{typical(run['nodes'] for run in own):,.0f}"
            cells += typical(run["seconds"] for run in own), nodes, proved(own)
        row(team, *cells)
    figure, grid = panels(2, 2, 5.5, sharex="col")
    for suite, column in zip(suites, grid.T, strict=True):
        for axes, measure in zip(column, ("seconds", "nodes"), strict=True):
            for team, colour, marker in zip(teams, COLOURS, "os^xv+", strict=False):
                heights = [run[measure] for run in where(rows, family=suite, policy=team)]
                places = range(1, len(heights) + 1)
                axes.plot(places, heights, marker, color=colour, ms=4, label=team)
            axes.set(yscale="log", ylabel=measure)
        column[0].set_title(suite)
        column[1].set(xlabel="auction", xticks=[1, 5, 10, 15, 20])
    legend_below(figure, 3)
    return figure
