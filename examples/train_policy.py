"""Trains a linear policy by the cross-entropy method, then solves with it. Needs the gym extra."""

import sys

import numpy as np
from numpy.typing import NDArray

import bidboard
from bidboard.gym import RoleEnv, observe, role_for

ROLES = ("trv", "clique", "lp")
INPUTS = [0, 1]  # A constant, and the share of pairs of bids that conflict.
Weights = NDArray[np.float64]


def act(weights: Weights, observation: NDArray[np.float32]) -> int:
    return int((weights @ observation[INPUTS]).argmax())


class Trained:
    def __init__(self, weights: Weights) -> None:
        self.weights = weights

    def choose(self, view: bidboard.View) -> bidboard.Choice:
        return bidboard.Choice(role_for(view, act(self.weights, observe(view))), "as trained")

    def learn(self, outcome: bidboard.Outcome) -> None:
        pass


def auctions(seed: int) -> list[bidboard.Auction]:
    """One on which few bids conflict, and one on which nearly all do."""
    return [bidboard.generate(name, goods=80, bids=300, seed=seed) for name in ("L6", "L7")]


def episode(env: RoleEnv, weights: Weights) -> float:
    observation, _ = env.reset(seed=0)
    total, done = 0.0, False
    while not done:
        observation, reward, done, _, _ = env.step(np.int64(act(weights, observation)))
        total += reward
    return total


def train(generations: int) -> Weights:
    rng = np.random.default_rng(0)
    envs = [RoleEnv(auction, roles=ROLES, time_limit=0.05) for auction in auctions(1)]
    mean, spread = np.zeros((len(ROLES), len(INPUTS))), np.ones((len(ROLES), len(INPUTS)))
    for generation in range(generations):
        candidates = rng.normal(mean, spread, (24, *mean.shape))
        returns = np.array([sum(episode(env, weights) for env in envs) for weights in candidates])
        elite = candidates[np.argsort(-returns)[:4]]
        mean, spread = elite.mean(axis=0), elite.std(axis=0) + 0.1
        print(
            f"generation {generation}: mean return {returns.mean():.3f}, best {returns.max():.3f}"
        )
    return np.asarray(elite[0])


if __name__ == "__main__":
    weights = train(int(sys.argv[1]) if len(sys.argv) > 1 else 4)
    for auction in auctions(2):
        result = bidboard.solve(auction, policy=lambda: Trained(weights), roles=ROLES, time_limit=5)
        used = [name for name, role in result.roles.items() if role.jobs]
        print(f"{result.status} in {result.seconds:.3f} s, with {', '.join(used)}")
