"""Unequal agents and late news in scenarios, timelines, recordings, studies and training."""

import json

import numpy as np
import pytest

import bidboard
from bidboard import InputError
from bidboard.gym import RoleEnv
from bidboard.scenarios.saving import scenario_text
from bidboard.scenarios.studies.plan import load_plan
from tests.helpers import Always, cli

SCENARIO = """
extends = "lightning-talks"
rounds = 4
[team]
news_delay = 0.001
agents = [{ speed = 0.5, roles = "lp,greedy" }, { count = 2, latency = 0.0005, policy = "ucb" }]
"""
SLOW = [{"speed": 0.25}, {}]
SMALL = {"generate": "L3", "goods": 60, "bids": 300}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "far.toml").write_text(SCENARIO)
    return tmp_path / "far.toml"


def test_a_scenario_file_has_a_network_which_is_saved_and_recorded(path, tmp_path):
    run = bidboard.run(path, record=tmp_path / "run.jsonl")
    header, *events = map(json.loads, (tmp_path / "run.jsonl").read_text().splitlines())
    assert '"speed": 0.5' in json.dumps(header)
    assert '"latencies": [0.0, 0.0005, 0.0005]' in json.dumps(events)
    path.write_text(scenario_text(bidboard.load_scenario(path), None))
    assert bidboard.run(path).rounds == run.rounds != bidboard.run(path, news_delay=0).rounds


def test_actions_change_one_agent_a_table_or_the_news(path):
    events = []
    with bidboard.Simulation(path, observers=[events.append], wait_for_observers=True) as sim:
        sim.step()
        assert sim.act("agent", agent=1, speed=2, policy="random").startswith("Agent 1 now works")
        sim.act("solver_latency", milliseconds=3)
        sim.act("add_agent", speed=0.1)
        sim.act("set", key="team.agents.1.latency", value=0.001)
        sim.act("set", key="team.news_loss", value=0.5)
        sim.act("policy", policy="exp3")
        with pytest.raises(InputError, match="unknown role 'clique'"):
            sim.act("pin", agent=0, role="clique")
        with pytest.raises(InputError, match="speed must be a number"):
            sim.act("agent", agent=0, up=False, speed=-1)
        hosts = [(0.5, 0.003), (2, 0.001), (1, 0.001), (0.1, 0.003)]
        assert [(one.speed, one.latency) for one in sim.team if one.up] == hosts
        sim.step()
    team, solve = ([e.data for e in events if e.kind == kind][-1] for kind in ("team", "solve"))
    assert [agent["policy"] for agent in team["agents"]] == [None, "random", "ucb", None]
    assert (team["news_delay"], team["news_loss"], solve["news_loss"]) == (0.001, 0.5, 0.5)
    assert list(zip(solve["speeds"], solve["latencies"], strict=True)) == hosts


def test_a_timeline_that_the_wall_clock_cannot_imitate_is_refused_at_once():
    timeline = [{"at": 500, "action": "agent", "agent": 0, "speed": 3}]
    with pytest.raises(
        InputError, match=r"timeline\.0, at 500 s: a speed of 3 needs the simulated"
    ):
        bidboard.run("smart-building", clock="wall", overrides={"timeline": timeline})


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_study_varies_the_network_and_keeps_the_runs_that_it_had(tmp_path):
    plan = {"title": "far", "auctions": [SMALL], "policies": ["adaptive", "ucb"]}
    assert "team" not in bidboard.study(plan, out=tmp_path).rows[0]
    done = bidboard.study({**plan, "agents": [2, SLOW], "news_delays": [0, 0.01]}, out=tmp_path)
    assert (done.resumed, done.failed, (tmp_path / "earlier").exists()) == (2, 0, False)
    rows = {(r["team"], r["news_delay"]): r for r in done.rows if r["policy"] == "adaptive"}
    assert set(rows) == {(t, d) for t in ("equal", "1 (speed=0.25) + 1") for d in (0, 0.01)}
    row, (trial, *_) = rows["1 (speed=0.25) + 1", 0.01], load_plan(plan)[1]
    options = {"agents": SLOW, "news_delay": 0.01, "seed": row["seed"], "time_limit": 10}
    again = bidboard.solve(bidboard.generate(**trial.subject.recipe), clock="simulated", **options)
    assert again.seconds == row["seconds"]
    assert len(done.summary) == 8 and "As news_delay goes from" in done.finding


def test_a_team_or_a_scenario_may_have_a_network_of_its_own(path):
    swept = {
        "policy": "adaptive",
        "sweep": {"team": {"agents.0.speed": [0.1, 2], "news_loss": [1]}},
    }
    teams = [
        t.team() for t in load_plan({"policies": [swept], "agents": SLOW, "auctions": [SMALL]})[1]
    ]
    assert [(one.agents[0]["speed"], one.news_loss) for one in teams] == [(0.1, 1), (2, 1)]
    sweep = {"team.news_loss": [0.5], "team.agents.0.speed": [0.1, 2]}
    teams = [t.team() for t in load_plan({"scenarios": [{"scenario": path, "sweep": sweep}]})[1]]
    assert [(t.agents[0]["speed"], t.news_delay, t.news_loss) for t in teams] == [
        (speed, 0.001, 0.5) for speed in (0.1, 2)
    ]
    (trial,) = load_plan({"scenarios": [path], "agents": [3], "news_delays": [0]})[1]
    assert (trial.team().agents, trial.team().news_delay) == (3, 0)
    with pytest.raises(InputError, match="needs the simulated clock"):
        load_plan({"agents": [{"speed": 2}], "clock": "wall", "auctions": [SMALL]})


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_its_rows_say_what_it_ran_with_and_it_still_meets_the_others(tmp_path, caplog):
    three = {"name": "three", "set": {"team.agents": 3, "team.news_loss": 1}}
    done = bidboard.study({"auctions": [SMALL], "policies": ["ucb", three]}, out=tmp_path)
    for rows in done.rows, done.summary:
        assert [(row["agents"], row["news_loss"]) for row in rows] == [(2, 0), (3, 1)]
    assert done.summary[1]["against"] == "ucb"
    load_plan({"auctions": [SMALL], "agents": [{"policy": "ucb"}]})
    assert "so none follows that of adaptive" in caplog.text


def test_explain_names_the_agents_own_policy_and_fixes_their_roles():
    agents = '[{policy="ucb", speed=0.5}, {roles="lp,clique"}]'
    words = " ".join(
        cli("run", "open-day", "--rounds", 3, "--explain", "--agents", agents).stdout.split()
    )
    assert "the policy ucb with adaptive" in words and "left out" not in words


def test_a_study_runs_again_when_an_agents_own_policy_has_changed(tmp_path):
    def key(source):
        (tmp_path / "own.py").write_text(source)
        plan = {"agents": [{"policy": f"{tmp_path}/own.py:Own"}, {}], "auctions": [SMALL]}
        return load_plan(plan)[1][0].key

    source = "import bidboard\nclass Own(bidboard.policies.Ucb): pass\n"
    assert key(source) == key(source) != key(source + "# Edited.\n")


def test_a_learner_trains_among_team_mates_on_a_network(middling):
    agents = [{"policy": Always("ad3"), "roles": "ad3"}, {"speed": 0.5}, {"roles": "trv,lp"}]
    env = RoleEnv(middling, agents=agents, roles="lp,clique", news_delay=0.002, news_loss=0.2)
    assert env.roles == ("lp", "clique", "trv")

    def episode(seed):
        (observation, info), steps, done = env.reset(seed=seed), [], False
        while not done:
            assert observation in env.observation_space
            assert not info["action_mask"][{1: 2, 2: 1}[info["agent"]]]
            observation, reward, done, _, info = env.step(np.int64(0))
            steps.append(reward)
        return info["status"], steps

    assert episode(1) == episode(1)
    assert episode(1)[0] == "optimal"
    with pytest.raises(InputError, match="none is left to take the steps"):
        RoleEnv(middling, agents=[{"policy": "ucb"}])


@pytest.mark.slow
def test_the_pool_stays_warm_from_the_first_round_to_the_last():
    overrides = {"team.roles": "ad3", "people.alternatives": 100}
    run = bidboard.run(
        "rush-hour", rounds=3, overrides=overrides, observers=[(events := []).append]
    )
    jobs = sum(event.kind == "job" for event in events)
    assert run.summary["pool_jobs"] == jobs >= 3
    assert bidboard.run("smart-building", rounds=1).summary["pool_jobs"] == 0
