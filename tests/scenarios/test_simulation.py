import asyncio
import gc
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest
import trio

import bidboard
from bidboard import InputError, Simulation, run
from tests.scenarios.programs import PROGRAMMED


def test_stepping_gives_the_rounds_and_events_of_running():
    ran, stepped = [], []
    whole = run("outage", rounds=8, overrides=PROGRAMMED, observers=[ran.append])
    with Simulation("outage", rounds=8, overrides=PROGRAMMED, observers=[stepped.append]) as sim:
        rounds = [sim.step(), sim.step()]
        assert (sim.now, sim.result.rounds) == (3, whole.rounds[:2])
        rounds += sim
        with pytest.raises(StopIteration, match="the run is over"):
            sim.step()
    assert whole.faults == ()
    assert (tuple(rounds), sim.result, stepped) == (whole.rounds, whole, ran)


def test_acting_between_steps_is_acting_on_the_timeline():
    cues = {
        0: {"action": "crowd", "count": 5, "room": "lab"},
        3: {"action": "remove_device", "devices": [0, 1, 2]},
        4: {"action": "set", "key": "mechanism", "value": "first-come"},
    }
    with Simulation("smart-building", rounds=6) as sim:
        while len(sim.rounds) < 6:
            if sim.now in cues:
                sim.act(**cues[sim.now])
            sim.step()
    timeline = [{"at": at, **cue} for at, cue in cues.items()]
    assert sim.result == run("smart-building", rounds=6, overrides={"timeline": timeline})
    assert sim.result != run("smart-building", rounds=6)


def test_what_is_read_between_steps_agrees_with_the_round():
    with Simulation("smart-building", rounds=3, payments="vcg", agents=3) as sim:
        assert (sim.now, sim.auction, sim.bids, sim.awards) == (0, None, (), ())
        before = sim.people
        one = sim.step()
        assert (len(sim.bids), len(sim.awards)) == (one.bids, one.winners)
        assert set(sim.awards) == {bid for bid in sim.bids if bid.won}
        assert sum(award.paid for award in sim.awards) == pytest.approx(one.paid)
        assert bidboard.solve(sim.auction).revenue == pytest.approx(one.revenue)
        assert [agent.number for agent in sim.team] == [0, 1, 2]
        assert sim.auction.bid(0).goods[0] == sim.devices[sim.bids[0].devices[0]].name
        assert before != sim.people
        assert repr(sim) == "<Simulation of smart-building at 2 s, after 1 of 3 rounds>"
    assert sim.result.interrupted
    assert len(sim.rounds) == 1
    with pytest.raises(InputError, match="the run is over"):
        sim.act("add_agent")


async def test_it_steps_in_trio_and_a_cancelled_step_loses_nothing():
    gate = threading.Event()
    slow = {"measures": {"slow": lambda scene: gate.wait()}}
    async with Simulation("smart-building", rounds=3, overrides=slow) as sim:
        with trio.move_on_after(0.01) as scope:
            await sim.step_async()
        gate.set()
        assert scope.cancelled_caught
        assert [sim.step().round, *[one.round async for one in sim]] == [0, 1, 2]


def test_the_wall_clock_stands_still_between_steps():
    with Simulation("smart-building", rounds=2, clock="wall", overrides={"period": 0.1}) as sim:
        sim.step()
        now = sim.now
        time.sleep(0.3)
        assert sim.now == now
        assert sim.step().time == pytest.approx(0.2)


def test_one_that_is_dropped_ends_its_thread_and_recording(tmp_path):
    threads, thresholds = set(threading.enumerate()), gc.get_threshold()
    sim = Simulation("smart-building", record=tmp_path / "run.jsonl")
    sim.step()
    del sim
    assert "simulation" not in {thread.name for thread in set(threading.enumerate()) - threads}
    assert len(bidboard.read_recording(tmp_path / "run.jsonl").rounds) == 1
    assert gc.get_threshold() == thresholds


def test_two_step_side_by_side():
    with Simulation("outage", rounds=4) as a, Simulation("outage", rounds=4) as b:
        assert [one == other for one, other in zip(a, b, strict=True)] == [True] * 4


def test_wrong_options_are_refused_at_once():
    with pytest.raises(TypeError, match="round"):
        Simulation("smart-building", round=3)
    with pytest.raises(TypeError, match=r"in overrides=\{'timeline'"):
        Simulation("smart-building", timeline=[])


def test_it_steps_in_asyncio():
    async def main():
        async with Simulation("smart-building", rounds=2) as sim:
            return [one.round async for one in sim]

    with ThreadPoolExecutor() as pool:  # Playwright may have a loop in this thread.
        assert pool.submit(asyncio.run, main()).result() == [0, 1]


def test_an_observer_that_reads_the_simulation_is_told_not_to(caplog):
    def nosy(event):
        return event.kind == "round" and sim.people

    with Simulation("smart-building", rounds=2, observers=[nosy], wait_for_observers=True) as sim:
        assert len(list(sim)) == 2
    assert "cannot read or step it" in caplog.text


@pytest.mark.parametrize("wait", [True, False])
def test_a_slow_observer_gets_every_event_or_the_run_says_so(wait, monkeypatch, caplog):
    monkeypatch.setattr("bidboard.blackboard.events.stream._PATIENCE", 0.0)
    seen, gate = [], threading.Event()

    def slow(event):
        if event.kind == "round":
            gate.wait(0.1 if wait else None)
            seen.append(event.data["round"])

    result = run("smart-building", rounds=4, observers=[slow], wait_for_observers=wait)
    assert (seen, result.unread_events > 0) == (([0, 1, 2, 3], False) if wait else ([], True))
    assert ("wait_for_observers=True" in caplog.text) != wait
    gate.set()


def test_results_are_pleasant_in_a_notebook():
    result = run("smart-building", rounds=5, overrides=PROGRAMMED)
    assert len(repr(result)) < 100
    frame = result.to_frame()
    assert frame["welfare"].tolist() == [one.welfare for one in result.rounds]
    assert frame["inside"].mean() == result.summary["inside"]
    figure = result.plot()
    assert [axes.get_ylabel() for axes in figure.axes] == ["welfare", "waiting", "inside"]
    assert list(figure.axes[0].lines[0].get_ydata()) == frame["welfare"].tolist()
    floor = result.plot_floor()
    assert len(floor.axes[0].patches) == 7
    assert floor._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="welfare"):
        result.plot("wellfare")
    assert list(attrs.evolve(result, rounds=()).to_frame().columns)[:2] == ["round", "time"]


def test_a_solves_winners_are_a_frame(middling):
    result = bidboard.solve(middling, payments="bid")
    assert result.to_frame()["payment"].sum() == pytest.approx(result.revenue)
