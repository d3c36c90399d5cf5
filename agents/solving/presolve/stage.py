"""One pass of presolve over a problem, and the ways between that problem and what is left of it."""

import math

import attrs
import numpy as np

from bidboard.agents.solving.presolve.folding import Folding
from bidboard.agents.solving.presolve.restriction import Restriction
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.multiunit import MultiUnit, as_multi_unit
from bidboard.market.problem import Problem


@attrs.frozen(eq=False)
class Stage:
    """One pass of presolve over a problem.

    Of `whole`, the bids `fixed` are sure to win, and `left` is open. That may then be folded.
    """

    whole: Problem
    fixed: Ints
    left: Restriction
    folding: Folding | None = None

    def offset(self) -> float:
        """What an allocation of the whole earns above its share of what is left."""
        folded = self.folding.offset if self.folding else 0.0
        return math.fsum(self.whole.prices[self.fixed].tolist()) + folded

    def winners(self, share: Ints) -> Ints:
        bids = self.folding.unfolded(share) if self.folding else share
        return np.concatenate([self.fixed, self.left.bids[bids]])

    def origins(self, bids: Ints) -> Ints:
        """The whole's numbers for bids of what is left. One that folding made up has none."""
        if self.folding:
            bids = self.folding.bids[bids]
        return self.left.bids[bids[bids < len(self.left.bids)]]

    def share_of(self, won: Flags) -> Flags:
        """As much of an allocation of the whole as is left."""
        kept = won[self.left.bids]
        return self.folding.folded(kept) if self.folding else kept

    def good_prices(self, known: Floats) -> Floats:
        prices, known = np.zeros(self.whole.n_goods), known / self._units_in_one()
        prices[self.left.goods] = self.folding.unfolded_prices(known) if self.folding else known
        return prices

    def prices_left(self, prices: Floats) -> Floats:
        """The other way, if nothing is folded."""
        return prices[self.left.goods] * self._units_in_one()

    def _units_in_one(self) -> Floats | float:
        """About how many of the whole's units of each good make one of what is left."""
        if not isinstance(self.whole, MultiUnit):
            return 1.0
        return self.whole.supply[self.left.goods] / as_multi_unit(self.left.problem).supply
