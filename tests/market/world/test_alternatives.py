import pytest

import bidboard
from benchmarks.crowds import random_room, shares_of_everything
from tests.helpers import STILL


def wants_in(scenario, **overrides):
    """Those of the first look, and the devices."""
    wants = []

    async def look(me):
        wants.extend(me.wants())

    overrides["bidders"] = {look: 1}
    with bidboard.Simulation(scenario, clock="simulated", overrides=overrides) as sim:
        sim.step()
    return wants, sim.devices


@pytest.mark.parametrize("most", [1, 7, 40, 5000])
def test_alternatives_are_distinct_have_the_kinds_needed_and_begin_with_the_best(most):
    everything, _ = wants_in("smart-building", **STILL, **{"people.alternatives": 5000})
    wants, devices = wants_in("smart-building", **STILL, **{"people.alternatives": most})
    needs = {goal.name: sorted(goal.needs) for goal in bidboard.load_scenario("outage").goals}
    assert len(wants) > 20
    for want, whole in zip(wants, everything, strict=True):
        assert (
            len({*map(tuple, want.bundles)}) == len(want.bundles) == min(most, len(whole.bundles))
        )
        assert all(sorted(devices[d].kind for d in row) == needs[want.goal] for row in want.bundles)
        assert want.values[0] == pytest.approx(whole.values.max())


def test_a_broken_device_is_in_no_alternative_and_makes_a_bundle_worthless():
    want = wants_in("smart-building", **STILL)[0][0]
    bundle = want.bundles[0]
    timeline = [{"at": 0, "action": "devices", "devices": int(bundle[0]), "working": False}]
    with bidboard.Simulation("smart-building", overrides=STILL | {"timeline": timeline}) as sim:
        sim.step(), sim.step()
    assert not any(bundle[0] in bid.devices for bid in sim.bids)
    again = wants_in("smart-building", **STILL, timeline=timeline)[0][0]
    assert again.value_of(bundle) == 0 < want.value_of(bundle)


@pytest.mark.parametrize("seed", range(3))
def test_eight_people_are_all_served_where_there_is_enough(seed):
    devices = {"display": 12, "camera": 12, "radio": 8}
    scenario = bidboard.Scenario(
        rooms=[bidboard.Room(name="room", x=0, y=0, width=10, height=10, devices=devices)],
        goals=[bidboard.Goal(name="call", needs=list(devices), duration=0)],
        people=bidboard.People(count=8, stay=0, visit=0),
        devices=bidboard.Devices(uptime=0),
        seed=seed,
    )
    assert bidboard.run(scenario, rounds=1).rounds[0].winners == 8
    assert shares_of_everything(scenario, 10, still=True)[1] > 0.97


@pytest.mark.parametrize("seed", range(500, 506))
def test_the_default_earns_nearly_the_welfare_of_bidding_on_everything(seed):
    assert shares_of_everything(random_room(seed), 6, still=seed % 2)[1] > 0.97
