"""The world and the awards as event data. The docstring of `blackboard.events` lists the keys."""

from typing import Any

import attrs
import numpy as np

from bidboard.agents.auctioneer.auctioneer import Clearing
from bidboard.agents.auctioneer.letters import Grant
from bidboard.blackboard.events.plan import holdings
from bidboard.market.arrays import Ints
from bidboard.market.auction import Auction
from bidboard.market.world.world import World

LISTED_BIDS = 3


def building(world: World) -> dict[str, Any]:
    floor = world.floor
    return {
        "rooms": [attrs.asdict(room) for room in floor.rooms],
        "doors": [
            [*door, *dict.fromkeys([*_storey(world, i), *_storey(world, j)])]
            for i, doors in enumerate(floor.doors)
            for j, door in doors.items()
            if i < j or floor.levels[i] != floor.levels[j]
        ],
        "devices": [device(world, number) for number in range(len(world.devices.names))],
    }


def device(world: World, number: int) -> dict[str, Any]:
    devices = world.devices
    (x, y), capacity = devices.places[number].tolist(), devices.capacity.item(number)
    return {
        "name": devices.names[number],
        "kind": devices.kinds[number],
        "x": round(x, 2),
        "y": round(y, 2),
        "quality": round(devices.quality.item(number), 3),
        **({"capacity": capacity} if capacity > 1 else {}),
        **dict(zip(["floor"], _storey(world, devices.rooms.item(number)), strict=False)),
    }


def _storey(world: World, room: int) -> list[int]:
    """A room's floor, if the building has several."""
    return [world.floor.rooms[room].floor] if world.floor.has_storeys else []


def crowd(world: World) -> dict[str, Any]:
    """Each person in the building, as [number, x, y, goals], and perhaps their floor."""
    people = []
    for one in (person for person in world.people if person.present):
        (x, y), goals = one.place, [need.goal.name for need in one.needs if need]
        people.append([one.number, round(x, 2), round(y, 2), goals, *_storey(world, one.room)])
    return {"phase": world.phase.name, "people": people}


def rooms_of_bids(world: World, auction: Auction) -> Ints:
    """Where each bid's middle device is. Devices are numbered by room, so that is where most are."""
    middle = (auction.starts[:-1] + auction.starts[1:]) // 2 - 1  # The last good is a dummy.
    return np.asarray(world.devices.rooms[auction.goods[middle]], np.int32)


def awards(clearing: Clearing, world: World) -> dict[str, Any]:
    """The winners, the highest bid of each need that lost, and the highest few of every need."""
    served = {(grant.bidder, grant.need) for grant in clearing.grants}
    losers, offers = [], []
    for count, bids in clearing.snapshot.top_bids(LISTED_BIDS):
        best = bids[0]
        whose = {"bidder": best.bidder, "need": best.need, "person": best.person}
        if (best.bidder, best.need) not in served:
            losers.append(whose | _bundle(best) | {"price": best.price})
        need = None if best.person is None else world.people[best.person].has(best.need)
        top = [[bid.price, *_bundle(bid).values()] for bid in bids]
        offers.append(whose | {"goal": need.goal.name if need else None, "bids": count, "top": top})
    winners = [
        {"bidder": grant.bidder, "need": grant.need}
        | _bundle(grant)
        | {"price": grant.price, "paid": grant.paid, "person": grant.person}
        for grant in clearing.grants
    ]
    return {"winners": winners, "losers": losers, "offers": offers}


def _bundle(bid: Grant) -> dict[str, list[int]]:
    """Units are left out if they are all 1."""
    devices = {"devices": list(bid.devices)}
    return devices | {"units": list(bid.units)} if max(bid.units) > 1 else devices


def floor(world: World, clearing: Clearing | None, now: float) -> dict[str, Any]:
    """All that a plot of the floor shows."""
    winners = map(attrs.asdict, clearing.grants if clearing else ())
    states = [
        "working" if working else "removed" if number in world.devices.removed else "broken"
        for number, working in enumerate(world.devices.working.tolist())
    ]
    return building(world) | crowd(world) | holdings(winners) | {"time": now, "states": states}
