"""The agents, latency and news that a plan gives each team, and how a study's rows name them."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from bidboard.agents.team.settings import SIMULATED_AGENTS, TeamSettings
from bidboard.scenarios.studies.settings import Plan
from bidboard.scenarios.studies.sweeps import cell_of

# Rows have these columns only if a run has another value. Nor are these values part of a run's key.
PLAIN = {"team": "equal", "news_delay": 0.0, "news_loss": 0.0}


def conditions_of(
    plan: Plan, own: TeamSettings, swept: Mapping[str, Any]
) -> Iterator[TeamSettings]:
    """Every combination. `own` is the scenario's team, and `swept` what a sweep has set in that."""
    usual = own.agents if isinstance(own.agents, tuple) else SIMULATED_AGENTS
    delays, losses = plan.news_delays or [own.news_delay], plan.news_losses or [own.news_loss]
    for agents, latency, delay, loss in itertools.product(
        plan.agents, plan.latencies, delays, losses
    ):
        yield TeamSettings(
            agents=swept.get("agents") or agents or usual,
            latency=float(swept.get("latency", latency)),
            news_delay=float(delay),
            news_loss=float(loss),
        )


def cells_of(team: TeamSettings) -> dict[str, Any]:
    """The value of every condition but the time limit."""
    tables = team.agents if isinstance(team.agents, tuple) else ()
    return {
        "agents": team.team_size(simulated=True),
        "latency": team.latency,
        "team": " + ".join(map(_described, tables)) or PLAIN["team"],
        "news_delay": team.news_delay,
        "news_loss": team.news_loss,
    }


def _described(table: Mapping[str, Any]) -> str:
    values = ", ".join(f"{key}={cell_of(v)}" for key, v in table.items() if key != "count")
    return f"{table.get('count', 1)}" + f" ({values})" * bool(values)
