"""Registration, and Gymnasium's vector environments. New processes keep forks away from pytest's own."""

import multiprocessing
import pickle
import subprocess
import sys

import gymnasium
import numpy as np
import pytest

from bidboard.gym import RoleEnv
from tests.bidboard.gym.playing import small, trivial
from tests.helpers import ROOT

MAKE = "assert gymnasium.make('{}bidboard/Roles-v0', subject={!r}).reset()[1]['action_mask'].any()"


def python(code):
    command = [sys.executable, "-W", "error::UserWarning", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240, cwd=ROOT)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("imports", "module"),
    [
        ("import bidboard, gymnasium", ""),
        pytest.param("import gymnasium, bidboard", "", marks=pytest.mark.slow),
        pytest.param("import bidboard.gym, gymnasium", "", marks=pytest.mark.slow),
        pytest.param("import gymnasium", "bidboard.gym:", marks=pytest.mark.slow),
    ],
)
def test_it_is_registered_in_any_order_of_imports(imports, module, files):
    python(f"{imports}; {MAKE.format(module, str(files['middling']))}")


def test_importing_bidboard_neither_imports_gymnasium_nor_changes_it():
    python(
        "import bidboard, sys, importlib.util, importlib.resources\n"
        "assert importlib.util.find_spec('gymnasium').origin\n"
        "assert not {'gymnasium', 'numpy'} & sys.modules.keys()\n"
        "import gymnasium\n"
        "assert gymnasium.spec('bidboard/Roles-v0') and 'numba' not in sys.modules\n"
        "assert type(gymnasium.__loader__) is type(gymnasium.__spec__.loader)"
        " is type(bidboard.__loader__)\n"
        "assert (importlib.resources.files('gymnasium') / 'core.py').is_file()"
    )


def rollout(envs, steps=60):
    _, infos = envs.reset(seed=0)
    rewards, ends = [], 0
    for _ in range(steps):
        masks = infos["action_mask"]
        assert masks.shape == (envs.num_envs, 6) and masks.any(axis=1).all()
        assert np.array_equal(masks, np.stack(envs.call("action_masks")))
        _, reward, done, _, infos = envs.step(masks.argmax(axis=1))
        if done.any():
            assert infos["_status"][done].all() and infos["revenue"].dtype == float
        rewards.append(reward.tolist())
        ends += done
    envs.close()
    assert ends.all()
    return rewards


def test_make_vec_gives_each_environment_its_own_episodes():
    rewards = np.array(rollout(gymnasium.make_vec("bidboard/Roles-v0", 2, subject=small)))
    assert rewards[:, 0].tolist() != rewards[:, 1].tolist()


def in_workers(context):
    """The parent has been solving, and one of the environments is in the middle of an episode."""
    used = RoleEnv("smart-building")
    makers = [
        lambda: gymnasium.make("bidboard/Roles-v0", subject=[trivial()]),
        lambda: gymnasium.make("bidboard/Roles-v0", subject=small),
        lambda: used,
    ]
    expected = rollout(gymnasium.vector.SyncVectorEnv(makers))
    used.reset()
    assert rollout(gymnasium.vector.AsyncVectorEnv(makers, context=context)) == expected
    used.step(0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "context", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_worker_processes_play_the_same_episodes(context):
    python(f"from tests.bidboard.gym.test_vector import in_workers; in_workers({context!r})")


def test_a_pickled_environment_plays_as_the_original_does():
    for subject in [small(np.random.default_rng(0))], "smart-building":
        env = RoleEnv(subject)
        env.reset(seed=0)
        copy = pickle.loads(pickle.dumps(env))
        assert np.array_equal(copy.reset(seed=1)[0], env.reset(seed=1)[0])
        copy.close()
        env.close()
