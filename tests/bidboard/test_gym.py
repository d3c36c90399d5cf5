import subprocess
import sys

import pytest
from gymnasium.utils.env_checker import check_env

from bidboard.gym import RoleEnv
from tests.helpers import ROOT


def test_it_passes_gymnasiums_checker(middling):
    env = RoleEnv(middling, agents=2)
    check_env(env, skip_render_check=True)
    env.close()


def test_the_better_role_earns_more(middling):
    env, returns = RoleEnv(middling, roles=("trv", "lp"), time_limit=0.2), []
    for action in 0, 1:
        env.reset(seed=0)
        total, done = 0.0, False
        while not done:
            _, reward, done, _, info = env.step(action)
            total += reward
        returns.append(total)
    assert returns[0] < -1 < returns[1] == pytest.approx(-info["seconds"] / 0.2)


def test_the_example_trains_a_policy_and_solves_with_it():
    done = subprocess.run(
        [sys.executable, ROOT / "examples/train_policy.py", "1"], capture_output=True, text=True
    )
    assert done.stdout.count("optimal in") == 2, done.stderr
