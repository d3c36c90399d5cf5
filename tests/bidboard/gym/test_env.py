import copy
import gc
import pickle
import threading

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import bidboard
from benchmarks import buildings, rules
from bidboard.agents.team.solve_run import SolveRun
from bidboard.agents.team.visit import Visit
from bidboard.gym import RoleEnv, observe, role_for
from bidboard.gym.pupil import Pupil
from tests.bidboard.gym.playing import play, small, trivial
from tests.helpers import Always


def rooms(rng):
    return buildings.priced(rng, buildings.building(rng, [buildings.OFFICE] * 3, doors=0))


SUBJECTS = {
    "whole": small,
    "parts": rooms,
    "multi-unit": lambda rng: rules.budgets(rng, 600),
    "tender": lambda rng: rules.routes(rng, 400),
    "shared devices": "edge-computing",
}


@pytest.mark.parametrize("subject", [small, trivial(), "smart-building"], ids=type)
def test_it_passes_gymnasiums_checker_without_a_warning(subject):
    with gymnasium.make("bidboard/Roles-v0", subject=subject, agents=2) as env:
        check_env(env.unwrapped)
        assert play(env, seed=0).last["status"] == "optimal"


def test_the_better_role_earns_more(middling):
    env = RoleEnv(auctions=middling, roles=("trv", "lp"), time_limit=0.2)
    trv, lp = play(env, 0, seed=0), play(env, 1, seed=0)
    assert trv.total == pytest.approx(-1 - trv.last["gap"])
    assert trv.total < -1 < lp.total == pytest.approx(-lp.last["seconds"] / 0.2)
    assert max(trv.rewards + lp.rewards) <= 0


@pytest.mark.parametrize("trial", [False, True])
def test_an_episode_is_an_ordinary_solve(trial, middling):
    seen = []

    class Watched(Always):
        own_trees = trial

        def choose(self, view):
            seen.append(observe(view))
            return role_for(view, 0)

    episode = play(RoleEnv(middling, agents=2, trial=trial), 0, seed=5)
    rng = np.random.default_rng(5)
    _, seed = rng.integers(1), int(rng.integers(1 << 62))
    options = {"agents": 2, "time_limit": 1.0, "clock": "simulated", "seed": seed}
    result = bidboard.solve(middling, policy=Watched(None), **options)
    assert np.array_equal(episode.observations[:-1], seen)
    assert episode.last["seconds"] == result.seconds


def _also(method, listener):
    def both(self, argument, *more):
        listener(argument)
        return method(self, argument, *more)

    return both


@pytest.mark.parametrize("name", SUBJECTS)
def test_an_unmasked_action_is_the_role_that_is_played(name, monkeypatch):
    played, steps, jobs, parts = [], 0, 0, set()
    monkeypatch.setattr(Visit, "_run_job", _also(Visit._run_job, lambda s: played.append(s.name)))
    monkeypatch.setattr(Pupil, "choose", _also(Pupil.choose, lambda v: parts.add(v.features)))
    monkeypatch.setattr(SolveRun, "job_seconds", lambda *_: 1e-4)  # For many choices.
    rng = np.random.default_rng(0)
    with RoleEnv(SUBJECTS[name], agents=2, time_limit=0.03) as env:
        (_, info), done = env.reset(seed=1), False
        while not done:
            mask = info["action_mask"]
            assert mask.dtype == np.int8 and np.array_equal(mask, env.action_masks())
            if name in ("multi-unit", "shared devices") and len(parts) == 1:
                assert not mask[env.roles.index("clique")]
            action = rng.choice(np.flatnonzero(mask))
            played.clear()
            _, _, done, _, info = env.step(action)
            # A role can lose its work when the agent hands back its node. Then none is played.
            assert played in ([env.roles[action]], [])
            steps, jobs = steps + 1, jobs + len(played)
        assert info["action_mask"].all() and env.action_masks().all()
    assert jobs > 0.95 * steps > 5
    assert name != "parts" or len(parts) >= 3


def test_with_nothing_to_choose_the_first_step_ends_the_episode():
    episode = play(RoleEnv(trivial()))
    assert [info["action_mask"].tolist() for info in episode.infos] == [[1] * 6] * 2
    assert (episode.last["status"], episode.last["revenue"]) == ("optimal", 3)
    assert episode.rewards == [-episode.last["seconds"]]


def test_to_prove_a_tender_infeasible_costs_only_its_time():
    bids = [bidboard.Bid(1, goods) for goods in ([0, 1], [1, 2], [0, 2])]
    episode = play(RoleEnv(bidboard.Auction.from_bids(bids).with_rules(tender=True)))
    assert episode.last["status"] == "infeasible"
    assert episode.total == pytest.approx(-episode.last["seconds"])


def test_the_mask_covers_a_role_of_ones_own():
    class Idle(bidboard.Role):
        def ready(self, turn):
            return False

    class Eager(Idle):
        def ready(self, turn):
            return True

    with RoleEnv(small, roles=[Idle, "lp", Eager, "lp"]) as env:
        assert env.reset(seed=0)[1]["action_mask"].tolist() == [0, 1, 1]


def test_an_episode_that_is_left_halfway_does_not_touch_the_next(middling):
    with RoleEnv([middling, small(np.random.default_rng(0))], agents=2, time_limit=0.02) as env:
        first = play(env, seed=3)
        env.reset()
        env.step(0)
        assert play(env, seed=3).rewards == first.rewards
        assert env.step(0)[1:3] == (0, True)


def test_steps_need_a_reset_and_an_action():
    env = RoleEnv(small)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)
    env.reset()
    for action in 6, -1, 0.5, "lp":
        with pytest.raises(ValueError, match="from 0 to 5"):
            env.step(action)
    env.step(np.array(0))
    env.close()
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_after_ctrl_c_in_a_step_a_reset_starts_afresh(monkeypatch):
    def interrupted(answer):
        monkeypatch.undo()
        episodes.resume(answer)
        raise KeyboardInterrupt

    with RoleEnv(small) as env:
        before = play(env, seed=0)
        env.reset()
        monkeypatch.setattr(episodes := env._memory.episodes, "resume", interrupted)
        with pytest.raises(KeyboardInterrupt):
            env.step(0)
        assert play(env, seed=0).rewards == before.rewards


@pytest.mark.parametrize("subject", [small, "smart-building"], ids=type)
@pytest.mark.parametrize("closed", [True, False])
def test_its_thread_ends_when_it_is_closed_or_dropped(subject, closed):
    env, before = RoleEnv(subject), set(threading.enumerate())
    env.reset(seed=0)
    (thread,) = (one for one in set(threading.enumerate()) - before if one.name == "environment")
    if closed:
        env.close()
    else:
        del env
        gc.collect()
        thread.join(30)
    assert not thread.is_alive()


def test_a_copy_plays_the_same_episodes():
    with RoleEnv(small) as env:
        rewards = play(env, seed=0).rewards
        for other in copy.deepcopy(env), pickle.loads(pickle.dumps(env)):
            assert play(other, seed=0).rewards == rewards


@pytest.mark.parametrize("version", ["v0", "v1"])
@pytest.mark.parametrize("subject", [small, [small(np.random.default_rng(0))], "conference"])
def test_a_copy_goes_on_from_the_middle_of_an_episode(version, subject):
    def go_on(env, steps, seed):
        rng, seen = np.random.default_rng(seed), []
        for _ in range(steps):
            observation, reward, done, *_ = env.step(int(rng.integers(env.action_space.n)))
            seen.append((observation.tolist(), reward, done and env.reset()[0].tolist()))
        return seen

    with gymnasium.make(f"bidboard/Roles-{version}", subject=subject) as env:
        env.reset(seed=3)
        go_on(env, 25, seed=0)
        twin, wayward = copy.deepcopy(env), copy.deepcopy(env)
        third = pickle.loads(pickle.dumps(twin))
        go_on(wayward, 5, seed=2)
        assert go_on(env, 20, seed=1) == go_on(twin, 20, seed=1) == go_on(third, 20, seed=1)
