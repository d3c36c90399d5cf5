"""An auction as independent parts, each with a board, and the way back to the user's bids."""

import math

import attrs
import numpy as np

from bidboard.agents.roles.local.greedy import best_greedy
from bidboard.agents.roles.local.packing import pack, weighted_scores
from bidboard.agents.team.features import features_of
from bidboard.agents.team.presolve.audit import NO_AUDIT, WitnessAudit
from bidboard.agents.team.presolve.part import Part
from bidboard.agents.team.presolve.reduce import SCAN_WORK, presolve, unreduced
from bidboard.agents.team.solve_log import SolveLog
from bidboard.blackboard.board import Board
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats, Ints
from bidboard.market.auction import Auction
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import all_bids, numbers, price_bound, problem_of

HURRIED_PRESOLVE = 20_000_000  # Units of work.


@attrs.frozen(eq=False)
class WarmStart:
    allocation: Allocation | None
    good_prices: Floats | None


class Parts:
    def __init__(
        self,
        auction: Auction,
        warm: WarmStart,
        reduce: bool,
        witness: Allocation | None,
        log: SolveLog,
        meter: Meter,
    ) -> None:
        """Runs on a thread, before any agent has seen a board."""
        self.whole = problem_of(auction)
        self._warm = warm
        # Last round's prices say more about which bids matter than a hurried presolve can.
        thorough = max(HURRIED_PRESOLVE, 2 * SCAN_WORK * len(self.whole.goods))
        hurried = warm.good_prices is not None and meter.budget < thorough
        allowance = meter.capped(meter.budget / 4) if hurried else meter
        audit = NO_AUDIT if witness is None else WitnessAudit(self.whole, witness.winners)
        reduction = presolve if reduce else unreduced
        self._fixed, self._parts = reduction(self.whole, allowance, audit)
        self._fixed_revenue = math.fsum(self.whole.prices[self._fixed].tolist())
        witnesses = audit.witnesses(self._fixed, self._parts)
        self.boards = [Board(p.problem, w) for p, w in zip(self._parts, witnesses, strict=True)]
        self.features = [features_of(part.problem) for part in self._parts]
        meter.spend(4 * len(self.whole.goods))
        prices = None if warm.good_prices is None else self._with_dummies(warm.good_prices)
        for part, board in zip(self._parts, self.boards, strict=True):
            # With several parts, the time may be up before the agents reach this one.
            if warm.allocation is not None or len(self._parts) > 1:
                board.offer(best_greedy(part.problem, meter, board.alive, (0.5,)))
            if warm.allocation:
                board.offer(self._repaired(warm.allocation, part, meter))
            if prices is not None:
                board.offer_prices(prices[part.goods])
                board.warm = True
            board.emit = log.emit if log.observed else None
        self._focus: Board | None = None
        self._elsewhere = self._sum(self.boards)

    @property
    def optimal(self) -> bool:
        return all(board.optimal for board in self.boards)

    def focus(self, number: int) -> Board:
        """Until the next call, only this part's board changes."""
        self._focus = self.boards[number]
        self._elsewhere = self._sum([board for board in self.boards if board is not self._focus])
        return self._focus

    def totals(self) -> tuple[float, float]:
        """The revenue and the upper bound of the whole auction."""
        revenue, bound = self._elsewhere
        if self._focus is None:
            return revenue, bound
        return revenue + self._focus.revenue, bound + self._focus.bound

    def winners(self) -> Ints:
        # Presolve may have dropped bids of the warm start, which can then still be the better.
        if self._warm.allocation and self._warm.allocation.revenue > self.totals()[0]:
            return np.array(self._warm.allocation.winners, np.int32)
        pairs = zip(self._parts, self.boards, strict=True)
        return np.concatenate([self._fixed, *(part.bids[board.winners] for part, board in pairs)])

    def good_prices(self, n_goods: int) -> Floats | None:
        if all(board.prices is None for board in self.boards):
            return None
        prices = np.zeros(self.whole.n_goods)
        for part, board in zip(self._parts, self.boards, strict=True):
            if board.prices is not None:
                prices[part.goods] = board.prices
        return prices[:n_goods]

    def _sum(self, boards: list[Board]) -> tuple[float, float]:
        revenue = sum(board.revenue for board in boards)
        return self._fixed_revenue + revenue, self._fixed_revenue + sum(b.bound for b in boards)

    def _repaired(self, allocation: Allocation, part: Part, meter: Meter) -> Ints:
        """The allocation's bids in this part, and greedy ones on the goods that they leave."""
        won = np.zeros(len(self.whole.prices), np.bool_)
        won[list(allocation.winners)] = True
        bids = all_bids(part.problem)
        scores = weighted_scores(part.problem, bids, 0.5)
        return pack(part.problem, meter, bids, scores, numbers(won[part.bids]))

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
