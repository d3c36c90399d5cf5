"""Where a crowd goes if the viewer names no room."""

import numpy as np

from bidboard.market.world.settings import Goal
from bidboard.scenarios.live.market import Market


def room_for_a_crowd(market: Market) -> int:
    """Of the rooms where most of the present goals can be served, one in use with many free devices."""
    world, last = market.world, market.auctioneer.last
    devices, rooms = world.devices, world.floor.rooms
    free = devices.working.copy()
    free[[device for grant in (last.grants if last else ()) for device in grant.devices]] = False
    spare = np.bincount(devices.rooms[free], minlength=len(rooms))
    in_use = {person.room for person in world.people if person.present}

    def serves(number: int, goal: Goal) -> bool:
        room, no_taste = rooms[number], np.ones(1, np.float32)
        middle = room.x + room.width / 2, room.y + room.height / 2
        return not world.lacking(goal, *world.in_reach(goal, middle, number, no_taste))

    def appeal(number: int) -> tuple[int, bool, int]:
        served = sum(serves(number, goal) for goal in world.habits.wanted)
        return served, number in in_use, int(spare[number])

    return max(range(len(rooms)), key=appeal)
