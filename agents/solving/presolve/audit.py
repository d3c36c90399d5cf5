"""Follows a witness through presolve.

A reduction need only keep some optimal allocation, so it may drop the witness's bids. Each is then
replaced by kept bids that earn as much on its goods, found here in a way of its own. A bid that
has no such replacement was wrongly dropped.
"""

import math

import numpy as np

from bidboard.agents.solving.presolve.folding import Folding
from bidboard.agents.solving.presolve.folding_audit import follow
from bidboard.agents.solving.presolve.restriction import Restriction
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.tolerance import price_step, slack
from bidboard.market.arrays import Ints, offsets, segments
from bidboard.market.errors import AuditError, InputError
from bidboard.market.problem import Problem, as_winners, numbers


class Audit:
    """An audit with no witness, which checks nothing. Presolve tells it of each step."""

    def keeps(self, left: Restriction, kept: Ints, reduction: str) -> None:
        """All other bids are about to be dropped."""

    def replaces(self, left: Restriction, bid: int, heirs: Ints) -> None:
        """A bid is about to be dropped, since these bids earn as much on its goods."""

    def witness(self, fixed: Ints, left: Restriction) -> Witness | None:
        """Presolve has ended with these sure winners. Returns the witness in what is left."""
        return None

    def beyond(self, fixed: Ints, left: Restriction, folding: Folding | None) -> "Audit":
        """The audit of the next stage, which starts from what was left, folded or not."""
        return self


NO_AUDIT = Audit()


class WitnessAudit(Audit):
    """An audit that follows a witness, and raises `AuditError` at a step that makes it earn less."""

    def __init__(self, whole: Problem, winners: Ints, whose: str = "auction") -> None:
        self._whose = whose
        self._whole, self._step = whole, price_step(whole.prices)
        self._holds = np.zeros(len(whole.prices), np.bool_)
        self._holds[winners] = True
        self._holds &= whole.prices > 0

    def keeps(self, left: Restriction, kept: Ints, reduction: str) -> None:
        dropped = np.setdiff1d(numbers(self._holds[left.bids]), kept).astype(np.int32)
        if not len(dropped):
            return
        problem = left.problem
        outer = _outer_bids(problem, dropped, kept)
        for bid in dropped.tolist():
            heirs = _best_within(problem, kept[outer == bid])
            if self._loses(problem.prices[bid], problem.prices[heirs].sum()):
                cause = f"among the {reduction} is the {self._whose}'s bid {left.bids[bid]}"
                raise AuditError(f"{cause}, and no kept bids earn as much on its goods", "presolve")
            self._holds[left.bids[bid]], self._holds[left.bids[heirs]] = False, True

    def replaces(self, left: Restriction, bid: int, heirs: Ints) -> None:
        problem, name = left.problem, left.bids[bid]
        if not self._holds[name]:
            return
        goods = problem.goods[segments(problem.starts, heirs)].tolist()
        own = set(problem.goods[problem.starts[bid] : problem.starts[bid + 1]].tolist())
        earned = problem.prices[heirs].sum()
        if len(own.intersection(goods)) < len(goods) or self._loses(problem.prices[bid], earned):
            cause = f"the bids that replace the {self._whose}'s bid {name} cannot"
            raise AuditError(cause, "presolve")
        self._holds[name], self._holds[left.bids[heirs]] = False, True

    def witness(self, fixed: Ints, left: Restriction) -> Witness:
        share = numbers(self._holds[left.bids])
        winners = np.concatenate([fixed, left.bids[share]])
        try:
            as_winners(self._whole, winners)
        except InputError as error:
            raise AuditError(
                f"the sure winners conflict with the rest: {error}", "presolve"
            ) from None
        before, after = (math.fsum(self._whole.prices[bids]) for bids in (self._holds, winners))
        if self._loses(before, after):
            cause = f"with the sure winners it earns {after:.15g}, and not {before:.15g}"
            raise AuditError(cause, "presolve")
        return Witness.of(left.problem, share)

    def beyond(self, fixed: Ints, left: Restriction, folding: Folding | None) -> Audit:
        witness = self.witness(fixed, left)
        if folding is None:
            return WitnessAudit(left.problem, witness.bids, "reduced auction")
        share = follow(left.problem, witness, folding)
        return WitnessAudit(folding.problem, share, "folded auction")

    def _loses(self, before: float, after: float) -> bool:
        return after < before - slack(before, self._step)


def _outer_bids(problem: Problem, disjoint: Ints, bids: Ints) -> Ints:
    """For each of `bids`, the one of `disjoint` whose bundle contains its own, or -1."""
    if not len(bids):
        return bids
    sizes = np.diff(problem.starts)
    owners = np.full(problem.n_goods, -1, np.int32)
    owners[problem.goods[segments(problem.starts, disjoint)]] = np.repeat(disjoint, sizes[disjoint])
    by_edge, firsts = owners[problem.goods[segments(problem.starts, bids)]], offsets(sizes[bids])
    lowest = np.minimum.reduceat(by_edge, firsts[:-1])
    return np.where(lowest == np.maximum.reduceat(by_edge, firsts[:-1]), lowest, np.int32(-1))


def _best_within(problem: Problem, bids: Ints) -> Ints:
    """The dearest bid, or the dearest on each single good if those earn more together."""
    by_price = bids[np.argsort(-problem.prices[bids], kind="stable")]
    singles = by_price[problem.starts[by_price + 1] - problem.starts[by_price] == 1]
    _, first = np.unique(problem.goods[problem.starts[singles]], return_index=True)
    return max(by_price[:1], singles[first], key=lambda choice: problem.prices[choice].sum())
