"""What a script, a timeline or a viewer can do to a running team or market.

Each public method of `TeamActions` and `MarketActions` is an action. It checks its values before
anything changes, and returns a sentence that says what it did. Call `act` only while no other agent
is awake.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from bidboard.agents.runtime.plugins import name_of
from bidboard.agents.team.settings import MAX_AGENTS
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.stream import Events
from bidboard.market.checks import check_number, flag, one_of
from bidboard.market.errors import InputError, unknown
from bidboard.market.settings import plain
from bidboard.market.world.views import DeviceView, PersonView
from bidboard.scenarios.live.market import Market
from bidboard.scenarios.live.market_actions import MarketActions


@attrs.frozen
class TeamActions:
    """The actions on the solver agents. `agent` is a solver agent's number."""

    _team: Team

    def policy(self, policy: Any) -> str:
        """Every solver agent starts afresh with this policy, unless it is pinned or has its own."""
        self._team.set_policy(policy)
        return f"The agents now follow the policy {name_of(policy)}."

    def solver_latency(self, milliseconds: float) -> str:
        """Set the time that a job takes to reach an agent, and that its result takes to come back.

        An agent that has a latency of its own keeps that.
        """
        check_number("the solver latency in ms", milliseconds, 0, 1e9)
        self._team.set_latency(milliseconds / 1000)
        return f"Jobs now take {milliseconds:g} ms to reach an agent, and as long to come back."

    def news_delay(self, milliseconds: float) -> str:
        """Set the time after which an agent hears of another's results."""
        check_number("the news delay in ms", milliseconds, 0, 1e9)
        self._team.set_news(milliseconds / 1000, self._team.settings.news_loss)
        return f"Agents now hear of each other's results after {milliseconds:g} ms."

    def add_agent(
        self, speed: float = 1.0, latency: float | None = None, policy: Any = None
    ) -> str:
        """A new solver agent joins the team, and any solve that is under way.

        The values are as in a [table of agents](solving.md#unequal-agents). It may take any of the
        team's roles.
        """
        if len(self._team.agents) >= MAX_AGENTS:
            raise InputError(f"no agent can join a team of {MAX_AGENTS} or more")
        self._team.add_agent(self._team.checked(speed, latency, policy))
        return f"Agent {len(self._team.agents) - 1} joins the team."

    def agent(
        self,
        agent: int,
        up: bool | None = None,
        speed: float | None = None,
        latency: float | None = None,
        policy: Any = None,
    ) -> str:
        """Kill an agent or revive it, or give it its own speed, latency in seconds, or policy.

        A killed agent's job is lost, and its node goes back to the board. A new speed or latency holds
        from the agent's next job.
        """
        self._check(agent)
        member = self._team.checked(speed, latency, policy, self._team.agents[agent].lineup)
        done = [] if up is None else ["is back" if flag("up", up) else "is killed"]
        done += [] if speed is None else [f"now works at speed {speed:g}"]
        done += [] if latency is None else [f"is now {1000 * latency:g} ms from the board"]
        done += [] if policy is None else [f"now follows the policy {name_of(policy)}"]
        if not done:
            raise InputError("agent takes agent and up, or else speed, latency or policy")
        if up is not None:
            self._team.set_up(agent, up)
        self._team.change(agent, speed, latency, member.policy)
        return f"Agent {agent} {' and '.join(done)}."

    def pin(self, agent: int, role: str | None = None) -> str:
        """Hold an agent to one of its roles, in which it waits for work. With no role, free it."""
        self._check(agent)
        if role is None:
            self._team.pin(agent, None)
            return f"Agent {agent} chooses its own roles again."
        self._team.pin(agent, one_of("role", role, dict.fromkeys(self._team.agents[agent].lineup)))
        return f"Agent {agent} is pinned to {role}."

    def _check(self, agent: int) -> None:
        check_number("agent", agent, 0, len(self._team.agents) - 1, whole=True)


ACTIONS: dict[str, Callable[..., str]] = {
    name: method
    for kind in (TeamActions, MarketActions)
    for name, method in vars(kind).items()
    if not name.startswith("_")
}


def check_call(name: str, method: Callable[..., Any], values: Iterable[str]) -> None:
    """That a method is given the values that it needs, and no others."""
    taken = {n: p for n, p in inspect.signature(method).parameters.items() if n != "self"}
    needed = [n for n, parameter in taken.items() if parameter.default is parameter.empty]
    if not set(needed) <= set(values) <= set(taken):
        optional = ", ".join(n for n in taken if n not in needed)
        usage = f"{name} takes {' and '.join(needed) or 'no values'}"
        usage += f", and may take {optional}" if optional else ""
        for odd in sorted(set(values) - set(taken)) if taken else ():
            raise InputError(f"{usage}: {unknown('value', odd[:60], taken)}")
        raise InputError(usage)


def check_action(action: object, values: Iterable[str]) -> None:
    name = one_of("action", action, ACTIONS)
    check_call(name, ACTIONS[name], values)


class Interventions:
    """The door to every action on a run. `history` has the time and name of each so far."""

    def __init__(self, team: Team, market: Market | None, events: Events) -> None:
        self.history: list[tuple[float, str]] = []
        self._team, self._market, self._events = team, market, events

    def act(self, action: str, values: Mapping[str, Any]) -> str:
        check_action(action, values)
        values = {name: simple(value) for name, value in values.items()}
        if hasattr(TeamActions, action):
            message = ACTIONS[action](TeamActions(self._team), **values)
        elif self._market is None:
            raise InputError("that needs a scenario, and this is a single auction")
        else:
            with self._market.changing():
                message = ACTIONS[action](MarketActions(self._market), **values)
        if self._market is not None and self._market.scenario.team is not self._team.settings:
            self._market.scenario = attrs.evolve(self._market.scenario, team=self._team.settings)
        self.history.append((now := self._team.clock.now(), action))
        self._events.emit(now, "intervention", action=action, values=plain(values), message=message)
        self.announce_team()
        return message

    def announce_team(self) -> None:
        team, market = self._team, self._market
        self._events.emit(
            team.clock.now(),
            "team",
            policy=str(plain(team.settings.policy)),
            roles=team.roles,
            agents=[
                {
                    "up": agent.up,
                    "pinned": agent.pinned,
                    **agent.host._asdict(),
                    "policy": None if agent.own_policy is None else name_of(agent.own_policy),
                    "roles": list(dict.fromkeys(agent.lineup)),
                }
                for agent in team.agents
            ],
            news_delay=team.settings.news_delay,
            news_loss=team.settings.news_loss,
            solver_latency=team.settings.latency,
            mail_latency=market and market.network.latency,
            period=market and market.timetable.period,
        )


def simple(value: Any) -> Any:
    """A script may pass on what it has read, or what numpy has made of it."""
    if isinstance(value, PersonView | DeviceView):
        return value.number
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | set | frozenset | range | Iterator):
        return [simple(item) for item in value]
    return value
