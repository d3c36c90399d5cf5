import numpy as np
import pytest

import bidboard
from bidboard.agents.roles import DEFAULT_ROLES
from bidboard.agents.roles.trv.role import Trv
from bidboard.gym import RoleEnv, memory
from tests.bidboard.gym.playing import play

AUCTIONS = [bidboard.generate("L3", goods=50, bids=200, seed=seed) for seed in range(2)]


@pytest.fixture
def sent(monkeypatch):
    """What reaches a solve."""
    answers, send = [], memory.Memory._send
    monkeypatch.setattr(
        memory.Memory, "_send", lambda self, one: answers.append(one) or send(self, one)
    )
    return answers


def history(env):
    """Episodes that share seeds and first actions, and of which some are left halfway."""
    rng, seen = np.random.default_rng(0), []
    for _ in range(30):
        outcome = env.reset(seed=int(rng.integers(4)))
        first, last = rng.integers(3), rng.integers(env.action_space.n)
        for step in range(rng.choice([2, 4, 30])):
            observation, info = outcome[0], outcome[-1]
            mask = info.pop("action_mask")
            seen.append((observation.tolist(), mask.tolist(), outcome[1:]))
            observation[:] = mask[:] = 0  # They are the caller's to change.
            outcome = env.step(first if step < 3 else last)
    return seen


@pytest.mark.parametrize("most", [40, memory.MOST_STATES])
@pytest.mark.parametrize("agents", [1, 2])
def test_remembering_changes_nothing_but_the_work(agents, most, sent, monkeypatch):
    found, work = [], []
    for cap in 0, most:
        monkeypatch.setattr(memory, "MOST_STATES", cap)
        sent.clear()
        with RoleEnv(AUCTIONS, roles=DEFAULT_ROLES, agents=agents, time_limit=0.008) as env:
            found.append(history(env))
        work.append(len(sent))
    assert found[0] == found[1]
    assert work[1] < work[0]


@pytest.mark.parametrize(("role", "by_chance"), [("lp", False), ("core", True), ("tabu", True)])
def test_another_seed_needs_a_solve_only_if_a_role_drew_on_it(role, by_chance, sent):
    with RoleEnv(AUCTIONS[0], roles=[role], time_limit=0.02) as env:
        play(env, seed=0)
        sent.clear()
        play(env, seed=0)
        assert not sent
        play(env, seed=1)
        assert bool(sent) == by_chance


def test_a_users_role_is_played_every_time(sent):
    class Mine(Trv):
        trusted = False

    with RoleEnv(AUCTIONS[0], roles=[Mine], time_limit=0.005) as env:
        steps = len(play(env, seed=0).infos)
        play(env, seed=0)
    assert len(sent) == 2 * steps
