"""Times that are equal on paper are one moment, whatever the period."""

import math

import pytest

import bidboard
from bidboard import Phase, run
from bidboard.market.moments import due, moment

PERIODS = [0.1, 0.3, 0.07, 1 / 3, 1 / 60, math.pi / 10]
FEW = {"people.count": 1}


def bids_at(times):
    return [{"at": at, "action": "bid", "devices": [0], "price": 1000 * n} for n, at in times]


def prices_won(rounds):
    return [int(one.revenue // 1000) for one in rounds]


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("written", [float, lambda time: float(f"{time:.15g}")])
def test_an_action_at_a_close_is_in_that_round(period, written):
    if period == math.pi / 10:  # No decimal is one of its closes.
        written = float
    timeline = bids_at((n, written(n * period)) for n in range(1, 41))
    changes = {**FEW, "period": period, "timeline": timeline}
    rounds = run("smart-building", rounds=40, overrides=changes).rounds
    assert prices_won(rounds) == list(range(1, 41))


def test_closes_are_the_decimals_that_they_should_be_also_after_the_period_changes():
    faster = {"at": 1.05, "action": "set", "key": "period", "value": 0.03}
    changes = {**FEW, "period": 0.1, "timeline": [faster]}
    done = run("smart-building", rounds=60, overrides=changes)
    closes = [n / 10 for n in range(1, 12)] + [(110 + 3 * n) / 100 for n in range(1, 50)]
    assert [one.time for one in done.rounds] == closes
    assert done.summary["duration"] == 2.5


@pytest.mark.parametrize("period", PERIODS[:-1])
def test_a_script_that_sleeps_a_period_at_a_time_wakes_at_each_close(period):
    async def bidder(scene):
        for number in range(1, 41):
            await (scene.sleep(period) if number % 2 else scene.wait_for(lambda: False, period))
            scene.act("bid", devices=[0], price=1000 * number)

    changes = {**FEW, "period": period, "scripts": [bidder]}
    assert prices_won(run("smart-building", rounds=40, overrides=changes).rounds) == [*range(1, 41)]


def test_a_phase_that_ends_at_a_close_names_that_round():
    phases = [Phase(name=name, duration=0.3) for name in "ab"]
    changes = {**FEW, "period": 0.1, "tick": 0.1, "phases": phases}
    rounds = run("smart-building", rounds=60, overrides=changes).rounds
    assert "".join(one.phase for one in rounds) == "aaabbb" * 10


def test_a_letter_that_arrives_at_a_close_is_in_that_round():
    async def buyer(agent):
        for number in range(1, 41):
            await agent.next_look()
            agent.bid({"lamp": {(0,): 1000 * number}})

    mail = {"mail.latency": 0.02, "mail.jitter": 0, "devices.uptime": 0}
    changes = {**FEW, **mail, "period": 0.1, "own_agents": [buyer]}
    assert prices_won(run("smart-building", rounds=40, overrides=changes).rounds) == [*range(1, 41)]


def test_a_time_that_is_meant_to_be_a_little_later_stays_later():
    assert [moment(time) for time in (8 + 1e-9, 1e-9, math.inf)] == [8 + 1e-9, 1e-9, math.inf]
    assert (due(3 * 0.1, now=0.2), due(3 * 0.1, now=0.3)) == (0.3, 3 * 0.1)


def test_a_change_of_a_setting_does_not_check_the_timeline_again():
    entries = [{"at": n / 10, "action": "set", "key": "mail.loss", "value": 0} for n in range(9)]
    scenario = bidboard.load_scenario("smart-building", {**FEW, "timeline": entries})
    with bidboard.Simulation(scenario) as simulation:
        simulation.step()
        assert simulation.scenario.timeline is scenario.timeline
