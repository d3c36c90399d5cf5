"""Why a tender cannot be filled: a few of its conditions that cannot be met together.

The search starts from all the conditions, and lifts a block of them at a time. The block stays
lifted only if a solve proves that the rest still cannot be met; otherwise its halves are tried in
turn. So the set is a true conflict whenever the search stops, and at its end each condition in it
is needed. This is Chinneck's deletion filter, and takes about k log n solves to find k of n.
"""

import collections
import functools

import attrs
import numpy as np

from bidboard.agents.auctioneer.solves import Solves
from bidboard.agents.solving.presolve.reduce import FEW_EDGES
from bidboard.agents.solving.result import Status
from bidboard.market.arrays import NO_BIDS, Flags, Ints
from bidboard.market.errors import InputError
from bidboard.market.jit.meter import Meter, new_meter
from bidboard.market.model import Model
from bidboard.market.multiunit import askers, repriced
from bidboard.market.problem import numbers, restrict

TRIAL_SHARES = 4  # One solve may take the time that is left, divided by this.


@attrs.frozen(eq=False)
class Conflict:
    """Conditions that no allocation meets, even if all others are lifted.

    Attributes:
        goods: The model's goods that keep their supply: lots, exclusive groups and bidders' limits.
        accepted: The bids that must win.
        barred: The bids that cannot win.
        bids: Those that matter, because they offer one of the lots or must win.
        irreducible: Whether the others were shown to be met once any one condition is lifted.
    """

    goods: Ints
    accepted: Ints
    barred: Ints
    bids: Ints
    irreducible: bool


async def conflict_in(model: Model, solves: Solves) -> Conflict:
    """The model must have been proved infeasible.

    There is a flag for each good and then for each bid, which is set while its condition holds.
    """
    n_goods, irreducible = model.problem.n_goods, True
    held = np.append(np.ones(n_goods, np.bool_), ~model.open & (model.problem.sizes > 0))
    # Lots are lifted last, so that no rule is blamed if the lots alone cannot be bought.
    lots, rules = np.split(numbers(held), [model.n_real])
    for conditions in rules, lots:
        blocks = collections.deque([conditions] if len(conditions) else [])
        while blocks and solves.time_left:
            rest, block = held.copy(), blocks.popleft()
            rest[block] = False
            if (status := await _trial(model, rest, solves)) == "infeasible":
                held = rest
            elif len(block) > 1:
                blocks += np.array_split(block, 2)
            else:
                irreducible &= status == "optimal"
        irreducible &= not blocks
    return _conflict(model, held, irreducible)


def _conflict(model: Model, held: Flags, irreducible: bool = False) -> Conflict:
    problem = model.problem
    kept, decided = np.split(held, [problem.n_goods])
    accepted = model.accepted[decided[model.accepted]]
    matters = np.zeros(len(decided), np.bool_)
    matters[askers(problem)[kept[problem.goods] & (problem.goods < model.n_real)]] = True
    barred = np.setdiff1d(numbers(decided & matters), accepted)
    matters[accepted] = True
    return Conflict(numbers(kept), accepted, barred, numbers(matters), irreducible)


async def _trial(model: Model, held: Flags, solves: Solves) -> Status:
    """The status is "optimal" if the conditions can be met."""
    build = functools.partial(_under, model, held)
    brief = len(model.problem.goods) <= FEW_EDGES
    relaxed = await solves.team.executor.call(build, new_meter(), brief)
    try:
        return (await solves.solve(relaxed, NO_BIDS, TRIAL_SHARES)).status
    except InputError:  # No role takes several units, which presolve had removed from the whole.
        return "stalled"


def _under(model: Model, held: Flags, meter: Meter) -> Model:
    """A tender with only these conditions. Every bid is free, so the first cover ends its solve."""
    conflict = _conflict(model, held)
    bids = np.setdiff1d(conflict.bids, conflict.barred)
    problem = restrict(model.problem, bids, conflict.goods)[0]
    meter.spend(500_000 + 50 * len(model.problem.goods))
    bound = np.diff(problem.starts) > 0  # A bid that must win may have no condition left to break.
    n_lots = int((conflict.goods < model.n_real).sum())
    relaxed = Model(repriced(problem, np.zeros(len(bids))), n_lots, bound, tender=True)
    return relaxed.fixing(numbers(bound & np.isin(bids, conflict.accepted)))
