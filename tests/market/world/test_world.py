import numpy as np
import pytest

from bidboard import InputError, Room, load_scenario
from bidboard.market.world.floor import Floor
from bidboard.market.world.valuation import alternatives, held_value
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


def test_alternatives_have_the_kinds_needed_and_are_worth_more_nearby():
    world = world_of("rush-hour")
    person, devices = world.people[0], world.devices
    need = person.needs[0]
    bundles, values = alternatives(devices, person, need, 1000)
    assert len({tuple(bundle) for bundle in bundles}) == len(bundles) == 1000
    assert all(
        sorted(devices.kinds[d] for d in bundle) == sorted(need.goal.needs) for bundle in bundles
    )
    assert held_value(devices, person, need, bundles[0]) == pytest.approx(values.max())
    person.place = (person.place[0] + 25, person.place[1])
    assert held_value(devices, person, need, bundles[0]) < values.max()


def test_a_bundle_with_a_broken_device_is_worthless():
    world = world_of("rush-hour")
    person = world.people[0]
    bundle = alternatives(world.devices, person, person.needs[0], 5)[0][0]
    world.devices.set_working(bundle[0], False, 0.0)
    assert held_value(world.devices, person, person.needs[0], bundle) == 0
    assert bundle[0] not in alternatives(world.devices, person, person.needs[0], 1000)[0]
