import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test, seed_test

import bidboard
from benchmarks import rules
from bidboard.agents.policies.places import PLACES
from bidboard.agents.roles import DEFAULT_ROLES
from bidboard.gym import Trained, team_env
from bidboard.gym.full_env import FullEnv
from bidboard.gym.pupil import Pupil
from tests.bidboard.gym.playing import play, small, trivial

UNEQUAL = [{"speed": 0.5, "roles": ["clique", "lp"]}, {"policy": "ucb"}, {"latency": 0.0005}]


def building(rng):
    return bidboard.generate("building", goods=240, bids=600, seed=int(rng.integers(100)))


def tender(rng):
    return rules.routes(rng, 300)


@pytest.mark.parametrize("subject", [small, trivial(), "smart-building"], ids=type)
def test_it_passes_gymnasiums_checker_without_a_warning(subject):
    with gymnasium.make("bidboard/Roles-v1", subject=subject) as env:
        check_env(env.unwrapped)
        assert env.unwrapped.roles == DEFAULT_ROLES
        assert (env.action_space.n, env.observation_space.shape) == (14 * 6, (20 + 14 * 20,))


@pytest.mark.parametrize("agents", [1, 3])
def test_any_allowed_actions_lead_to_the_optimum_by_way_of_every_place(agents, monkeypatch, caplog):
    choose, choices = Pupil.choose, []
    monkeypatch.setattr(Pupil, "choose", lambda *a: choices.append(choose(*a)) or choices[-1])
    roles = "lp,clique,tighten,greedy"
    for seed in range(3):
        auction = building(np.random.default_rng(seed))
        with FullEnv(auction, agents=agents, roles=roles, time_limit=5) as env:
            last = play(env, seed=seed).last
        assert last["status"] == "optimal"
        assert last["revenue"] == pytest.approx(bidboard.solve(auction).revenue)
    kinds = {(one.trial, one.node is not None, one.part is not None) for one in choices}
    assert len(kinds) == 6 and not caplog.records


def test_the_observation_shows_estimates_depths_and_team_mates(middling):
    with FullEnv(middling, roles=["lp", "clique"]) as env:
        seen = np.array(play(env, 0, seed=0).observations[:-1])
    lp, clique = seen[:, 20:40], seen[:, 40:]
    assert lp[:, 2].max() == 1 and not clique[:, [1, 2, 5, 6]].any()
    assert len(set(lp[:, 8])) > 3 and lp[-1, 9] < lp[0, 9]
    assert (lp[-1, 16:] < 1).sum() >= 2 and (clique[:, 16:] == 1).all()
    guess = bidboard.roles.Lp().first_guess
    assert 10 ** (10 * lp[0, 7] - 6) == pytest.approx(guess(features_of(middling)), rel=0.01)


def features_of(auction):
    views = []

    class Looking(bidboard.policies.Adaptive):
        def choose(self, view):
            views.append(view.features)
            return super().choose(view)

    bidboard.solve(auction, policy=Looking, clock="simulated", time_limit=1.0)
    return views[0]


@pytest.mark.parametrize("subject", [small, tender, "smart-building"], ids=type)
@pytest.mark.parametrize("limit", [0.002, 0.2])
def test_each_reward_adds_up_to_its_figure(subject, limit):
    def played(reward):
        with FullEnv(subject, reward=reward, time_limit=limit) as env:
            return play(env, 0, seed=1)

    by_area, own = played("gap_integral"), played(lambda old, new: new["revenue"] - old["revenue"])
    assert by_area.total == pytest.approx(-by_area.last["gap_integral"] / limit)
    assert -1.1 < by_area.total < 0 and max(by_area.rewards) <= 1e-12
    assert own.total == pytest.approx(own.last["revenue"])
    assert played("time").total <= by_area.total


def test_a_trained_policy_repeats_its_episode_and_carries_its_roles(middling):
    weights = np.random.default_rng(3).normal(size=(2 * len(PLACES), 60))

    def act(observation, mask):
        return np.where(mask, weights @ observation, -np.inf).argmax()

    with FullEnv(middling, roles=["clique", "lp"], time_limit=0.1) as env:
        (observation, info), done = env.reset(seed=5), False
        while not done:
            observation, _, done, _, info = env.step(act(observation, info["action_mask"]))
    policy = Trained(act, env.roles)
    result = bidboard.solve(middling, policy=policy, clock="simulated", time_limit=0.1, ties="any")
    assert (result.seconds, result.faults) == (info["seconds"], ())
    assert list(result.roles) == ["clique", "lp"]
    wrong = "Trained requires the roles clique,lp, in that order, but was given lp,clique"
    with pytest.raises(bidboard.InputError, match=wrong):
        bidboard.solve(middling, policy=policy, roles="lp,clique")
    with pytest.raises(bidboard.InputError, match=wrong):
        bidboard.solve(middling, agents=[{}, {"policy": policy, "roles": "lp,clique"}])
    with pytest.raises(bidboard.InputError, match="was given clique=greedy,lp"):
        bidboard.solve(middling, policy=policy, roles={"clique": "greedy", "lp": "lp"})
    split = {"agents": [{"roles": "clique"}, {"roles": "lp"}], "time_limit": 0.01}
    assert bidboard.solve(middling, policy=policy, **split).faults == ()
    with bidboard.Simulation("smart-building", roles="lp,clique") as sim:
        with pytest.raises(bidboard.InputError, match=wrong):
            sim.act("policy", policy=policy)
        with pytest.raises(bidboard.InputError, match=wrong):
            sim.act("agent", agent=0, policy=policy)


def test_a_tier_gives_its_training_half_and_its_team():
    with FullEnv(tier="unequal") as env:
        assert env.learners() == [0, 1, 2]
        assert play(env, 0, seed=0).last["seconds"] <= 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"reward": "speed"}, "unknown reward 'speed'"),
        ({"tier": "hard"}, "either tier or subject"),
        ({"reward": lambda before, after: None}, "gave None, not a finite number"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(bidboard.InputError, match=cause), FullEnv(small, **options) as env:
        play(env)


@pytest.mark.parametrize(
    ("subject", "agents"),
    [(small, None), (building, UNEQUAL), ("smart-building", 3), (trivial(), 2)],
)
@pytest.mark.filterwarnings("ignore:Observation numpy array is all zeros")
def test_the_team_passes_pettingzoos_tests(subject, agents):
    api_test(env := team_env(subject, agents=agents, time_limit=0.02), num_cycles=50)
    env.close()
    seed_test(lambda: team_env(subject, agents=agents, time_limit=0.02), num_cycles=20)


def test_each_learner_has_its_own_view_and_all_share_the_reward(middling):
    env = team_env(middling, agents=UNEQUAL, roles=["lp", "greedy"])
    env.reset(seed=0)
    returns, masks = dict.fromkeys(env.agents, 0.0), dict.fromkeys(env.agents, 0)
    for name in env.agent_iter():
        seen, reward, done, _, info = env.last()
        returns[name] += reward
        masks[name] |= seen["action_mask"].reshape(3, -1).any(axis=1)
        env.step(None if done else 0)
    env.close()
    assert returns == pytest.approx(dict.fromkeys(["solver_0", "solver_2"], -info["seconds"]))
    assert [mask.tolist() for mask in masks.values()] == [[1, 0, 1], [1, 1, 0]]
