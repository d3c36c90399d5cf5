"""An auction as the root of a tree of parts, and the way back to the user's bids."""

import math

import attrs
import numpy as np

from bidboard.agents.roles.local.greedy import best_greedy
from bidboard.agents.roles.local.packing import pack, weighted_scores
from bidboard.agents.solving.presolve.audit import NO_AUDIT, Audit, WitnessAudit
from bidboard.agents.solving.presolve.folding import fold
from bidboard.agents.solving.presolve.multiunit import simplified
from bidboard.agents.solving.presolve.reduce import SCAN_WORK, presolve, unreduced
from bidboard.agents.solving.presolve.restriction import Restriction
from bidboard.agents.solving.presolve.stage import Stage
from bidboard.agents.solving.splitting.components import components
from bidboard.agents.solving.splitting.pieces import Known, pieces_of
from bidboard.blackboard.parts.part import Division
from bidboard.blackboard.parts.parts import Parts
from bidboard.blackboard.report import Branch
from bidboard.blackboard.tuning import Tuning
from bidboard.market.arrays import NO_BIDS, Floats, Ints
from bidboard.market.jit.meter import Meter, unbudgeted
from bidboard.market.multiunit import MultiUnit, with_best_singles
from bidboard.market.problem import Problem, all_bids, numbers, price_bound

HURRIED_PRESOLVE = 20_000_000  # Units of work.
SOLVING = 4  # Solving small parts is no guess, so it may take this many times presolve's budget.
LABEL_WORK = 3  # For each edge.


@attrs.frozen(eq=False)
class WarmStart:
    """What a solve may start from: an allocation, and a guess at the real goods' prices."""

    winners: Ints | None = None
    good_prices: Floats | None = None


COLD = WarmStart()


class Presolved:
    """A problem after presolve: the `parts` that are left to solve, and the way back to `whole`."""

    def __init__(
        self,
        whole: Problem,
        warm: WarmStart,
        reduce: bool,
        witness: Ints | None,
        tuning: Tuning,
        meter: Meter,
    ) -> None:
        """Runs before any agent has seen a board."""
        self.whole = whole
        self._warm = warm
        # Last round's prices say more about which bids matter than a hurried presolve can.
        thorough = max(HURRIED_PRESOLVE, 2 * SCAN_WORK * len(self.whole.goods))
        hurried = warm.good_prices is not None and meter.budget < thorough
        allowance = meter.capped(meter.budget / 4) if hurried else meter
        audit = NO_AUDIT if witness is None else WitnessAudit(whole, witness)
        self._stages: list[Stage] = []
        groups: list[Ints] = []
        problem = whole
        if isinstance(whole, MultiUnit):
            self._stages.append(first := Stage(whole, *simplified(whole, meter)))
            problem, audit = first.left.problem, audit.beyond(first.fixed, first.left, None)
        if reduce:
            audit, groups = self._reduce(problem, allowance, audit)
        else:
            self._stages.append(Stage(problem, *unreduced(problem, allowance, audit)))
        last = self._stages[-1]
        self._offset = math.fsum(stage.offset() for stage in self._stages)
        self.parts = Parts(last.left.problem, audit.witness(last.fixed, last.left), tuning)
        meter.spend(4 * len(self.whole.goods))
        board = self.parts.board
        if warm.winners is not None and len(board.alive):
            board.offer(best_greedy(board.problem, meter, board.alive, (0.5,)))
        if warm.winners is not None and len(warm.winners) and len(board.problem.prices):
            board.offer(self._repaired(warm.winners, meter))
        if warm.good_prices is not None:
            prices = self._with_dummies(warm.good_prices)
            for stage in self._stages:
                prices = stage.prices_left(prices)
            board.offer_prices(prices)
            board.warm = True
        known = Known(self.parts.root.bids, board.winners, board.prices)
        self._pieces = pieces_of(board.problem, groups, known, meter) if len(groups) > 1 else []

    def begin(self) -> None:
        """Make the root's split, on the trio thread, so that observers hear of it."""
        parts, root = self.parts, self.parts.board.tree.root
        if self._pieces and not root.closed:
            parts.divide(parts.root, root, [Division(Branch(), NO_BIDS, self._pieces)])
        parts.review(parts.root)
        self._pieces = []

    def totals(self) -> tuple[float, float]:
        """The revenue and the upper bound of the whole auction."""
        root = self.parts.root
        return self._offset + root.revenue, self._offset + root.bound

    def winners(self) -> Ints:
        # Presolve may have dropped bids of the warm start, which can then still be the better.
        start = self._warm.winners
        if start is not None and math.fsum(self.whole.prices[start].tolist()) > self.totals()[0]:
            return start
        winners = self.parts.root.winners()
        for stage in reversed(self._stages):
            winners = stage.winners(winners)
        return winners

    def origins(self, bids: Ints) -> Ints:
        """The whole auction's numbers for bids of the root, as far as they have any."""
        for stage in reversed(self._stages):
            bids = stage.origins(bids)
        return bids

    def good_prices(self, n_goods: int) -> Floats | None:
        if (prices := self.parts.good_prices()) is None:
            return None
        for stage in reversed(self._stages):
            prices = stage.good_prices(prices)
        return prices[:n_goods]

    def _reduce(self, problem: Problem, meter: Meter, audit: Audit) -> tuple[Audit, list[Ints]]:
        """Add stages until one is not folded. Returns its audit, and the bids of its parts."""
        several = isinstance(problem, MultiUnit)
        # Last round's good prices would not fit a folded problem.
        may_fold = not several and self._warm.good_prices is None
        while True:
            fixed, left = (unreduced if several else presolve)(problem, meter, audit)
            fixed, left, groups = _set_small_parts_aside(fixed, left, meter)
            folding = fold(left.problem, meter) if may_fold else None
            self._stages.append(Stage(problem, fixed, left, folding))
            if folding is None:
                return audit, groups
            problem, audit = folding.problem, audit.beyond(fixed, left, folding)

    def _repaired(self, winners: Ints, meter: Meter) -> Ints:
        """The allocation's bids that presolve has left, and greedy ones on the goods that they leave."""
        won = np.zeros(len(self.whole.prices), np.bool_)
        won[winners] = True
        for stage in self._stages:
            won = stage.share_of(won)
        problem = self.parts.board.problem
        bids = all_bids(problem)
        return pack(problem, meter, bids, weighted_scores(problem, bids, 0.5), numbers(won))

    def _with_dummies(self, real_prices: Floats) -> Floats:
        """Given the real goods' prices, an XOR dummy is worth the best reduced price in its group."""
        whole = self.whole
        prices = np.zeros(whole.n_goods)
        prices[: len(real_prices)] = real_prices
        bids = numbers(whole.sizes > 0)
        if isinstance(whole, MultiUnit):
            return with_best_singles(whole, bids, prices)
        _, reduced = price_bound(whole, bids, prices)
        last_goods = whole.goods[whole.starts[bids + 1] - 1]
        grouped = (last_goods >= len(real_prices)) & (reduced > 0)
        np.maximum.at(prices, last_goods[grouped], reduced[grouped])
        return prices


def _set_small_parts_aside(
    fixed: Ints, left: Restriction, presolving: Meter
) -> tuple[Ints, Restriction, list[Ints]]:
    """Their winners are sure. Also returns the bids of each part that is left."""
    problem = left.problem
    meter = unbudgeted(presolving).capped(SOLVING * presolving.budget)
    if meter.exhausted or LABEL_WORK * len(problem.goods) > presolving.budget:
        return fixed, left, []
    sure, groups = components(problem, all_bids(problem), meter)
    if not len(sure):
        return fixed, left, groups
    kept = np.sort(np.concatenate([NO_BIDS, *groups]))
    groups = [np.searchsorted(kept, group).astype(np.int32) for group in groups]
    return np.append(fixed, left.bids[sure]), left.only(kept, meter), groups
