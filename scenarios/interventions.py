"""What a person can do to a team or a market while it runs. docs/demo.md lists the actions.

An action's values come from outside, so each is checked before anything changes, and none is ever
taken as a path or as code. Call `intervene` only while no agent is awake.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from bidboard.agents.auctioneer.letters import Offer
from bidboard.agents.policies.contract import Policy
from bidboard.agents.team.team import Team
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError, unknown
from bidboard.scenarios.live_market import Market

MOST_AGENTS = 32
MOST_VISITORS = 400
LARGEST_CROWD = 100
LARGEST_BUNDLE = 32

Policies = Mapping[str, str | Callable[[], Policy]]


def one_of(what: str, name: object, known: Iterable[str]) -> str:
    names = list(known)
    if not isinstance(name, str) or name not in names:
        raise unknown(what, str(name)[:60], names)
    return name


def flag(what: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, not {value!r:.60}")
    return value


def call_with(action: Callable[..., Any], name: str, values: Mapping[str, Any]) -> Any:
    """Call an action, if it is given just the values that it takes."""
    wanted = list(inspect.signature(action).parameters)
    if set(values) != set(wanted):
        raise InputError(f"{name} takes {' and '.join(wanted) or 'no values'}")
    return action(**values)


class Interventions:
    """Each action returns a sentence that says what it did. Some need a market."""

    def __init__(self, team: Team, market: Market | None, policies: Policies) -> None:
        self._team, self._held, self._policies = team, market, policies
        self.actions: dict[str, Callable[..., str]] = {
            "policy": self._policy,
            "solver_latency": self._solver_latency,
            "add_agent": self._add_agent,
            "agent": self._agent,
            "pin": self._pin,
            "period": self._period,
            "mail_latency": self._mail_latency,
            "devices": self._devices,
            "crowd": self._crowd,
            "bid": self._bid,
            "withdraw": self._withdraw,
        }

    def intervene(self, action: str, values: Mapping[str, Any]) -> str:
        return str(call_with(self.actions[one_of("action", action, self.actions)], action, values))

    @property
    def _market(self) -> Market:
        if self._held is None:
            raise InputError("that needs a scenario, and this is a single auction")
        return self._held

    def _policy(self, policy: str) -> str:
        self._team.set_policy(self._policies[one_of("policy", policy, self._policies)])
        return f"The agents now follow the policy {policy}."

    def _solver_latency(self, milliseconds: float) -> str:
        check_number("the solver latency in ms", milliseconds, 0, 1000)
        self._team.set_latency(milliseconds / 1000)
        return f"Jobs now take {milliseconds:g} ms to reach an agent, and as long to come back."

    def _add_agent(self) -> str:
        if len(self._team.agents) >= MOST_AGENTS:
            raise InputError(f"no agent can join a team of {MOST_AGENTS} or more")
        self._team.add_agent()
        return f"Agent {len(self._team.agents) - 1} joins the team."

    def _agent(self, agent: int, up: bool) -> str:
        self._check_agent(agent)
        self._team.set_up(agent, flag("up", up))
        return f"Agent {agent} is back." if up else f"Agent {agent} is killed."

    def _pin(self, agent: int, role: str | None) -> str:
        self._check_agent(agent)
        if role is None:
            self._team.pin(agent, None)
            return f"Agent {agent} chooses its own roles again."
        self._team.pin(agent, one_of("role", role, dict(self._team.settings.lineup())))
        return f"Agent {agent} is pinned to {role}."

    def _period(self, seconds: float) -> str:
        check_number("the period in seconds", seconds, 0.05, 60)
        self._market.timetable.period = float(seconds)
        return f"Rounds now close every {seconds:g} s."

    def _mail_latency(self, milliseconds: float) -> str:
        check_number("the mail latency in ms", milliseconds, 0, 60_000)
        self._market.network.latency = milliseconds / 1000
        return f"Bids and awards now take {milliseconds:g} ms in the mail."

    def _devices(self, devices: list[int], working: bool) -> str:
        market, chosen = self._market, self._bundle(devices)
        flag("working", working)
        market.measures.accrue(market.clock.now())
        for device in chosen:
            if working:
                market.world.devices.set_working(device, True, market.world.time)
            else:
                market.world.devices.put_out_of_order(device)
            market.emit("device", device=device, working=working)
        market.measures.refresh()
        return f"{'Mended' if working else 'Broken'}: {self._names(chosen)}."

    def _crowd(self, count: int, room: int) -> str:
        market = self._market
        world = market.world
        check_number("the size of the crowd", count, 1, LARGEST_CROWD, whole=True)
        check_number("room", room, 0, len(world.floor.rooms) - 1, whole=True)
        if len(world.people) + count > world.settings.count + MOST_VISITORS:
            raise InputError(f"at most {MOST_VISITORS} people can be sent in during one run")
        for _ in range(count):
            market.add_bidder(world.send_in(room))
        return f"A crowd of {count} heads for {world.floor.rooms[room].name}."

    def _bid(self, devices: list[int], price: float) -> str:
        chosen = self._bundle(devices)
        check_number("the price", price, 0.01, 1e6)
        offer = Offer(np.array([chosen], np.int32), np.array([price], np.float64))
        self._market.auctioneer.guest_offer = offer
        return f"You bid {price:g} a round for {self._names(chosen)}."

    def _withdraw(self) -> str:
        if self._market.auctioneer.guest_offer is None:
            raise InputError("you have no bid to withdraw")
        self._market.auctioneer.guest_offer = None
        return "Your bid is withdrawn."

    def _check_agent(self, agent: int) -> None:
        check_number("agent", agent, 0, len(self._team.agents) - 1, whole=True)

    def _bundle(self, devices: object) -> list[int]:
        count = len(self._market.world.devices.names)
        if not isinstance(devices, list) or not 1 <= len(devices) <= LARGEST_BUNDLE:
            raise InputError(f"pick 1 to {LARGEST_BUNDLE} devices first")
        for device in devices:
            check_number("device", device, 0, count - 1, whole=True)
        return sorted(set(devices))

    def _names(self, devices: list[int]) -> str:
        return ", ".join(self._market.world.devices.names[device] for device in devices)
