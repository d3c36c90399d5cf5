"""Random numbers inside a kernel, from a seed that the agent's own generator gave."""

import numpy as np

from bidboard.market.jit import Record, inline


class Dice(Record):
    state: int


def new_dice(rng: np.random.Generator) -> Dice:
    dice = Dice.new()
    dice.state = int(rng.integers(1 << 62))
    return dice


@inline
def below(dice: Dice, limit: int) -> int:
    """A whole number from 0 to `limit - 1`, from the top bits of Knuth's 64-bit generator."""
    dice.state = dice.state * 6364136223846793005 + 1442695040888963407
    return ((dice.state >> 33 & 0x7FFFFFFF) * limit) >> 31


@inline
def uniform(dice: Dice) -> float:
    """Strictly between 0 and 1."""
    return (below(dice, 1 << 31) + 0.5) / (1 << 31)
