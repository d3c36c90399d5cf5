"""A timeline is a scenario's list of actions, each with the time `at` which to take it.

The whole timeline is tried before the run begins, so a mistake is reported at once. If the scenario
has scripts, that leaves out the people, devices and agents that the timeline names, since a script
may add those. Entries that come after the run's end get a warning.

At one moment of the simulated clock, things happen in this order: the round that ends is measured,
scripts run, the timeline acts, the demo's viewer acts, whoever steps a `Simulation` acts, and the
next round is cleared. Times that differ only by rounding are one moment. So with a period of 0.1,
an action at `0.3` or at `3 * 0.1` is in the round that closes then.

Welfare follows an action at once. Bids follow when the bidders next look, a fifth of a period
before a close. So the round that closes just after a step still has the bids from before an action,
except those for devices that are gone or have become too small.
"""

import contextlib
import logging
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import attrs

from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.runtime.hosts import check_imitable
from bidboard.agents.runtime.plugins import PluginError
from bidboard.blackboard.events.stream import Events
from bidboard.market.errors import InputError
from bidboard.market.moments import moment
from bidboard.market.settings import SettingError
from bidboard.scenarios.live.interventions import Interventions, check_action
from bidboard.scenarios.live.market import Market
from bidboard.scenarios.plugins import Plugins
from bidboard.scenarios.scenario import Scenario

_MAY_BE_A_SCRIPTS = {"devices", "agent"}


class _Cue(NamedTuple):
    """One action of a timeline. `number` is its place in the scenario's list."""

    at: float
    number: int
    action: str
    values: Mapping[str, Any]

    @contextlib.contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except PluginError:
            raise
        except InputError as error:
            key = f"timeline.{self.number}"
            raise SettingError(key, f"{key}, at {self.at:g} s: {error}") from None


def _cues(scenario: Scenario) -> list[_Cue]:
    cues = []
    for number, entry in enumerate(scenario.timeline):
        values = dict(entry)
        cues.append(_Cue(moment(values.pop("at")), number, values.pop("action"), values))
    return sorted(cues)


def check_timeline(scenario: Scenario) -> None:
    """The names of its actions, and of their values."""
    for cue in _cues(scenario):
        with cue.named_in_errors():
            check_action(cue.action, cue.values)


def rehearse(scenario: Scenario, plugins: Plugins) -> None:
    """Do it all at once to a market that never runs, so that no mistake waits for its time to come."""
    if not scenario.timeline:
        return
    bare = Plugins(terms=plugins.terms, names=plugins.names)
    market = Market(
        attrs.evolve(scenario, bidders={"truthful": 1}, strategies={}),
        bare,
        SimulatedClock(),
        Events(),
    )
    interventions = Interventions(market.team, market, market.events)
    for cue in _cues(scenario):
        if _is_done_already(cue, market) and "bid" in (
            action for _, action in interventions.history
        ):
            continue
        unsure = cue.action == "withdraw" or _MAY_BE_A_SCRIPTS & cue.values.keys()
        anybody = {"person": "all"} if scenario.scripts and "person" in cue.values else {}
        if not (scenario.scripts and unsure):
            with cue.named_in_errors():
                interventions.act(cue.action, {**cue.values, **anybody})
                if scenario.clock == "wall":
                    check_imitable(max(host.speed for host in market.team.network.hosts))


def warn_of_the_rest(market: Market) -> None:
    """After a run that came to its end."""
    now = market.clock.now()
    if late := [cue for cue in _cues(market.scenario) if cue.at > now]:
        message = (
            "the run ended at %.6g s, before %d of its timeline's actions; the next is at %g s"
        )
        logging.getLogger("bidboard").warning(message, now, len(late), late[0].at)


async def play_timeline(market: Market, interventions: Interventions) -> None:
    for cue in _cues(market.scenario):
        if cue.at > market.clock.now():
            await market.clock.sleep_until(cue.at)
        if _is_done_already(cue, market):
            continue
        try:
            with cue.named_in_errors():
                interventions.act(cue.action, cue.values)
        except SettingError as error:
            raise PluginError(str(error)) from None


def _is_done_already(cue: _Cue, market: Market) -> bool:
    """Somebody else may have withdrawn the bid first."""
    return cue.action == "withdraw" and market.auctioneer.guest_offer is None


def sets_mechanism(entry: Mapping[str, Any]) -> bool:
    return str(entry.get("key")).lower() in ("mechanism", "payments")


def sets_policy(entry: Mapping[str, Any]) -> bool:
    return bool(entry["action"] == "policy" or str(entry.get("key")).lower() == "team.policy")
