"""When no allocation keeps the rules, the status is "infeasible" and `cause` says why.

- If the bids that must win conflict with each other or are barred, `cause` names them.
- If a tender has too little on offer of some goods, `cause` names those, and `unoffered` lists
  them.
- Otherwise every good is on offer, but the offers do not fit together. `cause` then names a few
  conditions that no choice of bids can meet, whatever happens to all the others.

These conditions can be goods with their quantities, bidders' limits, bids that exclude each other,
and bids that must win, may not win or miss their reserve. Each of them is needed: without any one,
the rest could be met. A tender can have several such causes, so solve it again after you mend one. A
list of more than ten entries shows the first ten and counts the rest.

Finding the conditions takes further solves, which a policy or role of your own also sees. They get 3
s plus five times the solve's seconds, within the time limit. If they end early, the cause is still
true but may list more than is needed, and the sentence ends with "(the search for a shorter list was
not finished)".
"""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from bidboard.agents.solving.optimum import Optimum
from bidboard.agents.solving.result import Result
from bidboard.agents.solving.solve_log import SolveLog
from bidboard.market.allocation import Allocation, barred_bids, supply_of
from bidboard.market.auction import Auction
from bidboard.market.errors import InputError
from bidboard.market.model import Model
from bidboard.market.problem import numbers

MOST_NAMED = 10


def result_for(
    auction: Auction, model: Model, found: Optimum, log: SolveLog, roles: list[str]
) -> Result:
    allocation, cause = Allocation(auction, () if found.winners is None else found.winners), None
    unoffered: tuple[Hashable, ...] = ()
    if found.status == "infeasible" and (cause := why_forced_bids_fail(auction)) is None:
        cause, unoffered = _why_unfilled(auction, model)
    return Result(
        status=found.status,
        allocation=allocation,
        **bounds_of(allocation, found.winners is not None, found.bound),
        nodes=log.nodes,
        switches=log.switches,
        handed=log.handed,
        roles={name: log.totals(name) for name in roles},
        races=found.races,
        faults=tuple(log.faults),
        good_prices=found.good_prices,
        cause=cause,
        unoffered=unoffered,
        seconds=log.seconds,
    )


def bounds_of(allocation: Allocation, complete: bool, value: float) -> dict[str, Any]:
    """A result's bounds, from one on the value: the revenue, or minus the cost."""
    if not allocation.auction.rules.tender:
        return {"upper_bound": value if complete else 0.0}
    upper = allocation.revenue if complete else math.inf
    return {"upper_bound": upper, "lower_bound": None if value == -math.inf else 0.0 - value}


def why_forced_bids_fail(auction: Auction) -> str | None:
    try:
        if len(auction.rules.must_win):
            Allocation(auction, auction.rules.must_win)
    except InputError as error:
        return f"the bids that must win cannot: {error}"
    return None


def _why_unfilled(auction: Auction, model: Model) -> tuple[str, tuple[Hashable, ...]]:
    """The cause, and the goods of which the bids that may win offer too little.

    If there are none, it takes further solves to say more. `auctioneer/conflict.py` makes them.
    """
    short = numbers(model.shortfall(np.append(model.accepted, numbers(model.open))) > 0)
    names = tuple(auction.good_names[good] for good in short.tolist())
    if not names:
        return "every lot is offered, but no bids fit together to buy each exactly", ()
    lots = listed([str(name)[:40] for name in names])
    who = "no bid that may win" if barred_bids(auction).any() else "nobody"
    several = (supply_of(auction)[short] > 1).any()
    return f"{who} offers {'enough of ' * bool(several)}{lots}", names


def listed(items: Sequence[str], last: str = ", ") -> str:
    """The first few, with `last` before the final one, or else with a count of the rest."""
    if len(items) > MOST_NAMED:
        return f"{', '.join(items[:MOST_NAMED])} and {len(items) - MOST_NAMED:,} more"
    return last.join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)
