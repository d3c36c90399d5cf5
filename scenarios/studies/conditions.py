"""The agents, latency and news that a plan gives each team, and how a study's rows name them."""

import contextlib
import itertools
import logging
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from bidboard.agents.team.settings import SIMULATED_AGENTS, TeamSettings
from bidboard.market.errors import InputError
from bidboard.scenarios.studies.entrant import Entrant
from bidboard.scenarios.studies.settings import Plan
from bidboard.scenarios.studies.sweeps import cell_of

# Rows have these columns only if a run has another value. Nor are these values part of a run's key.
PLAIN = {"team": "equal", "news_delay": 0.0, "news_loss": 0.0}


class Conditions(NamedTuple):
    """One combination of a plan's conditions, as one entrant meets it.

    Attributes:
        planned: The plan's agents, latency and news, or else its scenario's.
        cells: Those that the team runs with, which differ if the entrant sets its own.
        plugins: The policies and roles of a team that has tables of agents.
        fallback: Whether a user's policy has more roles than `solve` would give it.
    """

    planned: TeamSettings
    cells: dict[str, Any]
    plugins: list[object]
    fallback: bool


def conditions_of(
    plan: Plan, entrant: Entrant, own: TeamSettings, swept: Mapping[str, Any]
) -> Iterator[Conditions]:
    """Every combination. `own` is the scenario's team, and `swept` what a sweep has set in that."""
    usual = own.agents if isinstance(own.agents, tuple) else SIMULATED_AGENTS
    delays, losses = plan.news_delays or [own.news_delay], plan.news_losses or [own.news_loss]
    for agents, latency, delay, loss in itertools.product(
        plan.agents, plan.latencies, delays, losses
    ):
        planned = TeamSettings(
            agents=swept.get("agents") or agents or usual,
            latency=float(swept.get("latency", latency)),
            news_delay=float(delay),
            news_loss=float(loss),
        )
        team = wide = entrant.team(planned)
        with contextlib.suppress(InputError):  # It may set a parameter of a role beyond the six.
            team = entrant.team(planned, six_roles=True)
        if tables := isinstance(team.agents, tuple):
            team.load(plan.clock)
        if (
            all(group.policy is not None for group in team.groups(1))
            and team.agents == planned.agents
        ):
            message = "every agent of %s has a policy of its own, so none follows that of %s"
            logging.getLogger("bidboard").warning(message, cells_of(team)["team"], entrant.label)
        fallback = "roles" not in swept and len(team.lineup()) < len(wide.lineup())
        yield Conditions(planned, cells_of(team), team.plugins() if tables else [], fallback)


def cells_of(team: TeamSettings) -> dict[str, Any]:
    """The value of every condition but the time limit."""
    tables = team.agents if isinstance(team.agents, tuple) else ()
    return {
        "agents": team.team_size(simulated=True),
        "latency": team.latency,
        "team": " + ".join(map(_described, tables)) or PLAIN["team"],
        "news_delay": float(team.news_delay),
        "news_loss": float(team.news_loss),
    }


def _described(table: Mapping[str, Any]) -> str:
    values = ", ".join(f"{key}={cell_of(v)}" for key, v in table.items() if key != "count")
    return f"{table.get('count', 1)}" + f" ({values})" * bool(values)
