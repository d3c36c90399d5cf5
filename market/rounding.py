"""Keeps rounding out of the last digits of a bound.

A plain sum of n terms can be off by n units in its last place. One that also adds up what each
addition loses is off by one (Ogita, Rump and Oishi), however large the auction is.
"""

import numpy as np

from bidboard.market.jit import inline, kernel

UNIT = 2.0**-53  # The share of its result that one operation may lose.
# The share that a bound from good prices may lose, in its sums over bundles of up to 28 goods.
LAST_PLACES = 32 * UNIT
TIES_STAY_OPEN = 0.25 / LAST_PLACES  # Bounds above this are raised, so few close a tie.


@inline
def added(total: float, lost: float, term: float) -> tuple[float, float]:
    """The new total, and all that rounding has taken from it so far."""
    result = total + term
    taken = result - total
    return result, lost + ((total - (result - taken)) + (term - taken))


@inline
def as_bound(total: float, lost: float) -> float:
    """A sum as a bound. It is raised only where its last places are worth over a quarter of 1."""
    if not np.isfinite(total):
        return total
    return total + (lost + max(LAST_PLACES * total - 0.25, 0.0))


@kernel
def as_bound_of(total: float) -> float:
    """`as_bound`, for the pairwise sums of numpy."""
    return as_bound(total, 0.0)
