"""Agents of one's own."""

import numpy as np
import pytest

from bidboard import Simulation, run
from tests.helpers import STILL


def test_an_agent_that_bids_its_values_is_our_truthful_bidder():
    async def honest(me):
        while True:
            me.bid({want: want.values for want in me.wants()})
            await me.next_look()

    ours, theirs = (
        run("outage", rounds=12, overrides={"bidders": {one: 1}}) for one in ("truthful", honest)
    )
    assert ours.rounds == theirs.rounds


def delays(**overrides):
    """Of 300 letters from one agent to another, those that arrive."""
    taken = []

    async def writer(me):
        for _ in range(300):
            me.send("reader", me.now)
            await me.sleep(0.01)

    async def reader(me):
        while True:
            taken.extend(me.now - one.body for one in await me.receive() if one.sender == "writer")

    overrides |= {"own_agents": [writer, reader], "people.count": 1}
    assert run("smart-building", rounds=4, overrides=overrides).faults == ()
    return taken


def test_letters_are_late_and_lost_as_the_scenario_says():
    assert delays(mail={"latency": 0.25, "jitter": 0}) == pytest.approx([0.25] * 300)
    assert 110 < len(delays(mail={"loss": 0.5})) < 190


@pytest.mark.parametrize("part", ["link", "bidder"])
def test_agents_fail_as_ours_do(part):
    assert 20 < len(delays(faults={f"{part}_uptime": 0.1, "downtime": 0.1})) < 150


def test_a_broker_pays_and_its_client_is_served():
    async def client(me):
        while True:
            me.send("broker", me.wants())
            await me.next_look()

    async def broker(me):
        wants = {}
        while True:
            wants |= {
                one.sender: one.body for one in await me.receive() if one.sender != "auctioneer"
            }
            me.bid({want: want.values for some in wants.values() for want in some})

    overrides = STILL | {"bidders": {client: 1}, "own_agents": [broker]}
    result = run("smart-building", rounds=4, overrides=overrides)
    *people, agent = result.bidders
    assert (agent.bidder, agent.strategy, agent.welfare) == (-2, "broker", 0)
    assert agent.paid == pytest.approx(result.summary["paid"])
    assert {person.paid for person in people} == {0}
    assert result.rounds[-1].welfare == pytest.approx(result.rounds[-1].revenue, rel=1e-5)


def test_an_agent_can_buy_devices_for_nobody():
    awards = []

    async def hoarder(me):
        while True:
            me.bid({"spare": {(0, 1, 2): 900, (3,): 500}, "more": {4: 700}})
            awards.extend(letter.body for letter in await me.receive())

    with Simulation("smart-building", overrides={"own_agents": [hoarder]}) as sim:
        sim.step()
    assert {(win.goal, win.devices, win.paid) for win in awards[0].wins} == {
        ("spare", (0, 1, 2), 900),
        ("more", (4,), 700),
    }
    assert {award.person for award in sim.awards if award.bidder == -2} == {None}


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda me: me.send("nobody", 1), "unknown agent 'nobody'"),
        (lambda me: me.send("auctioneer", 1), "send them with bid()"),
        (lambda me: me.bid({"x": {(9999,): 1}}), "a bundle must be device numbers"),
        (lambda me: me.bid({"x": {(1,): np.nan}}), "finite prices"),
        (lambda me: me.bid([1.0]), "takes a dict"),
    ],
)
def test_an_agent_that_errs_is_reported_and_the_run_goes_on(mistake, message, caplog):
    async def clumsy(me):
        mistake(me)

    result = run("smart-building", rounds=2, overrides={"own_agents": [clumsy]})
    (fault,) = result.faults
    assert message in fault
    assert "at test_agents.py:" in fault
    assert caplog.text.count("Traceback") == 1
    assert (len(result.rounds), result.interrupted) == (2, False)


def test_a_want_says_who_when_where_and_at_what_prices():
    wants = []

    class Curious:
        learn = id

        def bid(self, want):
            wants.append(want)
            return want.values

    with Simulation("smart-building", overrides=STILL | {"bidders": {Curious: 1}}) as sim:
        sim.step()
    want, person = wants[-1], sim.people[wants[-1].person]
    assert (want.room, want.place, want.goal) == (person.room, person.place, person.goals[0])
    assert (want.time, want.since) == (pytest.approx(1.8), 0)
    for award in sim.awards:
        assert want.good_prices[list(award.devices)].sum() == pytest.approx(award.price)
    assert [want.value_of(bundle) for bundle in want.bundles] == pytest.approx(want.values)
    assert {device for some in want.devices.values() for device in some} >= set(want.bundles.flat)


def test_a_bidder_may_name_bundles_of_its_own():
    class Modest:
        """Wants the worst devices that will do."""

        learn = id

        def bid(self, want):
            bundle = tuple(devices[-1] for devices in want.devices.values())
            named.add(tuple(sorted(bundle)))
            return {bundle: want.value_of(bundle)}

    named = set()
    with Simulation("smart-building", overrides=STILL | {"bidders": {Modest: 1}}) as sim:
        _, second = sim.step(), sim.step()
    assert {bid.devices for bid in sim.bids} <= named
    assert 0 < second.revenue == pytest.approx(second.welfare, rel=1e-5)
