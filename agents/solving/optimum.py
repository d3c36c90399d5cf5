"""The best allocation of a `Model`, from what the team finds for a packing problem."""

import math
from collections.abc import Awaitable, Callable, Mapping
from typing import TypeAlias

import attrs
import numpy as np

from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.solving.monotone import make_monotone
from bidboard.agents.solving.presolved import Presolved, WarmStart
from bidboard.agents.solving.result import Status
from bidboard.agents.solving.solve_log import SolveLog
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.model import Model
from bidboard.market.multiunit import MultiUnit, repriced, take_in_order
from bidboard.market.problem import Problem

# Sets the team to a problem, from a start and with a witness, until the last argument says enough.
Pack: TypeAlias = Callable[
    [Problem, WarmStart, Ints | None, Callable[[Presolved], bool]],
    Awaitable[tuple[Status, Presolved]],
]


@attrs.frozen(kw_only=True, eq=False)
class Optimum:
    """The best allocation that the team found for a model, and a bound on all others.

    `winners` is None if no allocation is known. None has a value above `bound`.
    """

    status: Status
    winners: Ints | None = None
    value: float = -math.inf
    bound: float = -math.inf
    good_prices: Floats | None = None
    races: Mapping[str, int] = attrs.Factory(dict)


INFEASIBLE = Optimum(status="infeasible")


@attrs.frozen(kw_only=True, eq=False)
class Order:
    """What the team is asked for, and by when."""

    pack: Pack
    clock: Clock
    log: SolveLog
    deadline: float
    gap: float
    warm: WarmStart
    witness: Ints | None
    shown: bool = True  # Its progress is that of the whole auction.


def still_winning(problem: Problem, winners: Ints | None) -> Ints | None:
    """Those bids of an allocation that can still win."""
    if winners is None:
        return None
    bids = winners[problem.prices[winners] > 0]
    return take_in_order(problem, bids) if isinstance(problem, MultiUnit) else bids


async def sell(model: Model, left: Problem, fitting: Flags, order: Order) -> Optimum:
    """`left` and `fitting` are the model's remainder."""
    problem, sure = repriced(left, left.prices * fitting), model.value_of(model.accepted)

    def close_enough(presolved: Presolved) -> bool:
        revenue, bound = presolved.totals()
        order.log.progress(sure + revenue, sure + bound)
        return order.gap > 0 and bound - revenue <= order.gap * abs(sure + bound)

    warm = attrs.evolve(order.warm, winners=still_winning(problem, order.warm.winners))
    witness = still_winning(problem, order.witness)
    status, presolved = await order.pack(problem, warm, witness, close_enough)
    winners = make_monotone(problem, model.n_real, presolved.winners())
    winners = np.union1d(model.accepted, winners) if len(model.accepted) else winners
    value = model.value_of(winners)
    bound = value if status == "optimal" else max(sure + presolved.totals()[1], value)
    order.log.progress(value, bound)
    return Optimum(
        status=status,
        winners=winners,
        value=value,
        bound=bound,
        good_prices=presolved.good_prices(model.n_real),
        races=dict(presolved.parts.race_endings()),
    )
