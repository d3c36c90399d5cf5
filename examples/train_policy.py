"""Trains a linear policy by the cross-entropy method, and compares it with `adaptive` on unseen auctions.

It needs the gym extra. Its arguments are the generations, and the unseen auctions of each family.
"""

import itertools
import sys
from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

import bidboard
from bidboard.gym import observe

ROLES = ("lp", "core", "clique", "ad3", "greedy", "trv")
FAMILIES = [("L3", 60, 250), ("L6", 80, 300), ("L7", 100, 600), ("regions", 60, 300)]
SEEN = 50  # Training has the seeds below this, and the report those from it on.
TIME_LIMIT = 0.05
CANDIDATES, ELITE = 40, 8
WEIGHTS = 6 * len(ROLES) + 5
Numbers = NDArray[Any]


def scores(weights: Numbers, observation: Numbers) -> Numbers:
    """Each role has its own weights for the board's six numbers. All share those for their own five."""
    board, roles = observation[:6], observation[6:].reshape(-1, 5)
    return np.asarray(weights[5:].reshape(-1, 6) @ board + roles @ weights[:5])


def act(weights: Numbers, observation: Numbers, mask: Numbers) -> int:
    return int(np.where(mask, scores(weights, observation), -np.inf).argmax())


class Trained:
    """The weights as a policy for `solve`, `run` or a study."""

    def __init__(self, weights: Numbers) -> None:
        self.weights = weights

    def choose(self, view: bidboard.View) -> bidboard.Choice:
        mask = np.array([role in view.ready for role in ROLES])
        return bidboard.Choice(ROLES[act(self.weights, observe(view), mask)], "as trained")

    def learn(self, outcome: bidboard.Outcome) -> None:
        pass


def auctions(family: tuple[str, int, int], seeds: range) -> list[bidboard.Auction]:
    name, goods, bids = family
    return [bidboard.generate(name, goods=goods, bids=bids, seed=seed) for seed in seeds]


def environments(**options: Any) -> list[gymnasium.Env[Any, Any]]:
    options = {"roles": ROLES, "time_limit": TIME_LIMIT, **options}
    return [
        gymnasium.make("bidboard/Roles-v0", subject=auctions(family, range(SEEN)), **options)
        for family in FAMILIES
    ]


def loss(env: gymnasium.Env[Any, Any], weights: Numbers, seed: int) -> float:
    observation, info = env.reset(seed=seed)
    total, done = 0.0, False
    while not done:
        action = act(weights, observation, info["action_mask"])
        observation, reward, done, _, info = env.step(action)
        total -= float(reward)
    return total


def train(envs: list[gymnasium.Env[Any, Any]], seed: int = 0) -> Iterator[tuple[Numbers, float]]:
    """Yields each generation's weights, and its candidates' typical loss."""
    rng = np.random.default_rng(seed)
    mean, spread = np.zeros(WEIGHTS), np.ones(WEIGHTS)
    for generation in itertools.count():
        candidates = rng.normal(mean, spread, (CANDIDATES, WEIGHTS))
        shared = int(rng.integers(1 << 30))  # So that all candidates meet the same auctions.
        # By the geometric mean, halving a short solve counts as much as halving a long one.
        losses = [geometric_mean(loss(env, one, shared) for env in envs) for one in candidates]
        elite = candidates[np.argsort(losses)[:ELITE]]
        # The added noise keeps the search from settling on the first role that does well enough.
        mean, spread = elite.mean(axis=0), np.sqrt(elite.var(axis=0) + 1 / (1 + generation / 4))
        yield mean, geometric_mean(losses)


def solves(policy: Any, unseen: list[bidboard.Auction]) -> list[bidboard.Result]:
    """Ordinary solves, with more time than in training. `adaptive` has all of its roles."""
    options: Any = {"agents": 1, "clock": "simulated", "time_limit": 1.0, "ties": "any"}
    return [bidboard.solve(auction, policy=policy, **options) for auction in unseen]


def milliseconds(results: list[bidboard.Result]) -> float:
    """An unproved solve counts as the whole limit."""
    return 1e3 * geometric_mean(one.seconds if one.status == "optimal" else 1.0 for one in results)


def report(weights: Numbers, count: int) -> None:
    rows = {}
    for family in FAMILIES:
        unseen = auctions(family, range(SEEN, SEEN + count))
        rows["{} {} x {}".format(*family)] = [
            solves(policy, unseen) for policy in (Trained(weights), "adaptive")
        ]
    rows["all"] = [[one for row in rows.values() for one in row[side]] for side in (0, 1)]
    print("\nSimulated ms to a proof on unseen auctions (geometric mean), and how many were proved")
    print(f"{'':18}{'trained':>18}{'adaptive':>18}")
    for name, row in rows.items():
        proved = [f"{sum(one.status == 'optimal' for one in side)}/{len(side)}" for side in row]
        cells = [f"{milliseconds(side):10.2f}{n:>8}" for side, n in zip(row, proved, strict=True)]
        print(f"{name:18}{''.join(cells)}")
    ours, theirs = map(milliseconds, rows["all"])
    ratio = max(ours / theirs, theirs / ours)
    winner = "The trained policy" if ours < theirs else "adaptive"
    print("It is a draw." if ratio < 1.02 else f"{winner} won: it is {ratio:.2f} times as fast.")


def main(generations: int = 40, unseen: int = 20) -> None:
    envs, weights = environments(), np.zeros(WEIGHTS)
    for generation, (mean, typical) in zip(range(generations), train(envs), strict=False):
        weights = mean
        print(f"generation {generation + 1}: typical return {-typical:.3f}", flush=True)
    for env in envs:
        env.close()
    report(weights, unseen)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
