"""The page's controls take the actions that a script can, but only these, and within limits.

Requests come from outside the program, so the page can name no file. It chooses only among the
built-in policies and mechanisms, those that the demo started with, and the team's roles.

Action:
    policy, pin, agent: The controls Policy, Pin, Kill and Revive. Slow gives an agent a tenth of the
        usual speed, and Far puts it 20 ms from the board.
    add_agent: Add an agent, up to a team of 32. Here and in `agent`, a speed is from 0.01 to 10, and a
        latency up to 1 s.
    solver_latency, mail_latency: Solver latency, up to 1 s, and Mail latency, up to 60 s.
    news_delay: Late news, which is 20 ms, and News delay, up to 1 s.
    period: Period, from 0.05 to 60 s.
    devices, bid, withdraw: Break, Mend, Bid and Withdraw, for up to 32 devices at once.
    crowd: Send, for up to 100 people at once and 400 in a run. With no room, they go where they can bid.
"""

from collections.abc import Mapping
from typing import Any

from bidboard.market.checks import check_number, one_of
from bidboard.market.errors import InputError
from bidboard.scenarios.live.interventions import check_action
from bidboard.viewer.subject import Policies

MOST_AGENTS = 32
MOST_VISITORS = 400
LARGEST_BUNDLE = 32

_UNLIMITED = ("policy", "add_agent", "agent", "pin", "devices", "bid", "withdraw")
_RANGES = {
    "solver_latency": ("milliseconds", "the solver latency in ms", 0, 1000),
    "news_delay": ("milliseconds", "the news delay in ms", 0, 1000),
    "period": ("seconds", "the period in seconds", 0.05, 60),
    "mail_latency": ("milliseconds", "the mail latency in ms", 0, 60_000),
    "crowd": ("count", "the size of the crowd", 1, 100),
}
_OF_AN_AGENT = {"speed": (0.01, 10), "latency": (0, 1)}


def allowed(
    action: str, values: Mapping[str, Any], policies: Policies, agents: int, visitors: int
) -> dict[str, Any]:
    """The values to act with, in a run that has so many solver agents and visitors from the page."""
    check_action(one_of("action", action, [*_UNLIMITED, *_RANGES]), values)
    if action in _RANGES:
        key, what, least, most = _RANGES[action]
        check_number(what, values[key], least, most, whole=action == "crowd")
    if action == "crowd" and visitors + values["count"] > MOST_VISITORS:
        raise InputError(f"at most {MOST_VISITORS} people can be sent in during one run")
    if action == "add_agent" and agents >= MOST_AGENTS:
        raise InputError(f"no agent can join a team of {MOST_AGENTS} or more")
    if not isinstance(devices := values.get("devices", [0]), list) or not (
        1 <= len(devices) <= LARGEST_BUNDLE
    ):
        raise InputError(f"pick 1 to {LARGEST_BUNDLE} devices first")
    for key in _OF_AN_AGENT.keys() & values.keys():
        check_number(f"an agent's {key}", values[key], *_OF_AN_AGENT[key])
    if "policy" in values:
        return {**values, "policy": policies[one_of("policy", values["policy"], policies)]}
    return dict(values)
