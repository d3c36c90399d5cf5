"""What `optimal` means: no allocation earns more than `1 + TOLERANCE` times the revenue."""

import numpy as np

from bidboard.market.arrays import Floats
from bidboard.market.jit import inline, kernel

TOLERANCE = 1e-9
# The share of a bound that rounding may cost. Ruling bids out leaves this much room: with very high
# good prices, the bound and a reduced price are two large numbers that nearly cancel.
ROUNDING = 1e-12
SLACK = 1e-11  # How far a check lets two ways of adding up one bound differ.


@inline
def cutoff(revenue: float, step: float) -> float:
    """A node whose bound is at most this holds nothing better than `revenue`."""
    return max(revenue * (1 + TOLERANCE), (revenue + step) * (1 - TOLERANCE))


@kernel
def cutoff_of(revenue: float, step: float) -> float:
    """`cutoff`, for callers in Python."""
    return cutoff(revenue, step)


@inline
def _is_multiple(price: float, step: float) -> bool:
    return bool(abs(price - np.rint(price / step) * step) <= 1e-13 * price)


@kernel
def price_step(prices: Floats) -> float:
    """An amount that every price is a whole multiple of, or 0. Revenues differ by at least that.

    This is Euclid's algorithm in floating point, so its answer is checked.
    """
    step = 0.0
    for price in prices:
        if step == 0.0:
            step = price
        elif not _is_multiple(price, step):
            noise = 1e-9 * max(price, step)
            larger, smaller = price, step
            while smaller > noise:
                larger, smaller = smaller, abs(larger - np.rint(larger / smaller) * smaller)
            if larger < 1e3 * noise:
                return 0.0
            step = prices[0] / max(np.rint(prices[0] / larger), 1.0)
    for price in prices:
        if not _is_multiple(price, step):
            return 0.0
    return step
