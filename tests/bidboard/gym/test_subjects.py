import numpy as np
import pytest

import bidboard
from bidboard import InputError, load_scenario
from bidboard.gym import RoleEnv, role_for
from tests.bidboard.gym.playing import play, small, trivial
from tests.helpers import Always, auction_of

SHORT = {"rounds": 3, "people.count": 25, "solve_share": 0.02}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "set", "empty", "set/inner":
        (tmp_path / name).mkdir()
    for price, name in enumerate(["a.txt", "b.txt", "c[1].json"], 1):
        bidboard.write(auction_of((price, [0])), tmp_path / "set" / name)
    (tmp_path / "notes.txt").write_text("These are no bids.")
    (tmp_path / "mine.toml").write_text('version = 1\nextends = "smart-building"\nrounds = 2\n')
    return tmp_path


@pytest.mark.parametrize(
    ("subject", "revenues"),
    [
        ("set/b.txt", {2}),
        ("set/c[1].json", {3}),
        ("set", {1, 2, 3}),
        ("set/*.txt", {1, 2}),
        ("**/*.json", {3}),
        ((auction_of((7, [0])), "set/a.*"), {1, 7}),
        (lambda rng: auction_of((int(rng.integers(4, 6)), [0])), {4, 5}),
    ],
)
def test_episodes_draw_on_all_of_the_subject(subject, revenues):
    with RoleEnv(subject) as env:
        assert {play(env, seed=seed).last["revenue"] for seed in range(20)} == revenues


def scenario(**changes):
    return load_scenario("conference", {**SHORT, **changes})


@pytest.mark.parametrize(
    ("subject", "options", "cause"),
    [
        (None, {}, "give a subject"),
        ("set", {"auctions": "set"}, "only one of them"),
        ([], {}, "empty list"),
        ("", {}, "empty name"),
        (7, {}, "not int"),
        ([trivial(), 7], {}, "not int"),
        ("conferense", {}, "no file or folder.*did you mean 'conference'"),
        ("lost.txt", {}, "lost.txt"),
        ("lost.toml", {}, "lost.toml"),
        ("set/*.csv", {}, "no file matches"),
        ("empty", {}, "the folder has no files"),
        (["set", "notes.txt"], {}, "notes.txt:1: expected"),
        (["set", "conference"], {}, "conference is a scenario"),
        (lambda: trivial(), {}, "must take a NumPy generator"),
        ("set", {"roles": ["lq"]}, "unknown role 'lq'"),
        ("set", {"roles": []}, "at least one role"),
        ("set", {"agents": 0}, "agents"),
        ("set", {"time_limit": 0}, "time_limit"),
        (trivial().with_rules(supply={"a": 2}), {"roles": ["trv"]}, "several units"),
        ("edge-computing", {"roles": ["trv"]}, "several units"),
        ("conference", {"time_limit": 2}, "at most the period"),
        (scenario(mechanism="first-come"), {}, "first-come does not use the solver team"),
        (scenario(payments="critical"), {}, "greedy winners"),
        (
            scenario(timeline=[{"at": 1, "action": "set", "key": "payments", "value": "critical"}]),
            {},
            "timeline.0 sets payments to critical",
        ),
        (scenario(solve_share=0), {}, "solve_share"),
        (scenario(timeline=[{"at": 1, "action": "policy", "policy": "ucb"}]), {}, "timeline.0"),
    ],
)
def test_a_bad_subject_is_refused_at_once(subject, options, cause):
    with pytest.raises(InputError, match=cause):
        RoleEnv(subject, **options)


def test_a_function_that_fails_later_costs_only_that_episode():
    draws = iter([None, trivial()])
    with RoleEnv(lambda rng: next(draws)) as env:
        with pytest.raises(InputError, match="not NoneType"):
            env.reset()
        assert play(env).last["revenue"] == 3


@pytest.mark.parametrize("payments", ["bid", "vcg"])
def test_a_scenarios_episodes_are_the_rounds_of_its_run(payments):
    class First(Always):
        def choose(self, view):
            return role_for(view, 0)

    market = scenario(payments=payments)
    rounds = bidboard.run(market, policy=First(None), seed=4).rounds
    with RoleEnv(market) as env:
        episodes = [play(env, 0, seed) for seed in (4, None, None)]
    assert {info["agent"] for info in episodes[-1].infos[:-1]} == {0, 1}
    for episode, one in zip(episodes, rounds, strict=True):
        for key in "round", "status", "revenue", "seconds", "gap", "welfare":
            assert episode.last[key] == getattr(one, key)
        proved = one.status == "optimal" and one.payments_proved
        assert episode.total == pytest.approx(-(one.seconds / 0.02 if proved else 1 + one.gap))


def test_a_new_run_follows_the_last_round_or_a_seed(folder):
    with RoleEnv(folder / "mine.toml") as env:
        ends = [play(env, 0, seed).last for seed in (0, None, None, 0, None)]
    assert [end["round"] for end in ends] == [0, 1, 0, 0, 1]
    assert ends[0]["revenue"] == ends[3]["revenue"] != ends[2]["revenue"]


def test_a_round_that_is_left_halfway_is_finished_and_the_run_goes_on():
    with RoleEnv(scenario()) as env:
        first = play(env, seed=0)
        env.reset()
        assert not env.step(0)[2]
        assert play(env).last["round"] == 2
        env.reset()
        assert play(env, seed=0).rewards == first.rewards


def test_options_take_the_place_of_a_scenarios_own_settings():
    market = scenario(
        **{
            "team.roles": "trv,greedy",
            "team.agents": 3,
            "clock": "wall",
            "solve_share": 0.2,
            "people.count": 70,
        }
    )
    with RoleEnv(market) as env:
        assert env.roles == ("trv", "greedy")
        assert {info.get("agent") for info in play(env, seed=0).infos} == {0, 1, 2, None}
    with RoleEnv(market, roles=["trv"], agents=1, time_limit=0.002) as env:
        episode = play(env, seed=0)
    assert {info.get("agent") for info in episode.infos} == {0, None}
    assert episode.last["status"] == "time_limit" and episode.last["seconds"] < 0.004


def test_a_script_that_fails_is_reported():
    async def clumsy(scene):
        await scene.wait_for_round()
        await scene.sleep(0.5)
        raise KeyError("oops")

    with RoleEnv(scenario(scripts=[clumsy])) as env:
        play(env, 0, seed=0)
        with pytest.raises(InputError, match=r"ended early.*clumsy.*oops"):
            play(env, 0)
        assert play(env, 0).last["round"] == 0


def test_a_function_gets_the_environments_generator():
    with RoleEnv(small) as env:
        optimum = bidboard.solve(small(np.random.default_rng(9))).revenue
        assert play(env, 0, seed=9).last["revenue"] == pytest.approx(optimum)


@pytest.mark.parametrize("collection", [list, lambda auctions: dict(enumerate(auctions))])
def test_a_collection_may_change_between_episodes(collection):
    auctions = collection([auction_of((4, [0]))])
    with RoleEnv(auctions) as env:
        assert play(env).last["revenue"] == 4
        auctions[0] = auction_of((5, [0]))
        assert play(env).last["revenue"] == 5
