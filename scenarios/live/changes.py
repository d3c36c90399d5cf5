"""Changes one setting of a market that is running."""

import re
from typing import Any

import attrs
import numpy as np

from bidboard.agents.team.settings import TeamSettings
from bidboard.agents.team.team import Team
from bidboard.market.errors import InputError
from bidboard.market.settings import override
from bidboard.scenarios.live.market import Market
from bidboard.scenarios.plugins import terms_of
from bidboard.scenarios.sharing import check_goals, prepare_sharing

_CHANGEABLE = re.compile(
    r"rounds|period|solve_share|warm_start|payments|mechanism"
    r"|team\.(policy|latency|news_delay|news_loss|agents\.\d+\.(speed|latency|policy))"
    r"|(mail|faults|devices)\.\w+|devices\.capacity\..+|people\.(?!count|goals)\w+"
    r"|goals\..+\.(needs|units(\..+)?|worth|duration|flexible)"
)
_INSTEAD = {
    "people.count": "crowd or place",
    "rooms": "add_device or remove_device",
    "team.agents": "add_agent or agent",
    "team.roles": "pin",
}


def change_setting(market: Market, key: object, value: Any) -> None:
    if not isinstance(key, str):
        raise InputError(f"key must be a setting's name, such as 'mail.loss', not {key!r:.60}")
    old, name = market.scenario, key.lower()
    new = override(old, key, value)
    if not _CHANGEABLE.fullmatch(name):
        instead = [f"; use the action {a}" for k, a in _INSTEAD.items() if name.startswith(k)]
        raise InputError(f"{key} cannot change during a run{''.join(instead)}")
    world, section = market.world, name.partition(".")[0]
    capacity = world.devices.capacity
    check_goals(new)
    if section in ("mechanism", "payments", "devices"):
        own = world.devices.own_capacity
        prepare_sharing(new, {world.devices.names[device]: own[device] for device in own})
    if section == "period":
        market.timetable.set_period(new.period)
    elif section in ("mechanism", "payments", "warm_start"):
        changed = {section: getattr(terms_of(new), section)}  # The others keep their state.
        market.auctioneer.terms = attrs.evolve(market.auctioneer.terms, **changed)
    elif name == "team.policy":
        market.team.set_policy(new.team.policy)
    elif name == "team.latency":
        market.team.set_latency(new.team.latency)
    elif name.startswith("team.news"):
        market.team.set_news(new.team.news_delay, new.team.news_loss)
    elif section == "team":
        _change_table(market.team, new.team, *name.split(".")[2:])
    elif section == "mail":
        for field, setting in attrs.asdict(new.mail).items():
            setattr(market.network, field, setting)
    elif section == "faults":
        market.outages.configure(new.faults)
    elif section == "devices":
        world.devices.configure(new.devices, world.time)
        for device in np.flatnonzero(world.devices.capacity != capacity).tolist():
            market.emit("capacity", device=device, capacity=world.devices.capacity.item(device))
    elif section in ("people", "goals"):
        world.habits.configure(new.people, new.goals, world.time)
    market.scenario = new


def _change_table(team: Team, settings: TeamSettings, table: str, key: str) -> None:
    """One value for all the agents of one table."""
    group = settings.groups()[int(table)]
    if (value := getattr(group, key)) is None:
        raise InputError(f"team.agents.{table}.{key} needs a value")
    team.checked(group.speed, group.latency, group.policy, team.cast.lineups[int(table)])
    team.settings = attrs.evolve(team.settings, agents=settings.agents)
    for agent in team.agents:
        if agent.group == int(table):
            team.change(agent.number, **{key: value})
