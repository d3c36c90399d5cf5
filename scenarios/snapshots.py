"""The world and the awards as event data. docs/formats.md lists the keys."""

from typing import Any

import attrs

from bidboard.agents.auctioneer import Clearing
from bidboard.market.world.world import World


def building(world: World) -> dict[str, Any]:
    floor, devices = world.floor, world.devices
    return {
        "rooms": [attrs.asdict(room) for room in floor.rooms],
        "doors": [
            list(door) for i, doors in enumerate(floor.doors) for j, door in doors.items() if i < j
        ],
        "devices": [
            {
                "name": name,
                "kind": kind,
                "x": round(x, 2),
                "y": round(y, 2),
                "quality": round(quality, 3),
            }
            for name, kind, (x, y), quality in zip(
                devices.names,
                devices.kinds,
                devices.places.tolist(),
                devices.quality.tolist(),
                strict=True,
            )
        ],
    }


def crowd(world: World) -> dict[str, Any]:
    """Each person in the building, as [number, x, y, goals]."""
    people = [
        [p.number, round(p.place[0], 2), round(p.place[1], 2), [n.goal.name for n in p.needs if n]]
        for p in world.people
        if p.present
    ]
    return {"phase": world.phase.name, "people": people}


def awards(clearing: Clearing) -> dict[str, Any]:
    """The winners, and for each need that lost, its highest bid."""
    served = {(grant.bidder, grant.need) for grant in clearing.grants}
    losers = [bid for bid in clearing.page.best_bids() if (bid.bidder, bid.need) not in served]
    return {
        "winners": [
            attrs.asdict(grant) | {"devices": list(grant.devices)} for grant in clearing.grants
        ],
        "losers": [
            {
                "bidder": bid.bidder,
                "need": bid.need,
                "devices": list(bid.devices),
                "price": bid.price,
            }
            for bid in losers
        ],
    }
