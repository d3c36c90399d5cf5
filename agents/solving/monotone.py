"""Winner-price monotonicity, after Fukuta and Ito: the last step of every solve.

No loser may have bid more for a subset of a winner's goods, unless its own XOR group stops it from
winning. Each such loser takes the winner's place, and bids on unsold goods are let in. The revenue
rises with every step, so this ends.
"""

import numpy as np

from bidboard.market.arrays import Flags, Ints
from bidboard.market.jit import inline, kernel
from bidboard.market.multiunit import MultiUnit, take_in_order
from bidboard.market.problem import Problem, bundle, numbers

UNSOLD = -1
BLOCKED = -2


def finishing_seconds(problem: Problem) -> float:
    """The time to set aside for stopping the agents and for `make_monotone`."""
    return 5e-4 + 4e-8 * (
        len(problem.goods) if isinstance(problem, MultiUnit) else len(problem.prices)
    )


def make_monotone(problem: Problem, n_real: int, winners: Ints) -> Ints:
    """Goods from `n_real` up are dummies. With several units, bids that still fit are let in."""
    if isinstance(problem, MultiUnit):
        return take_in_order(problem, np.append(winners, numbers(problem.prices > 0)))
    won = np.zeros(len(problem.prices), np.bool_)
    _make_monotone(problem, n_real, winners, won, np.full(problem.n_goods, UNSOLD, np.int32))
    return numbers(won)


@inline
def _assign(problem: Problem, bid: int, owner: Ints, to: int) -> None:
    for good in bundle(problem, bid):
        owner[good] = to


@inline
def _sole_rival(problem: Problem, n_real: int, bid: int, owner: Ints) -> int:
    """The winner that holds all of a bid's real goods, or UNSOLD if they are free, or BLOCKED."""
    goods = bundle(problem, bid)
    rival = owner[goods[0]]
    for good in goods:
        if owner[good] != rival and (good < n_real or owner[good] != UNSOLD):
            return BLOCKED
    return int(rival)


@kernel
def _make_monotone(problem: Problem, n_real: int, winners: Ints, won: Flags, owner: Ints) -> None:
    for bid in winners:
        won[bid] = True
        _assign(problem, bid, owner, bid)
    n_bids = len(won)
    bid = unchanged = 0
    while unchanged < n_bids:
        unchanged += 1
        if problem.prices[bid] > 0 and problem.starts[bid] < problem.starts[bid + 1]:
            rival = _sole_rival(problem, n_real, bid, owner)
            if rival == UNSOLD or (rival >= 0 and problem.prices[bid] > problem.prices[rival]):
                if rival >= 0:
                    won[rival] = False
                    _assign(problem, rival, owner, UNSOLD)
                won[bid] = True
                _assign(problem, bid, owner, bid)
                unchanged = 0
        bid = bid + 1 if bid + 1 < n_bids else 0
