"""What presolve has left of an auction."""

import attrs

from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, restrict


@attrs.frozen(eq=False)
class Restriction:
    """A problem, with the numbers that its bids and goods have in the whole."""

    problem: Problem
    bids: Ints
    goods: Ints

    def only(self, bids: Ints, meter: Meter, goods: Ints | None = None) -> "Restriction":
        if len(bids) == len(self.bids) and (goods is None or len(goods) == len(self.goods)):
            return self
        problem, goods = restrict(self.problem, bids, goods)
        meter.spend(3 * len(problem.goods) + 20 * len(bids))
        return Restriction(problem, self.bids[bids], self.goods[goods])
