"""Trains a policy on a tier's training half, and compares it with `adaptive` on the test half.

A plan is a search to play, and a role that helps while that search has no node to spare. Training
plays every plan on every auction. The policy then takes the plan that did best on auctions like the
one before it. It needs the gym extra, and takes the tier's name as its argument. Afterwards,

    bidboard rank examples/train_policy.py:trained --tier hard

ranks it among all the built-in policies.
"""

import functools
import itertools
import sys
import time
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

import bidboard
from bidboard.gym import Trained

SEARCHES, HELPERS = ("lp", "clique", "cut"), ("ad3", "core", "tabu")
PLANS = list(itertools.product(SEARCHES, HELPERS))
FEATURES = [1, 3, 4]  # In an observation: the conflict, the goods, and the size of a bundle.
PLACES, GENERAL, PER_ROLE = 6, 20, 20
GIVE_UP = 3  # An episode is dropped once it has taken this many times as long as the best.
SAVED = "trained.npz"
Numbers = NDArray[Any]


def action_of(plan: tuple[str, str], roles: list[str], observation: Numbers, mask: Numbers) -> int:
    search, helper = map(roles.index, plan)
    has_work = observation[GENERAL + PER_ROLE * search]
    return PLACES * (helper if mask[PLACES * helper] and not has_work else search)


def play(env: Any, seed: int, plan: tuple[str, str], most: float) -> float:
    """The episode's loss, which is minus its return, or `most` if that is less."""
    (observation, info), loss, done = env.reset(seed=seed), 0.0, False
    while not done and loss < most:
        action = action_of(plan, list(env.unwrapped.roles), observation, info["action_mask"])
        observation, reward, done, _, info = env.step(action)
        loss -= reward
    return min(loss, most)


def train(tier: str, resets: int) -> None:
    """Saves each auction's features, and the logarithm of each plan's loss there over the best's."""
    with gymnasium.make("bidboard/Roles-v1", tier=tier) as env:
        # A seed draws an auction. One seed is kept for each auction that comes up.
        seeds = {tuple(env.reset(seed=seed)[0][FEATURES]): seed for seed in range(resets)}
        regrets = []
        for number, seed in enumerate(seeds.values(), 1):
            losses = [np.inf]
            for plan in PLANS:
                losses.append(play(env, seed, plan, GIVE_UP * min(losses)))
            regrets.append(np.log(np.minimum(np.array(losses[1:]) / min(losses), GIVE_UP)))
            print(f"auction {number} of {len(seeds)}: {PLANS[np.argmin(regrets[-1])]}", flush=True)
        roles = list(env.unwrapped.roles)  # type: ignore[attr-defined]
    np.savez(SAVED, features=list(seeds), regrets=regrets, roles=roles)


def act(learnt: dict[str, Numbers], observation: Numbers, mask: Numbers) -> int:
    """The nearer an auction of the training is, the more its regrets count."""
    features, roles = learnt["features"], learnt["roles"].tolist()
    distances = (((features - observation[FEATURES]) / (features.std(0) + 1e-6)) ** 2).sum(1)
    expected = 1 / (distances + 0.05) @ learnt["regrets"]
    plans = [PLANS[plan] for plan in np.argsort(expected)]
    plan = next((one for one in plans if mask[PLACES * roles.index(one[0])]), plans[0])
    return action_of(plan, roles, observation, mask)


def trained() -> Trained:
    learnt = dict(np.load(SAVED))
    return Trained(functools.partial(act, learnt), learnt["roles"].tolist())


def main(tier: str = "hard", resets: int = 100) -> None:
    began = time.perf_counter()
    train(tier, resets)
    print(f"Training took {time.perf_counter() - began:.0f} s.\n")
    teams = ["adaptive", {"policy": trained(), "name": "trained"}]
    print(
        bidboard.study({"tier": tier, "title": "Trained", "policies": teams}, out="trained").finding
    )


if __name__ == "__main__":
    main(*sys.argv[1:2])
