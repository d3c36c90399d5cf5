"""Follows a witness through a folding, step by step, with no use of the rules that made it.

After each step the witness must still be an allocation, and earn no less.
"""

import math

import numpy as np

from bidboard.agents.solving.presolve.folding import Folding
from bidboard.agents.solving.presolve.ledger import FALLS_BACK, OUTBIDS
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.tolerance import slack
from bidboard.market.allocation import checked_winners
from bidboard.market.arrays import Ints
from bidboard.market.errors import AuditError, InputError
from bidboard.market.problem import Problem, numbers

DEEDS = ("dropping outbid rivals", "replacing a bid and its rivals", "joining twins")  # By kind.


def follow(problem: Problem, witness: Witness, folding: Folding) -> Ints:
    """The witness among the bids of the folded problem."""
    follower = _Follower(folding, witness)
    for step in range(folding.ledger.at.n_steps):
        follower.take(step)
    share = numbers(np.isin(folding.bids, list(follower.held)))
    promised = folding.offset + math.fsum(folding.problem.prices[share].tolist())
    try:
        checked_winners(folding.problem.starts, folding.problem.goods, share)
        winners = checked_winners(problem.starts, problem.goods, folding.unfolded(share))
    except InputError as error:
        raise AuditError(f"folding lets rivals win together: {error}", "presolve") from None
    earned, room = math.fsum(problem.prices[winners].tolist()), slack(promised, witness.step)
    if promised < witness.revenue - room or abs(earned - promised) > room:
        amounts = f"{promised:.15g} once folded, and {earned:.15g} once unfolded"
        raise AuditError(f"it earned {witness.revenue:.15g}, then {amounts}", "presolve")
    return share


class _Follower:
    """The witness as each step of a folding changes it. `held` has its bids."""

    def __init__(self, folding: Folding, witness: Witness) -> None:
        self.held: set[int] = set()
        self._ledger, self._unit = folding.ledger, folding.unit
        self._room = slack(witness.revenue, witness.step)
        self._owners: dict[int, int] = {}
        for bid in witness.bids.tolist():
            self._let_in(bid)

    def take(self, step: int) -> None:
        ledger = self._ledger
        kind, centre = int(ledger.kinds[step]), int(ledger.centres[step])
        gone = ledger.gone[ledger.gone_starts[step] : ledger.gone_starts[step + 1]]
        lost = self.held.intersection(gone.tolist())
        made = range(ledger.made_starts[step], ledger.made_starts[step + 1])
        gain = -sum(self._put_out(bid) for bid in lost)
        if kind == FALLS_BACK:
            heirs = [bid for bid in made if lost.issuperset(self._members(bid))]
            gain += self._price(centre)
            gain += self._let_in(max(heirs, key=self._price)) if heirs else 0.0
        elif lost:
            gain += self._let_in(centre if kind == OUTBIDS else made[0])
        if gain < -self._room:
            raise AuditError(f"{DEEDS[kind]} costs it {-gain:.15g}", "presolve")

    def _let_in(self, bid: int) -> float:
        """Returns its price, less those of the bids that it puts out."""
        goods = self._goods(bid)
        rivals = {self._owners[good] for good in goods if good in self._owners}
        gain = self._price(bid) - sum(self._put_out(rival) for rival in rivals)
        self.held.add(bid)
        self._owners.update(dict.fromkeys(goods, bid))
        return gain

    def _put_out(self, bid: int) -> float:
        self.held.remove(bid)
        for good in self._goods(bid):
            self._owners.pop(good, None)
        return self._price(bid)

    def _price(self, bid: int) -> float:
        return float(self._ledger.problem.prices[bid]) * self._unit

    def _goods(self, bid: int) -> list[int]:
        problem = self._ledger.problem
        return list(problem.goods[problem.starts[bid] : problem.starts[bid + 1]].tolist())

    def _members(self, bid: int) -> list[int]:
        starts = self._ledger.member_starts
        return list(self._ledger.members[starts[bid] : starts[bid + 1]].tolist())
