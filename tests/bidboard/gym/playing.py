"""Plays episodes for the tests."""

from typing import NamedTuple

import numpy as np

import bidboard


class Episode(NamedTuple):
    observations: list
    infos: list
    rewards: list

    @property
    def last(self):
        return self.infos[-1]

    @property
    def total(self):
        return sum(self.rewards)


def play(env, action=None, seed=None):
    """With no action, any that the mask allows."""
    rng, (observation, info), done = np.random.default_rng(0), env.reset(seed=seed), False
    episode = Episode([observation], [info], [])
    while not done:
        chosen = rng.choice(np.flatnonzero(info["action_mask"])) if action is None else action
        observation, reward, done, truncated, info = env.step(chosen)
        assert not truncated and observation in env.observation_space
        for seen, one in zip(episode, (observation, info, reward), strict=True):
            seen.append(one)
    return episode


def small(rng):
    return bidboard.generate("L6", goods=40, bids=150, seed=int(rng.integers(100)))


def trivial():
    """Presolve solves it outright."""
    return bidboard.Auction.from_bids([bidboard.Bid(3, ["a"]), bidboard.Bid(2, ["a", "b"])])
