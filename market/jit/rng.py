"""Random numbers inside a kernel, from a seed that the agent's own generator gave."""

import numpy as np

from bidboard.market.jit import Record, inline


class RandomState(Record):
    """The state of a kernel's random number generator."""

    state: int


def new_random_state(rng: np.random.Generator) -> RandomState:
    random = RandomState.new()
    random.state = int(rng.integers(1 << 62))
    return random


@inline
def below(random: RandomState, limit: int) -> int:
    """A whole number from 0 to `limit - 1`, from the top bits of Knuth's 64-bit generator."""
    random.state = random.state * 6364136223846793005 + 1442695040888963407
    return ((random.state >> 33 & 0x7FFFFFFF) * limit) >> 31


@inline
def uniform(random: RandomState) -> float:
    """Strictly between 0 and 1."""
    return (below(random, 1 << 31) + 0.5) / (1 << 31)
