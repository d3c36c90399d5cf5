import copy
import itertools
import pickle
import random

import numpy as np
import pytest

import bidboard
from bidboard import InputError, InputWarning, Simulation
from bidboard.agents.team.team import Team
from tests.scenarios.branching import plugs

SMALL = {"people.count": 14}
ROOMS = itertools.cycle(["outside", "lab"])
POLICIES = ["adaptive", "ucb", "thompson", "exp3", "random", "cascade", plugs.Moody, plugs.Locked]
SETTINGS = [
    {"mail.loss": 0.3},
    {"faults.solver_uptime": 0.5, "faults.downtime": 0.3, "faults.bidder_uptime": 4},
    {"payments": "vcg"},
    {"payments": plugs.Rebate},
    {"warm_start": False},
    {"solve_share": 0.002},
    {"period": 0.004, "tick": 0.001, "mail.latency": 0, "mail.jitter": 0},
    {"team.news_delay": 0.001, "team.news_loss": 0.3},
    {"team.agents": [{"speed": 0.5, "uptime": 0.004}, {"latency": 0.0005}]},
    {"scripts": [plugs.meddler, plugs.Counting()]},
    {"own_agents": [plugs.hoarder]},
    {"measures": [plugs.busy_agents]},
    {"bidders": {"learning": 1, "budget": 1}},
    {"people.goals": 2},
    {
        "timeline": [
            {"at": 2.0005, "action": "add_agent"},
            {"at": 3, "action": "crowd", "count": 3, "room": 0},
        ]
    },
]
DEEDS = [
    ("crowd", {"count": 4, "room": 0}),
    ("devices", {"devices": [1, 5, 9], "working": False}),
    ("add_device", {"kind": "display", "room": 1}),
    ("policy", {"policy": "two-phase"}),
    ("pin", {"agent": 0, "role": "lp"}),
    ("agent", {"agent": 1, "up": False}),
    ("add_agent", {}),
    ("set", {"key": "mail.loss", "value": 0.5}),
    ("place", {"person": 2, "room": "outside"}),
]


def random_run(seed):
    """A scenario, and what is done before each of its rounds."""
    draw = random.Random(seed)
    overrides = {"people.count": draw.randint(10, 30), "team.policy": draw.choice(POLICIES)}
    for settings in draw.sample(SETTINGS, 4):
        overrides |= copy.deepcopy(settings)
    name, rounds = draw.choice(["smart-building", "conference"]), draw.randint(3, 6)
    scenario = bidboard.load_scenario(name, {**overrides, "rounds": rounds, "seed": seed})
    return scenario, [draw.sample(DEEDS, draw.randint(0, 2)) for _ in range(rounds)], draw


def play(sim, deeds, until):
    for number in range(len(sim.rounds), until):
        for action, values in deeds[number]:
            sim.act(action, **values)
        sim.step()


def resumed(sim, path):
    sim.save(path)
    return Simulation.load(path)


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(n, marks=pytest.mark.slow) for n in range(10, 40))]
)
def test_forks_and_resumed_runs_go_on_as_the_original(seed, tmp_path):
    scenario, deeds, draw = random_run(seed)
    first, second = sorted(draw.randint(0, scenario.rounds) for _ in range(2))
    with Simulation(scenario, tables=["people", "jobs"]) as sim:
        play(sim, deeds, first)
        with sim.fork() as fork, resumed(sim, tmp_path / "first.json") as loaded:
            play(fork, deeds, second)
            play(loaded, deeds, second)
            with resumed(fork, tmp_path / "second.json.gz") as again, loaded.fork() as other:
                for each in sim, again, other:
                    play(each, deeds, scenario.rounds)
                for each in again, other:
                    assert each.result == sim.result and each.team == sim.team
                    for table in "people", "jobs", "nodes":
                        assert each.result.to_frame(table).equals(sim.result.to_frame(table))


@pytest.mark.parametrize("seed", range(4))
def test_a_timeline_of_the_acts_repeats_the_run(seed):
    scenario, deeds, _ = random_run(seed)
    with Simulation(scenario) as sim:
        play(sim, deeds, scenario.rounds)
    again = bidboard.run(random_run(seed)[0], overrides={"timeline": sim.timeline})
    assert again.rounds == sim.rounds


def test_a_refused_act_is_not_remembered_and_a_changed_value_is_as_it_was():
    with Simulation("smart-building", overrides=SMALL) as sim:
        sim.step()
        with pytest.raises(InputError):
            sim.act("crowd", count=-1, room=0)
        sim.act("devices", devices=(chosen := [np.int64(3), sim.devices[4]]), working=False)
        chosen.clear()
        assert sim.timeline == [
            {"at": 2.0, "action": "devices", "devices": [3, 4], "working": False}
        ]


@pytest.mark.parametrize("copier", [Simulation.fork, copy.copy, copy.deepcopy])
def test_a_fork_repeats_no_solve_and_disturbs_nothing(copier, monkeypatch):
    alone = bidboard.run("smart-building", rounds=5, overrides=SMALL)
    with Simulation("smart-building", rounds=5, overrides=SMALL) as sim:
        sim.step(), sim.step()
        with monkeypatch.context() as patch:
            patch.delattr(Team, "solve")
            fork = copier(sim)
        with fork:
            assert (fork.awards, fork.people, fork.now) == (sim.awards, sim.people, sim.now)
            fork.act("place", person="all", room="outside")
            assert [one.welfare for one in fork] == [0, 0, 0]
        assert len(sim.rounds) == 2 and tuple(sim) == alone.rounds[2:]


def test_a_fork_has_outputs_of_its_own(tmp_path):
    heard, outputs = [], {"record": tmp_path / "a.jsonl", "tables_out": tmp_path / "a"}
    with Simulation(
        "smart-building", rounds=3, overrides=SMALL, tables=["people"], **outputs
    ) as sim:
        sim.step()
        for name, value in outputs.items():
            with pytest.raises(InputError, match="must not write to its original's files"):
                sim.fork(**{name: value})
        with pytest.raises(TypeError, match="seed"):
            sim.fork(seed=3)
        with sim.fork(
            record=tmp_path / "b.jsonl", tables_out=tmp_path / "b", observers=[heard.append]
        ) as fork:
            assert list(fork) == list(sim)
    assert (tmp_path / "a/people.csv").read_text() == (tmp_path / "b/people.csv").read_text()
    recording = bidboard.read_recording(tmp_path / "b.jsonl")
    assert recording.rounds == sim.rounds and len(heard) == len(recording.events)
    assert recording.to_frame("people").equals(sim.result.to_frame("people"))


def test_a_script_that_does_otherwise_the_second_time_is_found_out():
    async def fickle(scene):
        scene.act("place", person="all", room=next(ROOMS))

    with Simulation("smart-building", overrides={**SMALL, "scripts": fickle}) as sim:
        sim.step()
        with pytest.raises(InputError, match=r"round 0 has other bids.*global state"):
            sim.fork()
        assert sim.step().round == 1


def test_what_cannot_be_forked_says_why():
    with Simulation("smart-building", clock="wall", overrides=SMALL) as sim:
        with pytest.raises(InputError, match="wall clock never repeats"):
            sim.fork()
        with pytest.raises(TypeError, match="use its save"):
            pickle.dumps(sim)
    with Simulation(
        "smart-building", overrides={**SMALL, "measures": [lambda scene: 1 / 0]}
    ) as sim:
        list(sim)
        with pytest.raises(InputError, match=r"has failed.*ZeroDivisionError"):
            sim.fork()
        assert pickle.loads(pickle.dumps(sim.result)) == sim.result


def test_a_fork_says_that_a_file_of_plugins_has_changed(tmp_path):
    (path := tmp_path / "mine.py").write_text("def one(scene):\n    return 1\n")
    with Simulation("smart-building", overrides={**SMALL, "measures": f"{path}:one"}) as sim:
        sim.step()
        path.write_text("def one(scene):\n    return 2\n")
        with pytest.warns(InputWarning, match=r"mine\.py has changed"), sim.fork() as fork:
            assert fork.rounds == sim.rounds


class Entangled:
    """Its state is in a bound method of a generator, and in a closure over itself."""

    def __init__(self):
        self.draw, self.jobs = random.Random(1).random, 0
        self.pick = lambda ready: ready[(self.jobs + int(3 * self.draw())) % len(ready)]

    def choose(self, view):
        return self.pick(view.ready)

    def learn(self, outcome):
        self.jobs += 1


def test_closures_are_copied_too():
    def options():
        seen = []

        async def script(scene):
            while True:
                seen.append(await scene.wait_for_round())
                if len(seen) == 4:
                    scene.act("crowd", count=9, room="lab")

        plugins = {"scripts": script, "measures": {"seen": lambda scene: len(seen)}}
        return {"rounds": 6, "policy": Entangled, "overrides": plugins}

    alone = bidboard.run("smart-building", **options())
    with Simulation("smart-building", **options()) as sim:
        sim.step(), sim.step()
        with sim.fork() as fork:
            assert tuple(fork) == tuple(sim) == alone.rounds[2:]
