"""Hill climbing over the moves of `moves`: lists 1 and 2 of Fukuta and Ito."""

from bidboard.agents.roles.local.moves import Packing, is_winner, move, undo
from bidboard.market.jit import Record, kernel
from bidboard.market.jit.meter import Meter, exhausted


class Climb(Record):
    """A climb's place in its scan of the moves."""

    greedy: bool  # Take the first move that gains, not the best.
    next: int
    best: int
    best_gain: float
    done: bool


@kernel
def climb(packing: Packing, at: Climb, meter: Meter) -> None:
    """Try the losers in order of score, and start again from the top after each step up."""
    n_bids = len(packing.problem.prices)
    while not at.done:
        if not is_winner(packing, at.next):
            gain = move(packing, at.next, meter)
            undo(packing)
            if gain > max(at.best_gain, 1e-12 * packing.at.revenue):
                at.best, at.best_gain = at.next, gain
        at.next += 1
        if at.best_gain > 0 and (at.greedy or at.next == n_bids):
            move(packing, at.best, meter)
            at.next, at.best_gain = 0, 0.0
        at.done = at.next == n_bids
        if exhausted(meter):
            return
