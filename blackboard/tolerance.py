"""What `optimal` means.

Where prices have a step, and doubles can tell one step from the next, no allocation earns more than
the revenue. Otherwise none earns more than `1 + TOLERANCE` times it.

Of the step above the revenue, the cutoff takes half or more, and leaves the rest to rounding. A
check allows a quarter, so it sees the loss of a step and lets a true claim pass.

That room is enough because `rounding.py` adds bounds up with compensation. With bundles of up to k
goods, a bound is off by at most about (k + 4) * 2**-53 of itself, and bounds above 7e13 are raised
by up to 2**-48 of themselves. With whole prices, that covers the worst case for k <= 28, and for
larger bundles while k times the revenue is below about 2**52. Prices with decimals also round as
they add up, which is covered while the winners times the revenue in steps is below 2**52.
"""

import numpy as np

from bidboard.market.arrays import Floats
from bidboard.market.jit import helper, inline, kernel
from bidboard.market.rounding import LAST_PLACES, UNIT

TOLERANCE = 1e-9
# The share of a bound that rounding may cost. Ruling bids out leaves this much room: with very high
# good prices, the bound and a reduced price are two large numbers that nearly cancel.
ROUNDING = 1e-12
SLACK = 1e-11  # How far a check lets two ways of adding up one bound differ, at the most.
MOST_WHOLE = 2.0**52  # Below this, whole prices add up exactly, and a double holds half a step.
MOST_STEPS = 2.0**43  # Other prices round as they add up, so they need more room.
DECIMALS = 6


@inline
def _is_exact(revenue: float, step: float) -> bool:
    whole = step >= 1 and step == np.floor(step)
    return bool(revenue < MOST_STEPS * step or (whole and revenue < MOST_WHOLE))


@kernel
def tolerance_at(revenue: float, step: float) -> float:
    """The share by which an allocation may beat an optimal `revenue`."""
    return 0.0 if _is_exact(revenue, step) else TOLERANCE


@inline
def cutoff(revenue: float, step: float) -> float:
    """A node whose bound is at most this holds nothing better than `revenue`."""
    if _is_exact(revenue, step):
        return revenue + (step - min(TOLERANCE * (revenue + step), step / 2))
    return revenue * (1 + TOLERANCE)


@kernel
def cutoff_of(revenue: float, step: float) -> float:
    """`cutoff`, for callers in Python."""
    return cutoff(revenue, step)


@inline
def beats(amount: float, revenue: float, step: float) -> bool:
    """Whether an allocation that earns `amount` shows that `revenue` is not optimal."""
    if amount * (1 - SLACK) > revenue * (1 + TOLERANCE):
        return True
    return _is_exact(revenue, step) and amount > revenue + step / 2


@kernel
def beats_of(amount: float, revenue: float, step: float) -> bool:
    """`beats`, for callers in Python."""
    return beats(amount, revenue, step)


def exceeds(amount: float, other: float, step: float) -> bool:
    """`beats`, for amounts of either sign."""
    return beats_of(abs(other) + (amount - other), abs(other), step)


def slack(amount: float, step: float) -> float:
    """How far a check lets two ways of adding up `amount` differ."""
    if tolerance_at(amount, step):
        return SLACK * amount
    return min(SLACK * amount, max(step / 4, 2 * LAST_PLACES * amount))


@kernel
def price_step(prices: Floats) -> float:
    """An amount that every positive price is a whole multiple of, or 0.

    Revenues differ by at least that.
    """
    highest = 0.0
    for price in prices:
        highest = max(highest, price)
    scale = 1.0
    for decimals in range(DECIMALS + 1):
        if decimals and highest * scale > 8 * MOST_STEPS:
            break  # Any double would pass for a decimal.
        divisor = _common_divisor(prices, scale, 8 * UNIT if decimals else 0.0)
        # Every huge double is whole, even one that was rounded from a multiple of something else.
        if divisor and (highest < MOST_WHOLE or highest < MOST_STEPS * divisor):
            return divisor / scale
        scale *= 10
    return _rounded_divisor(prices)


@helper
def _common_divisor(prices: Floats, scale: float, noise: float) -> float:
    """Of the scaled prices, if all are whole; or else 0. The remainder of two doubles is exact."""
    divisor = 0.0
    for price in prices:
        whole = np.rint(price * scale)
        if price > 0 and not abs(price * scale - whole) <= noise * whole:
            return 0.0
        while whole > 0 and divisor != 1:
            divisor, whole = whole, np.fmod(divisor, whole)
    return divisor


@inline
def _is_multiple(price: float, step: float) -> bool:
    return bool(price <= 0 or abs(price - np.rint(price / step) * step) <= 1e-13 * price)


@helper
def _rounded_divisor(prices: Floats) -> float:
    """Euclid's algorithm on prices that were rounded, such as thirds, so its answer is checked."""
    step = first = 0.0
    for price in prices:
        if step == 0.0:
            step = first = max(price, 0.0)
        elif not _is_multiple(price, step):
            noise = 1e-9 * max(price, step)
            larger, smaller = price, step
            while smaller > noise:
                larger, smaller = smaller, abs(larger - np.rint(larger / smaller) * smaller)
            if larger < 1e3 * noise:
                return 0.0
            step = first / max(np.rint(first / larger), 1.0)
    for price in prices:
        if not _is_multiple(price, step):
            return 0.0
    return step
