"""The core: the bids that the board's prices favour. Finders that have prices look only there."""

import attrs
import numpy as np

from bidboard.agents.roles.contract import Features
from bidboard.blackboard.board import Board
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.tolerance import ROUNDING
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit import kernel
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, bundle, union

FEW_WINNERS = 150
COVER = 2  # Each priced good is in at least this many of a core's bids.


@attrs.frozen(kw_only=True, eq=False)
class CoreInput:
    """What a finder's job knows of the board."""

    alive: Ints
    reduced: Floats
    prices: Floats
    price_bound: float
    winners: Ints
    revenue: float
    step: float
    witness: Witness | None  # Only for the audit.

    @staticmethod
    def of(board: Board) -> "CoreInput | None":
        """None, if the board has no prices."""
        if board.prices is None or board.reduced is None:
            return None
        return CoreInput(
            alive=board.alive,
            reduced=board.reduced,
            prices=board.prices,
            price_bound=board.price_bound,
            winners=board.winners,
            revenue=board.revenue,
            step=board.step,
            witness=board.witness_in(board.tree.root),
        )

    @property
    def loss(self) -> float:
        """What a winner falls short of the bound by, on average."""
        return (self.price_bound - self.revenue) / max(len(self.winners), 1)

    @property
    def n_priced(self) -> int:
        return max(int(np.count_nonzero(self.prices)), 16)

    def core(self, problem: Problem, size: int, meter: Meter) -> tuple[Ints, float]:
        """The winners and the best `size` bids, and a bound on allocations with any other bid."""
        meter.spend(30_000 + 12 * len(self.alive))
        if size >= len(self.alive):
            return union(problem, self.alive, self.winners), 0.0
        count = min(4 * size, len(self.alive) - 1)
        nearest = np.argpartition(-self.reduced, count)[: count + 1]
        nearest = nearest[np.argsort(-self.reduced[nearest], kind="stable")]
        chosen = np.arange(len(nearest)) < size
        _cover(
            problem,
            self.alive[nearest],
            np.where(self.prices > 0, COVER, 0).astype(np.int32),
            chosen,
        )
        meter.spend(100 * count)
        outside = self.price_bound * (1 + ROUNDING) + min(float(self.reduced[nearest[size]]), 0.0)
        return union(problem, self.alive[nearest[chosen]], self.winners), outside

    def outdated_by(self, later: "CoreInput | Board") -> bool:
        """Whether the later prices are so much better that a core should be picked again."""
        return self.price_bound - later.price_bound > 0.2 * (later.price_bound - later.revenue)


def guess_for_a_finder(features: Features) -> float:
    """It needs prices and an incumbent first, and those take longer the more bids there are.

    Each of its steps mends one place, and the more winners there are, the less of the gap is there.
    """
    places = features.goods / features.bundle_size / FEW_WINNERS
    return (0.1 + 3e-5 * features.bids) * max(places, 1.0) ** 2


@kernel
def _cover(problem: Problem, ranked: Ints, needs: Ints, chosen: Flags) -> None:
    """With many ties, the best bids can all ask for the same few goods."""
    for place, bid in enumerate(ranked):
        for good in bundle(problem, bid):
            chosen[place] |= needs[good] > 0
        if chosen[place]:
            for good in bundle(problem, bid):
                needs[good] -= 1
