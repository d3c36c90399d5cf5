"""A search under a bound of one's own, compiled with numba. Is it tighter than TRV's?"""

import numba
import numpy as np

import bidboard


class TopUp(bidboard.roles.Search):
    """Raises the prices of goods until they pay for every free bid. Their sum is then a bound."""

    @staticmethod
    @numba.njit(nogil=True)
    def bound(problem, node, meter):
        good_prices = np.zeros(problem.n_goods)
        for bid in node.free:
            goods = problem.goods[problem.starts[bid] : problem.starts[bid + 1]]
            unpaid = problem.prices[bid]
            for good in goods:
                unpaid -= good_prices[good]
            for good in goods:
                good_prices[good] += max(unpaid, 0.0) / len(goods)
            meter.used[0] += 10 + 3 * len(goods)  # Its work, at about a nanosecond a unit.
        return node.revenue + good_prices.sum()


auction = bidboard.generate("L3", goods=40, bids=150, seed=1)
for name, role in ("TopUp", TopUp), ("trv", bidboard.roles.Trv):
    result = bidboard.solve(auction, roles=[role], policy="fixed", agents=2, clock="simulated")
    print(f"{name}: {result.status} at {result.revenue:.0f}, after {result.nodes} nodes")
