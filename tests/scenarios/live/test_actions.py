import pytest

from bidboard import InputError, Simulation
from tests.helpers import STILL


@pytest.fixture
def sim():
    with Simulation("smart-building", rounds=80, overrides=STILL | {"people.count": 8}) as sim:
        sim.step()
        yield sim


def steps(sim, count):
    return [sim.step() for _ in range(count)][-1]


def test_an_added_device_is_bid_on_and_a_removed_one_never_again(sim):
    displays = [device for device in sim.devices if device.kind == "display"]
    sim.act("remove_device", devices=displays)
    sim.act("place", person=0, room=[5, 5])
    sim.act("goal", person=0, goal="guidance", worth=1000)
    steps(sim, 2)
    assert not any(sim.devices[d].kind == "display" for bid in sim.bids for d in bid.devices)
    sim.act("add_device", kind="display", room=[5, 6], quality=1)
    new = sim.devices[-1]
    assert (new.room, new.place, new.quality) == ("office A", (5, 6), 1)
    steps(sim, 2)
    assert [award.person for award in sim.awards if new.number in award.devices] == [0]
    assert all(sim.devices[device.number].removed for device in displays)
    with pytest.raises(InputError, match="has been removed"):
        sim.act("devices", devices=displays[0].name, working=True)


def test_people_are_placed_at_once_or_walk(sim):
    sim.act("place", person="all", room="lab")
    assert {person.room for person in sim.people} == {"lab"}
    sim.act("place", person=[0, 1], room="outside", walk=True)
    assert all(person.present for person in sim.people)
    assert steps(sim, 30).people == 6
    assert (sim.people[0].room, sim.people[0].goals) == (None, ())
    sim.act("place", person=sim.people[0], room="cafe")
    assert sim.people[0].room == "cafe"


def test_a_goal_lasts_as_long_as_it_is_told_to(sim):
    sim.act("goal", person="all", goal="none", seconds=3)
    last = steps(sim, 2)
    assert (last.bids, last.welfare, last.fairness) == (0, 0, 0)
    assert steps(sim, 25).welfare > 0


@pytest.mark.parametrize(
    ("key", "value", "holds"),
    [
        ("mail.loss", 1, lambda last, sim: last.bids == 0),
        ("mechanism", "first-come", lambda last, sim: last.paid == 0 < last.revenue),
        ("payments", "vcg", lambda last, sim: last.paid < last.revenue),
        ("people.alternatives", 1, lambda last, sim: 0 < last.bids <= 8),
        ("people.stay", 1, lambda last, sim: any(person.walking for person in sim.people)),
        ("devices.uptime", 1, lambda last, sim: not all(one.working for one in sim.devices)),
        ("faults.solver_uptime", 0.01, lambda last, sim: not all(one.up for one in sim.team)),
        ("period", 2, lambda last, sim: last.time == 20),
        ("team.latency", 0.05, lambda last, sim: last.seconds > 0.1),
    ],
)
def test_a_changed_setting_takes_effect(sim, key, value, holds):
    assert not holds(sim.rounds[0], sim)
    sim.act("set", key=key, value=value)
    assert holds(steps(sim, 10), sim)


def test_a_goals_worth_changes_for_those_who_have_it(sim):
    before = steps(sim, 4).revenue
    for goal in sim.scenario.goals:
        sim.act("set", key=f"goals.{goal.name}.worth", value=goal.worth * 10)
    assert steps(sim, 2).revenue == pytest.approx(10 * before, rel=0.01)


def test_the_run_can_be_cut_short(sim):
    sim.act("set", key="rounds", value=3)
    assert (len(list(sim)), sim.result.interrupted) == (2, False)


@pytest.mark.parametrize(
    ("action", "values", "message"),
    [
        ("set", {"key": "people.count", "value": 3}, "use the action crowd or place"),
        ("set", {"key": "seed", "value": 3}, "cannot change during a run"),
        ("set", {"key": "mail.los", "value": 0}, "did you mean"),
        ("set", {"key": "mail.loss", "value": 2}, "loss must be"),
        ("place", {"person": [0, 99], "room": "lab"}, "person must be"),
        ("place", {"person": 0, "room": [99, 99]}, "no room"),
        ("goal", {"person": 0, "goal": "cal"}, "did you mean 'call'"),
        ("add_device", {"kind": "dispaly", "room": "lab"}, "did you mean 'display'"),
        ("add_device", {"kind": "display", "room": "outside"}, "must be in a room"),
        ("remove_device", {"devices": [0, "toaster"]}, "toaster"),
        ("pin", {"agent": 0, "role": "nobody"}, "nobody"),
    ],
)
def test_a_wrong_action_is_refused_and_changes_nothing(sim, action, values, message):
    before = sim.people, sim.devices, sim.scenario, sim.team
    with pytest.raises(InputError, match=message):
        sim.act(action, **values)
    assert (sim.people, sim.devices, sim.scenario, sim.team) == before
