"""Devices with a capacity, from their settings to the measures."""

import json
from collections import Counter

import attrs
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import bidboard
from bidboard import InputError, Simulation
from bidboard.agents.auctioneer.mechanisms import MECHANISMS
from bidboard.scenarios.saving import scenario_text

# One server of 10 CPUs, and four people who stand still and each want 4 of them.
CPUS = bidboard.Scenario(
    rooms=[bidboard.Room(name="lab", x=0, y=0, width=3, height=3, devices={"server": 1})],
    goals=[bidboard.Goal(name="job", needs=["server"], units={"server": 4}, duration=0)],
    people=bidboard.People(count=4, stay=0, visit=0),
    devices=bidboard.Devices(uptime=0, capacity={"server": 10}),
)


def sold(sim):
    units = Counter()
    for award in sim.awards:
        units.update(dict(zip(award.devices, award.units, strict=True)))
    return units


def optimum(sim):
    """By HiGHS, from the bids and devices as a script sees them."""
    needs = {need: row for row, need in enumerate({(b.bidder, b.need) for b in sim.bids})}
    taken = np.zeros((len(needs) + len(sim.devices), len(sim.bids)))
    for column, bid in enumerate(sim.bids):
        taken[needs[bid.bidder, bid.need], column] = 1
        taken[len(needs) + np.array(bid.devices), column] = bid.units
    limits = LinearConstraint(taken, ub=[1] * len(needs) + [d.capacity for d in sim.devices])
    costs, exact = [-bid.price for bid in sim.bids], {"mip_rel_gap": 0}
    return -milp(costs, constraints=limits, integrality=1, bounds=Bounds(0, 1), options=exact).fun


@pytest.mark.slow
def test_edge_computing_shares_scarce_devices_and_its_proofs_hold():
    proved = 0
    with Simulation("edge-computing", rounds=8) as sim:
        for one in sim:
            units, holders = sold(sim), Counter(d for award in sim.awards for d in award.devices)
            assert all(units[device.number] <= device.capacity for device in sim.devices)
            for kind in "radio", "server":
                devices = [device for device in sim.devices if device.kind == kind]
                assert max(holders[device.number] for device in devices) >= 3
                assert max(units[device.number] / device.capacity for device in devices) >= 0.9
            assert one.winners < len({bid.need for bid in sim.bids})
            assert not one.missed_deadline
            if one.status == "optimal":
                proved += 1
                assert one.revenue == pytest.approx(optimum(sim), abs=1e-4)
    assert proved >= 2


def one_holder_each(sale):
    """It knows nothing of units."""
    taken = set()
    for bids in sale.needs:
        for bid in [bid for bid in bids if taken.isdisjoint(sale.devices(bid))][:1]:
            taken.update(sale.devices(bid))
            yield bid


@pytest.mark.parametrize("mechanism", [*MECHANISMS, one_holder_each])
def test_nothing_is_oversold_while_devices_fail_come_go_and_shrink(mechanism):
    rough = {"devices.uptime": 20, "devices.downtime": 2, "mail.loss": 0.2, "people.count": 30}
    actions = {
        1: ("set", {"key": "devices.capacity.server", "value": 8}),
        2: ("add_device", {"kind": "server", "room": "arena", "capacity": 32}),
        3: ("set", {"key": "goals.call.units.radio", "value": 30}),
        4: ("set", {"key": "devices.capacity.radio", "value": 45}),
        5: ("remove_device", {"devices": "server-10"}),
    }
    most_holders = 0
    with Simulation("edge-computing", rounds=8, mechanism=mechanism, overrides=rough) as sim:
        for one in sim:
            units = sold(sim)
            assert units
            assert all(units[d.number] <= d.capacity * (not d.removed) for d in sim.devices)
            assert all(0 <= award.paid <= award.price + 1e-9 for award in sim.awards)
            assert 0 < one.device_use <= 1
            holders = Counter(device for award in sim.awards for device in award.devices)
            most_holders = max(most_holders, *holders.values())
            if one.round in actions:
                sim.act(actions[one.round][0], **actions[one.round][1])
    assert (len(sim.result.rounds), sim.result.faults) == (8, ())
    assert (most_holders == 1) == (mechanism is one_holder_each)


def test_a_mechanism_that_oversells_ends_the_run():
    run = bidboard.run(CPUS, mechanism=lambda sale: [bids[0] for bids in sale.needs])
    assert (run.rounds, run.interrupted) == ((), True)
    assert "mechanism" in run.faults[0]


@pytest.mark.parametrize("payments", ["bid", "vcg", "core"])
def test_the_two_highest_bids_share_the_server(payments):
    with Simulation(CPUS, payments=payments) as sim:
        one = sim.step()
        first, second, third, _ = sorted((bid.price for bid in sim.bids), reverse=True)
        assert [award.units for award in sim.awards] == [(4,), (4,)]
    assert one.revenue == pytest.approx(first + second)
    assert one.paid == pytest.approx(first + second if payments == "bid" else 2 * third, rel=1e-5)


def test_measures_count_the_part_of_a_device_that_is_held():
    with Simulation(CPUS) as sim:
        sim.step()
        full = sim.step()
        assert (full.device_use, full.stale_devices, full.waiting) == (pytest.approx(0.8), 0, 2)
        assert full.welfare == pytest.approx(full.revenue, rel=1e-5)
        # The next round still has bids for 4 CPUs, which no longer serve anybody.
        sim.act("set", key="goals.job.units.server", value=5)
        short = sim.step()
        assert (short.welfare, short.device_use) == (0, 0)
        assert short.stale_devices == pytest.approx(0.8)
        sim.step()
        assert sim.step().device_use == pytest.approx(1)


def test_capacity_follows_its_setting_unless_a_device_has_its_own():
    events = []
    with Simulation(CPUS, observers=[events.append], wait_for_observers=True) as sim:
        sim.act("add_device", kind="server", room="lab")
        sim.act("add_device", kind="server", room="lab", capacity=3)
        assert [device.capacity for device in sim.devices] == [10, 10, 3]
        sim.step()
        assert sold(sim) == {0: 8, 1: 8}
        assert all(2 not in bid.devices for bid in sim.bids)
        sim.act("set", key="devices.capacity.server", value=7)
        assert [device.capacity for device in sim.devices] == [7, 7, 3]
        assert sim.step().status == "optimal"
        assert sold(sim) == {0: 4, 1: 4}
        labels = {text.get_text() for text in sim.plot_floor().axes[0].texts}
        assert {"4/7", "0/3"} <= labels

    def data(kind):
        return [event.data for event in events if event.kind == kind]

    assert data("building")[0]["devices"][0]["capacity"] == 10
    assert [new["capacity"] for new in data("new_device")] == [10, 3]
    assert data("capacity") == [{"device": 0, "capacity": 7}, {"device": 1, "capacity": 7}]
    award = data("award")[-1]
    assert [bid["units"] for bid in award["winners"] + award["losers"]] == [[4]] * 4
    assert award["offers"][0]["top"][0][2] == [4]


def test_a_bidder_hears_prices_per_unit_and_may_name_its_own_units():
    awards, wants = [], []

    class Own:
        def bid(self, want):
            wants.append(want)
            # Too many for the server; too few for the goal; and the goal's own 4.
            return [{((0, 11),): 99}, {((0, 2),): 3}, {(0,): 9}, {0: 6}][want.person]

        def learn(self, award):
            awards.append(award)

    with Simulation(CPUS, overrides={"bidders": {Own: 1}}) as sim:
        sim.step(), sim.step()
        assert [(bid.person, bid.units) for bid in sim.bids] == [(1, (2,)), (2, (4,)), (3, (4,))]
    want = wants[-1]
    assert (want.units.tolist(), want.good_prices.tolist()) == ([4], [18 / 10])
    assert want.value_of([(0, 3)]) == 0
    assert want.value_of([0]) == want.value_of({0: 9}) == pytest.approx(want.values[0])
    wins = {win.person: (win.units, win.value > 0) for award in awards for win in award.wins}
    assert wins == {1: ((2,), False), 2: ((4,), True), 3: ((4,), True)}
    for wrong in [(0, 0)], [(0, 1.5)], [(0, 1, 2)], [(1, 1)]:
        with pytest.raises(InputError, match="units"):
            want.value_of(wrong)


@pytest.mark.parametrize(
    ("bundle", "units", "taken"), [(0, None, 10), (((0, 6),), {"server": 6}, 6)]
)
def test_a_bid_for_nobody_takes_the_whole_device_unless_it_says(bundle, units, taken):
    async def hoarder(me):
        me.bid({"spare": {bundle: 1000}})

    with (
        Simulation(CPUS, overrides={"own_agents": [hoarder]}) as agent,
        Simulation(CPUS) as guest,
    ):
        guest.act("bid", devices=0, price=1000, units=units)
        for sim in agent, guest:
            sim.step()
            assert [award.units for award in sim.awards] == [(taken,), (4,)][: 1 + (taken == 6)]


def test_alternatives_spread_as_far_as_sharing_lets_people_be_served():
    """Twelve people fit on the one radio, so they need twelve different displays and cameras."""
    devices = {"display": 14, "camera": 14, "radio": 1}
    scenario = attrs.evolve(
        CPUS,
        rooms=[bidboard.Room(name="room", x=0, y=0, width=10, height=10, devices=devices)],
        goals=[bidboard.Goal(name="call", needs=list(devices), units={"radio": 5}, duration=0)],
        people=attrs.evolve(CPUS.people, count=12),
        devices=bidboard.Devices(uptime=0, capacity={"radio": 60}),
    )
    assert [bidboard.run(scenario, rounds=1, seed=s).rounds[0].winners for s in range(3)] == [
        12
    ] * 3


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("devices.capacity.server", 0, "devices.capacity.server must be a whole number, from 1"),
        ("devices.capacity.server", 2.5, "devices.capacity.server must be a whole number"),
        ("devices.capacity", 8, "devices.capacity must be a table"),
        ("devices.capacity.sever", 8, "no room has.*did you mean 'server'"),
        ("devices.capacity.server", 3, "'job' takes 4 units of a server, which has 3"),
        ("devices.capacity", {}, "which has 1; raise devices.capacity.server"),
        ("goals.job.units.server", -1, "units.server must be a whole number, from 1"),
        ("goals.job.units.sever", 2, "not in needs.*did you mean 'server'"),
        ("goals.job.units.server", 11, "or lower goals.job.units.server"),
        ("payments", "critical", "each server has a capacity of 10.*set payments to 'bid'"),
    ],
)
def test_a_wrong_setting_is_refused_before_and_during_a_run(key, value, message):
    with pytest.raises(InputError, match=message):
        bidboard.run(CPUS, overrides={key: value})
    timeline = [{"at": 3000, "action": "set", "key": key, "value": value}]
    with pytest.raises(InputError, match=f"timeline.0.*{message}"):
        bidboard.run(CPUS, overrides={"timeline": timeline})


def test_wrong_actions_are_refused():
    plain = {"goals.job.units": {}, "devices.capacity": {}}
    with Simulation(CPUS, payments="critical", overrides=plain) as sim:
        for capacity, message in (0, "capacity must be"), (2, "'critical' cannot price"):
            with pytest.raises(InputError, match=message):
                sim.act("add_device", kind="server", room="lab", capacity=capacity)
        sim.act("set", key="payments", value="bid")
        sim.act("add_device", kind="server", room="lab", capacity=2)
        with pytest.raises(InputError, match="server-1 has a capacity of 2"):
            sim.act("set", key="payments", value="critical")
        for units, message in ({"server": 3}, "from 1 to 2"), ({"radio": 1}, "radio"), (1, "table"):
            with pytest.raises(InputError, match=message):
                sim.act("bid", devices=1, price=1, units=units)


def test_a_team_that_cannot_share_devices_is_refused_before_it_is_asked_to():
    team, message = {"policy": "fixed", "roles": "clique"}, "has a capacity of .* none of the roles"
    with pytest.raises(InputError, match=message):
        Simulation(CPUS, **team)
    with Simulation(CPUS, mechanism="first-come", **team) as sim:
        with pytest.raises(InputError, match=message):
            sim.act("set", key="mechanism", value="auction")
        assert sim.step().winners == 2
    with Simulation("smart-building", **team) as sim, pytest.raises(InputError, match=message):
        sim.act("set", key="devices.capacity.radio", value=2)


def test_settings_may_come_in_any_order_and_survive_saving(tmp_path):
    changes = {"goals.call.units.radio": 8, "devices.capacity.radio": 20}
    scenario = bidboard.load_scenario("smart-building", changes)
    assert (scenario.goals[0].units, scenario.devices.capacity) == ({"radio": 8}, {"radio": 20})
    (tmp_path / "saved.toml").write_text(scenario_text(scenario, None))
    assert bidboard.load_scenario(tmp_path / "saved.toml") == scenario
    assert len({scenario.goals[0], scenario.devices}) == 2


def test_dumped_auctions_keep_their_units(tmp_path):
    one = bidboard.run(CPUS, rounds=1, dump_auctions=tmp_path).rounds[0]
    path = tmp_path / "round-00000.json"
    assert json.loads(path.read_text())["supply"] == {"server-0": 10}
    assert bidboard.solve(path).revenue == pytest.approx(one.revenue)


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_study_compares_capacities(tmp_path):
    (tmp_path / "cores.toml").write_text(scenario_text(attrs.evolve(CPUS, rounds=1), None))
    table = (
        "[[scenarios]]\nname = 'n{0}'\nscenario = 'cores.toml'\nset.devices.capacity.server = {0}\n"
    )
    (tmp_path / "study.toml").write_text(
        "version = 1\npolicies = ['adaptive']\n" + table.format(4) + table.format(12)
    )
    rows = bidboard.study(tmp_path / "study.toml", out=tmp_path / "out", workers=1).rows
    assert {row["subject"]: row["waiting"] for row in rows} == {"n4": 3, "n12": 1}
