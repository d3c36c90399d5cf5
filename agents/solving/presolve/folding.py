"""Folds a problem with sparse conflicts into a smaller one, whose bids stand for sets of its own.

The best allocation earns `offset` more than the best of the smaller problem. `rules.py` has the steps.
"""

import math

import attrs
import numpy as np

from bidboard.agents.solving.presolve.ledger import FALLS_BACK, MOST_RIVALS, Ledger, new_ledger
from bidboard.agents.solving.presolve.replay import price_removed, redo, undo
from bidboard.agents.solving.presolve.rules import new_around, reduce_around
from bidboard.blackboard.tolerance import price_step
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, demand_counts, numbers, restrict

FEWEST_BIDS = 200  # Fewer are proved about as soon as they are folded.
FEW_RIVALS = 8
WORTHWHILE = 0.05  # The share of the bids that must have so few rivals, and that must go.
LEAST_WORK = 150  # For each edge.
RIVALS = (2, 4, 8, MOST_RIVALS)  # Steps with the fewest rivals come first: they add fewest edges.


@attrs.frozen(eq=False)
class Folding:
    """A folded problem, with the ledger of the steps that made it.

    `bids` and `goods` are the ledger's numbers for those of `problem`. Its prices are in `unit`s.
    """

    problem: Problem
    offset: float
    ledger: Ledger
    unit: float
    bids: Ints
    goods: Ints

    def unfolded(self, winners: Ints) -> Ints:
        """The first problem's winners, which earn `offset` more than these."""
        won = np.zeros(self.ledger.at.n_bids, np.bool_)
        won[self.bids[winners]] = True
        undo(self.ledger, won)
        return numbers(won[: self.ledger.made_starts[0]])

    def folded(self, won: Flags) -> Flags:
        """From an allocation of the first problem, one that earns at most `offset` less."""
        held = np.zeros(self.ledger.at.n_bids, np.bool_)
        held[: len(won)] = won
        redo(self.ledger, held, np.full(self.ledger.problem.n_goods, -1, np.int32))
        return held[self.bids]

    def unfolded_prices(self, good_prices: Floats) -> Floats:
        prices = np.zeros(self.ledger.problem.n_goods)
        prices[self.goods] = good_prices / self.unit
        price_removed(self.ledger, prices)
        return prices * self.unit


def fold(problem: Problem, meter: Meter) -> Folding | None:
    """None if that gains little. Every bid must have goods and a positive price."""
    if not _is_sparse(problem, meter):
        return None
    # Counted in steps, prices add up exactly, so that cents stay cents.
    step = price_step(problem.prices)
    unit, prices = (step, np.rint(problem.prices / step)) if step else (1.0, problem.prices)
    ledger = new_ledger(problem._replace(prices=prices))
    around = new_around(ledger)
    meter.spend(50_000 + 20 * len(problem.goods))
    for most_rivals in RIVALS:
        reduce_around(ledger, around, most_rivals, meter)
    bids = numbers(ledger.live[: ledger.at.n_bids])
    if len(bids) > (1 - WORTHWHILE) * len(problem.prices):
        return None
    left, goods = restrict(ledger.problem, bids)
    meter.spend(50_000 + 3 * len(left.goods) + 20 * len(bids))
    n_steps = ledger.at.n_steps
    certain = ledger.problem.prices[ledger.centres[:n_steps][ledger.kinds[:n_steps] == FALLS_BACK]]
    offset = math.fsum(certain.tolist()) * unit
    return Folding(left._replace(prices=left.prices * unit), offset, ledger, unit, bids, goods)


def _is_sparse(problem: Problem, meter: Meter) -> bool:
    n_bids, n_edges = len(problem.prices), len(problem.goods)
    if n_bids < FEWEST_BIDS or n_edges > MOST_RIVALS * problem.n_goods:
        return False
    if not meter.affords(LEAST_WORK * n_edges):
        return False
    others = demand_counts(problem, all_bids(problem)) - 1
    rivals = np.add.reduceat(others[problem.goods], problem.starts[:-1])  # Some count twice.
    meter.spend(5 * n_edges)
    return bool((rivals <= FEW_RIVALS).mean() >= WORTHWHILE)
