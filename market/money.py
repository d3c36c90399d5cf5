"""The terminal, the demo's page and CSV files of results all write money in the same way.

An amount keeps its cents and up to 14 digits in all, as in `790.10` or `0.125`. It loses the stray
last digits that floating-point sums add. A longer amount, such as a third of 100, is shown as
`33.3333` but saved in full. A whole amount is shown as `1020`, and saved in CSV as `1020.0`.
"""

import math
from collections.abc import Iterable
from decimal import Decimal

# The demo's page follows the same rules, in `money` of common.js.
_WRITTEN = 14  # An amount with more significant digits than this was calculated, and not written.
_TIDIED = 12  # With more than these, many an amount would be close to a written one by chance.
_SHOWN = 6  # So many are shown of a calculated amount, and never less than its cents.


def tidied(amount: float, scale: float = 0.0) -> float:
    """790.1 for 790.0999999999999: the written amount that this one is, but for rounding.

    A difference of large sums is off by the last digits of those sums, whose size is its `scale`.
    """
    scale = max(abs(amount), scale)
    if not 0 < scale < math.inf:
        return amount + 0.0
    written = round(amount, _decimals(scale, _TIDIED))
    return (written if abs(written - amount) <= 4 * math.ulp(scale) else amount) + 0.0


def money(amount: float, *, cents: bool = False, exact: bool = False) -> str:
    """Such as 1020, 790.10 or 0.125. With `cents`, a whole amount has them too.

    A calculated amount, such as a third of 100, is cut to 33.3333 unless it is to be `exact`.
    """
    amount = tidied(float(amount))
    if amount and not 1e-9 <= abs(amount) < 1e21:
        return repr(amount) if exact else f"{amount:.{_SHOWN}g}"
    if amount and not exact and amount != round(amount, _decimals(amount, _WRITTEN)):
        amount, cents = round(amount, _decimals(amount, _SHOWN)), True
    whole, _, fraction = f"{Decimal(repr(amount)):f}".partition(".")
    fraction = fraction.rstrip("0")
    return f"{whole}.{fraction:0<2}" if fraction or cents else whole


def money_column(amounts: Iterable[float]) -> list[str]:
    """If one amount has cents, the whole ones show theirs too."""
    listed = list(amounts)
    cents = any("." in money(amount) for amount in listed)
    return [money(amount, cents=cents) for amount in listed]


def _decimals(amount: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(abs(amount))), 2)
