"""The speed-ups of Yang, Segre and Codenotti, and the same on hosts that are slow or that crash."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import heading, row
from benchmarks.papers.runs import COLOURS, Runs, legend_below, panels, seconds, values, where

# The paper's geometric means, by agents: the lower and the higher of `paths` and `scheduling`.
PUBLISHED = {
    "partitioning": {2: (1.11, 1.16), 16: (1.26, 1.46)},
    "nagging": {2: (1.43, 1.70), 4: (1.39, 1.85), 8: (1.85, 2.16), 16: (2.18, 2.42)},
}
HOSTS = ("equal", "unequal", "crashing")


def draw(runs: Runs) -> Figure:
    rows = runs.rows()
    teams, serial = values(rows, "policy"), seconds(where(rows, agents=1))
    sizes = values(where(rows, team="equal"), "agents")
    settings = {f"{size} equal": where(rows, team="equal", agents=size) for size in sizes}
    for name, team in zip(HOSTS, values(rows, "team"), strict=True):
        settings[f"8 {name}"] = where(rows, team=team, agents=8)
    gains = {
        (name, team): serial / seconds(where(own, policy=team))
        for name, own in settings.items()
        for team in teams
    }
    heading("agents", *teams, "nagging beats partitioning on")
    for name, own in list(settings.items())[1:]:
        pairs = zip(*(where(own, policy=team) for team in PUBLISHED), strict=True)
        wins = [nagging["seconds"] < 0.99 * other["seconds"] for other, nagging in pairs]
        row(name, *(gains[name, team] for team in teams), f"{sum(wins)} of {len(wins)}")
    figure, ((left, right),) = panels(1, 2, 3.8, sharey=True)
    for place, (team, colour) in enumerate(zip(teams, COLOURS, strict=False)):
        left.plot(sizes, [gains[f"{n} equal", team] for n in sizes], "o-", color=colour, label=team)
        if ranges := PUBLISHED.get(team):
            low, high = np.array(list(ranges.values())).T
            left.fill_between(
                list(ranges), low, high, color=colour, alpha=0.25, label=f"the paper's {team}"
            )
        heights = [gains[f"8 {name}", team] for name in HOSTS]
        right.bar(np.arange(len(HOSTS)) + (place - 1) / 4, heights, 0.24, color=colour)
    left.set_xscale("log", base=2)
    left.set_xticks(sizes, map(str, sizes))
    left.set(xlabel="equal agents", ylabel="speed-up over one agent")
    right.set_xticks(range(len(HOSTS)), HOSTS)
    right.set_xlabel("hosts of eight agents")
    legend_below(figure, 5)
    return figure
