import numpy as np
import pytest

from bidboard import InputError, Room, load_scenario
from bidboard.market.world.floor import Floor
from bidboard.market.world.world import World


def world_of(name="smart-building", **overrides):
    s = load_scenario(name, {key.replace("_", ".", 1): value for key, value in overrides.items()})
    return World(s.rooms, s.devices, s.people, s.goals, s.phases, np.random.SeedSequence(1))


def test_people_arrive_walk_and_leave_and_devices_fail_and_return():
    world = world_of(people_visit=20, devices_uptime=20)
    rooms, presence, goals, working = (set() for _ in range(4))
    for tick in range(1, 1200):
        world.advance(tick / 4)
        person = world.people[0]
        rooms.add(person.room)
        presence.add(person.present)
        goals.update(need.goal.name for need in person.needs if need)
        working.add(bool(world.devices.working[0]))
        for other in world.people:
            room, (x, y) = world.floor.rooms[other.room], other.place
            assert room.x - 1e-9 <= x <= room.x + room.width + 1e-9
            assert room.y - 1e-9 <= y <= room.y + room.height + 1e-9
    assert len(rooms) > 2
    assert len(goals) > 2
    assert presence == working == {True, False}


def test_the_crowd_follows_the_phases():
    world = world_of("conference")
    in_hall = {}
    for tick in range(1, 160):
        world.advance(tick / 4)
        in_hall[world.phase.name] = sum(
            world.floor.rooms[p.room].name == "hall" for p in world.people
        )
    assert in_hall == {"talk": 60, "break": 0}


def test_routes_keep_to_the_corridor():
    floor = Floor(load_scenario("smart-building").rooms)
    assert [room for _, room in floor.route(1, 3, (30, 4))] == [0, 3, 3]


def test_rooms_must_touch():
    rooms = [
        Room(name="a", x=0, y=0, width=5, height=5),
        Room(name="b", x=9, y=0, width=5, height=5),
    ]
    with pytest.raises(InputError, match="'b' cannot be reached from 'a'"):
        Floor(rooms)


@pytest.mark.parametrize("corner", [(4, 0), (4.9, 4.9), (1, 1), (0, 0)])
def test_rooms_must_not_overlap(corner):
    rooms = [
        Room(name="a", x=0, y=0, width=5, height=5),
        Room(name="b", x=corner[0], y=corner[1], width=2, height=2),
    ]
    with pytest.raises(InputError, match="the rooms 'a' and 'b' overlap by"):
        Floor(rooms)


def test_walls_that_meet_but_for_rounding_do_not_overlap():
    rooms = [Room(name=str(n), x=n * 1.1, y=0, width=1.1, height=5) for n in range(30)]
    assert len(Floor(rooms).route(0, 29, (32, 1))) == 30
