"""The building as a run's events leave it, for a figure."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from bidboard.blackboard.events.stream import Event
from bidboard.market.errors import InputError


def last_plan(events: Iterable[Event]) -> dict[str, Any]:
    plan: dict[str, Any] = {"people": [], "time": 0.0, **holdings(())}
    for event in events:
        kind, data = event.kind, event.data
        if kind == "building":
            devices = [dict(device) for device in data["devices"]]
            plan |= {**data, "devices": devices, "states": ["working"] * len(devices)}
        elif kind == "crowd":
            plan |= data
        elif kind == "round":
            plan["time"] = event.time
        elif kind == "award":
            plan |= holdings(data["winners"])
        elif kind == "new_device":
            plan["devices"].append(dict(data))
            plan["states"].append("working")
        elif kind == "device":
            state = "working" if data["working"] else "removed" if data.get("removed") else "broken"
            plan["states"][data["device"]] = state
        elif kind == "capacity":
            plan["devices"][data["device"]]["capacity"] = data["capacity"]
    if "rooms" not in plan:
        raise InputError("this recording is of a single solve, so it has no rounds and no building")
    return plan


def holdings(winners: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """The devices that each person has `held`, and the units `sold` of each device."""
    held: dict[int | None, list[int]] = {}
    sold: Counter[int] = Counter()
    for winner in winners:
        devices = winner["devices"]
        sold.update(dict(zip(devices, winner.get("units") or [1] * len(devices), strict=True)))
        held.setdefault(winner.get("person", winner["bidder"]), []).extend(devices)
    return {"held": held, "sold": sold}
