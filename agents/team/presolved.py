"""An auction as the root of a tree of parts, and the way back to the user's bids."""

import math

import attrs
import numpy as np

from bidboard.agents.roles.local.greedy import best_greedy
from bidboard.agents.roles.local.packing import pack, weighted_scores
from bidboard.agents.team.presolve.audit import NO_AUDIT, WitnessAudit
from bidboard.agents.team.presolve.reduce import SCAN_WORK, presolve, unreduced
from bidboard.agents.team.splitting.components import components
from bidboard.agents.team.splitting.pieces import Known, pieces_of
from bidboard.blackboard.parts.part import Division
from bidboard.blackboard.parts.parts import Parts
from bidboard.blackboard.report import Branch
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import NO_BIDS, Floats, Ints
from bidboard.market.auction import Auction
from bidboard.market.jit.meter import Meter, unbudgeted
from bidboard.market.problem import all_bids, numbers, price_bound, problem_of

HURRIED_PRESOLVE = 20_000_000  # Units of work.
SOLVING = 4  # Solving small parts is no guess, so it may take this many times presolve's budget.
LABEL_WORK = 3  # For each edge.


@attrs.frozen(eq=False)
class WarmStart:
    allocation: Allocation | None
    good_prices: Floats | None


class Presolved:
    def __init__(
        self,
        auction: Auction,
        warm: WarmStart,
        reduce: bool,
        witness: Allocation | None,
        meter: Meter,
    ) -> None:
        """Runs before any agent has seen a board."""
        self.whole = problem_of(auction)
        self._warm = warm
        # Last round's prices say more about which bids matter than a hurried presolve can.
        thorough = max(HURRIED_PRESOLVE, 2 * SCAN_WORK * len(self.whole.goods))
        hurried = warm.good_prices is not None and meter.budget < thorough
        allowance = meter.capped(meter.budget / 4) if hurried else meter
        audit = NO_AUDIT if witness is None else WitnessAudit(self.whole, witness.winners)
        reduction = presolve if reduce else unreduced
        self._fixed, self._left = reduction(self.whole, allowance, audit)
        groups = self._set_small_parts_aside(allowance) if reduce else []
        self._fixed_revenue = math.fsum(self.whole.prices[self._fixed].tolist())
        self.parts = Parts(self._left.problem, audit.witness(self._fixed, self._left))
        meter.spend(4 * len(self.whole.goods))
        board = self.parts.board
        if warm.allocation is not None and len(board.alive):
            board.offer(best_greedy(board.problem, meter, board.alive, (0.5,)))
        if warm.allocation and len(board.problem.prices):
            board.offer(self._repaired(warm.allocation, meter))
        if warm.good_prices is not None:
            board.offer_prices(self._with_dummies(warm.good_prices)[self._left.goods])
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
        return self._fixed_revenue + root.revenue, self._fixed_revenue + root.bound

    def winners(self) -> Ints:
        # Presolve may have dropped bids of the warm start, which can then still be the better.
        if self._warm.allocation and self._warm.allocation.revenue > self.totals()[0]:
            return np.array(self._warm.allocation.winners, np.int32)
        return np.concatenate([self._fixed, self._left.bids[self.parts.root.winners()]])

    def good_prices(self, n_goods: int) -> Floats | None:
        if (known := self.parts.good_prices()) is None:
            return None
        prices = np.zeros(self.whole.n_goods)
        prices[self._left.goods] = known
        return prices[:n_goods]

    def _set_small_parts_aside(self, presolving: Meter) -> list[Ints]:
        """Their winners are sure. Returns the bids of each part that is left."""
        problem = self._left.problem
        meter = unbudgeted(presolving).capped(SOLVING * presolving.budget)
        if meter.exhausted or LABEL_WORK * len(problem.goods) > presolving.budget:
            return []
        sure, groups = components(problem, all_bids(problem), meter)
        self._fixed = np.append(self._fixed, self._left.bids[sure])
        if len(sure):
            kept = np.sort(np.concatenate([NO_BIDS, *groups]))
            self._left = self._left.only(kept, meter)
            groups = [np.searchsorted(kept, group).astype(np.int32) for group in groups]
        return groups

    def _repaired(self, allocation: Allocation, meter: Meter) -> Ints:
        """The allocation's bids that presolve has left, and greedy ones on the goods that they leave."""
        won = np.zeros(len(self.whole.prices), np.bool_)
        won[list(allocation.winners)] = True
        bids = all_bids(self._left.problem)
        scores = weighted_scores(self._left.problem, bids, 0.5)
        return pack(self._left.problem, meter, bids, scores, numbers(won[self._left.bids]))

    def _with_dummies(self, real_prices: Floats) -> Floats:
        """Given the real goods' prices, an XOR dummy is worth the best reduced price in its group."""
        whole = self.whole
        prices = np.zeros(whole.n_goods)
        prices[: len(real_prices)] = real_prices
        bids = numbers(whole.sizes > 0)
        _, reduced = price_bound(whole, bids, prices)
        last_goods = whole.goods[whole.starts[bids + 1] - 1]
        grouped = (last_goods >= len(real_prices)) & (reduced > 0)
        np.maximum.at(prices, last_goods[grouped], reduced[grouped])
        return prices
