"""The rules of an auction, beyond what its bids say."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict

import attrs
import numpy as np

from bidboard.market.arrays import NO_BIDS, Floats, Ints
from bidboard.market.bids.arguments import sealed
from bidboard.market.bids.bid import MAX_PRICE, MAX_UNITS
from bidboard.market.bids.rule_table import BIDDER_LIMITS, LIMITS, POSITIONS, RULES
from bidboard.market.checks import check_number, flag
from bidboard.market.errors import InputError, unknown

Limits: TypeAlias = float | Mapping[Any, float | None] | Sequence[float | None] | Floats | None


class RuleOptions(TypedDict, total=False):
    """The rules that an auction may have, in any mix.

    They are keyword arguments of `Auction.with_rules`, `solve`, `bound`, `read` and `convert`. A
    [file](formats.md) can state them too, and the keywords or flags then amend what it says.

    Args:
        tender: Prices are costs, and every unit of every good is bought, exactly once, at the least
            total cost. A bid that costs nothing, or less, can win. The flag is `--tender`.
        supply: How many units there are of each good: a whole number up to 10¹². A good has one
            unit unless this says otherwise, but a bid for several units is refused until the supply
            is stated. The flag is `--supply seat=40`.
        reserves: The reserve price of one unit of each good. A bid below the sum for its goods
            cannot win, and in a tender a bid above that sum cannot. Reserves only bar bids: an
            unsold good adds nothing to the revenue. The flag is `--reserve seat=12`.
        bid_reserves: The reserve price of each bid as a whole, by its position. It has no flag.
        budgets: The most that each bidder's winning bids add up to, whatever it then pays. In a
            tender it is the most that a supplier is awarded, and a cost below zero counts as
            nothing. The flag is `--budget Ann=500`.
        max_lots: The most units that each bidder wins, of all goods together. The flag is
            `--max-lots Ann=3`.
        max_wins: The most bids that each bidder wins. The flag is `--max-wins Ann=2`.
        must_win: The positions, from 0, of bids that win at any price. The flag is `--must-win 4`.
        may_not_win: The positions of bids that lose. The flag is `--may-not-win 7`.

    The rules from `supply` to `max_wins` are limits, and a limit can be written in three ways:

    - One number holds for all, as in `max_wins=1`.
    - A mapping gives limits by name, and its key None stands for all the rest, as in
      `max_wins={"Ann": 2, None: 1}`. A value of None lifts a limit.
    - A list has one entry for each good, bid or bidder.

    On the command line, repeat the flag for each name. A flag without a name holds for all the
    rest, as in `--max-wins 1 --max-wins Ann=2`, and the value `none` lifts a limit.
    """

    tender: bool | None
    supply: Limits
    reserves: Limits
    bid_reserves: Limits
    budgets: Limits
    max_lots: Limits
    max_wins: Limits
    must_win: Iterable[int] | None
    may_not_win: Iterable[int] | None


Names: TypeAlias = Mapping[str, Sequence[Hashable]]  # Of each "good", "bid" and "bidder".


@attrs.frozen(kw_only=True, eq=False)
class Rules:
    """An auction's rules, by the numbers of its goods, bids and bidders.

    NaN marks a limit that is not stated, and None a whole list of them. A good whose supply is not
    stated has one unit.
    """

    tender: bool = False
    supply: Floats | None = None
    reserves: Floats | None = None
    bid_reserves: Floats | None = None
    budgets: Floats | None = None
    max_lots: Floats | None = None
    max_wins: Floats | None = None
    must_win: Ints = NO_BIDS
    may_not_win: Ints = NO_BIDS

    def stated(self) -> list[str]:
        """The names of the rules that there are."""
        if self is NO_RULES:
            return []
        listed = [name for name in POSITIONS if len(getattr(self, name))]
        limits = [name for name in LIMITS if getattr(self, name) is not None]
        return ["tender"] * self.tender + limits + listed

    def amended(self, options: RuleOptions, names: Names) -> "Rules":
        """What the options do not mention stays."""
        changes: dict[str, Any] = {}
        for rule, given in options.items():
            if given is None:
                continue
            if RULES[rule].kind == "switch":
                changes[rule] = flag(rule, given)
            elif rule in LIMITS:
                changes[rule] = _limits(rule, getattr(self, rule), given, names[RULES[rule].scope])
            else:
                changes[rule] = _positions(rule, getattr(self, rule), given, len(names["bid"]))
        return attrs.evolve(self, **changes)


NO_RULES = Rules()


def _limits(rule: str, old: Floats | None, given: Any, names: Sequence[Hashable]) -> Floats | None:
    what = RULES[rule].scope
    limits = np.full(len(names), np.nan) if old is None else old.copy()
    if isinstance(given, Mapping):
        if None in given:
            limits[:] = _limit(rule, rule, given[None])
        named = [name for name in given if name is not None]
        for name, number in zip(named, _numbers_of(rule, named, names), strict=True):
            limits[number] = _limit(rule, f"{rule} of {what} {name!r:.40}", given[name])
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes):
        if len(listed := list(given)) != len(names):
            raise InputError(f"{rule} lists {len(listed)} values for {len(names)} {what}s")
        for number, (name, value) in enumerate(zip(names, listed, strict=True)):
            stated = None if value != value else value  # A list of floats has NaN for None.
            limits[number] = _limit(rule, f"{rule} of {what} {name!r:.40}", stated)
    else:
        limits[:] = _limit(rule, rule, given)
    return None if np.isnan(limits).all() else sealed(limits)


def _limit(rule: str, place: str, value: Any) -> float:
    if value is None or (rule in BIDDER_LIMITS and value == math.inf):
        return math.nan
    if RULES[rule].kind == "money":
        check_number(place, value, 0, MAX_PRICE)
        return float(value)
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    check_number(place, whole, 0, MAX_UNITS, whole=True)
    return float(whole)


def _numbers_of(rule: str, wanted: list[Hashable], names: Sequence[Hashable]) -> list[int]:
    """A name that is a number may be given as text, and the other way round."""
    exact = {name: number for number, name in enumerate(names)}
    written = {} if exact.keys() >= set(wanted) else {str(name): n for name, n in exact.items()}
    for name in wanted:
        if name not in exact and str(name) not in written:
            raise InputError(f"{rule}: {unknown(RULES[rule].scope, str(name)[:60], written)}")
    return [exact[name] if name in exact else written[str(name)] for name in wanted]


def _positions(rule: str, old: Ints, given: Any, n_bids: int) -> Ints:
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | Mapping):
        raise InputError(f"{rule} must list the positions of bids, not {given!r:.40}")
    listed = list(given)
    for position in listed:
        check_number(f"a bid's position in {rule}", position, 0, n_bids - 1, whole=True)
    return sealed(np.union1d(old, np.array(listed, np.int32)).astype(np.int32))
