"""Carries allocations and good prices through the steps of a ledger."""

from bidboard.agents.solving.presolve.ledger import FALLS_BACK, OUTBIDS, Ledger, gone_in, members_of
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit import helper, kernel
from bidboard.market.problem import bundle, bundle_cost


@kernel
def undo(ledger: Ledger, won: Flags) -> None:
    """From an allocation of the live bids, flag one of the first bids."""
    for step in range(ledger.at.n_steps - 1, -1, -1):
        falls_back = ledger.kinds[step] == FALLS_BACK
        for bid in range(ledger.made_starts[step], ledger.made_starts[step + 1]):
            if won[bid]:
                falls_back = False
                for member in members_of(ledger, bid):
                    won[member] = True
        won[ledger.centres[step]] |= falls_back


@kernel
def redo(ledger: Ledger, won: Flags, owners: Ints) -> None:
    """From an allocation of the first bids, flag one of the live bids. `owners` begins as -1."""
    for bid in range(ledger.made_starts[0]):
        if won[bid]:
            _let_in(ledger, bid, won, owners)
    for step in range(ledger.at.n_steps):
        heir = ledger.centres[step] if ledger.kinds[step] == OUTBIDS else ledger.made_starts[step]
        if ledger.kinds[step] == FALLS_BACK:
            heir = _best_held(ledger, step, won)
        lost = False
        for bid in gone_in(ledger, step):
            lost, won[bid] = lost or won[bid], False
        if lost and heir >= 0:
            _let_in(ledger, heir, won, owners)


@helper
def _best_held(ledger: Ledger, step: int, won: Flags) -> int:
    """The dearest of a step's new bids whose members all win, or -1."""
    best, prices = -1, ledger.problem.prices
    for bid in range(ledger.made_starts[step], ledger.made_starts[step + 1]):
        held = best < 0 or prices[bid] > prices[best]
        for member in members_of(ledger, bid):
            held &= won[member]
        best = bid if held else best
    return best


@helper
def _let_in(ledger: Ledger, bid: int, won: Flags, owners: Ints) -> None:
    for good in bundle(ledger.problem, bid):
        if owners[good] >= 0:
            won[owners[good]] = False
        owners[good] = bid
    won[bid] = True


@kernel
def price_removed(ledger: Ledger, good_prices: Floats) -> None:
    """Raise the prices of each centre's goods until they cover the bids that its step removed."""
    problem = ledger.problem
    for step in range(ledger.at.n_steps - 1, -1, -1):
        own = bundle(problem, ledger.centres[step])
        if ledger.kinds[step] == FALLS_BACK:
            good_prices[own[0]] = 0.0  # The new bids had it only to keep each other out.
        for bid in gone_in(ledger, step):
            shared = bundle(problem, bid)[0]
            for good in bundle(problem, bid):
                for other in own:
                    shared = good if good == other else shared
            unpaid = problem.prices[bid] - bundle_cost(problem, bid, good_prices)
            good_prices[shared] += max(unpaid, 0.0)
