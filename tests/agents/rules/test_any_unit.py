"""The answer does not depend on how large the quantities are, against brute force in integers."""

import os

import attrs
import numpy as np
import pytest

from bidboard import Auction, Bid, solve
from bidboard.agents.solving import tender
from tests.helpers import auction_of, slow_but
from tests.ruled import Case, draw, every_mix

SEEDS = int(os.environ.get("RULE_SEEDS", "1"))
MOST = 10**12  # Units of one good.


def check(case, **options):
    ranked = case.ranked()
    result = solve(case.auction, next_best=3, clock="simulated", **options)
    assert (result.status, result.faults) == ("optimal" if ranked else "infeasible", ()), case
    if ranked:
        assert [a.winners for a in (result.allocation, *result.next_best)] == ranked[:4], case
        assert result.tied == (len(ranked) > 1 and case.value(ranked[1]) == case.value(ranked[0]))
    return result


def recounted(case, units):
    """With each good counted in a unit that is so many times smaller."""
    bids = [
        Bid(bid.price, {g: n * units[g] for g, n in case.asked(bid).items()}, bid.bidder)
        for bid in case.bids
    ]
    supply = {good: count * units[good] for good, count in case.rules["supply"].items()}
    return attrs.evolve(case, bids=bids, rules=case.rules | {"supply": supply})


def ragged(seed):
    """Large quantities with no common unit: twins, sums of two bids, and bids one unit short."""
    rng = np.random.default_rng(seed)
    n_bids, n_goods = 9, rng.choice([1, 2, 3, 3, 120])
    sizes = rng.choice([1, 10**3, 10**9, MOST // 20], n_goods) if n_goods < 9 else MOST // 5
    rows = rng.integers(0, 3, (n_bids, n_goods)) * sizes
    rows += (rows > 0) * rng.integers(0, 2, rows.shape)
    rows[:, 0] += ~rows.any(axis=1)
    prices = rng.integers(-2, rng.choice([5, 1000]), n_bids) * rng.choice([1, 25, 10**8]) / 100
    rows[5], prices[5] = rows[0], prices[0]
    rows[6], prices[6] = rows[1] + rows[2], round(prices[1] + prices[2], 2)
    rows[7] = rows[3] - (rows[3] > 1) * (np.arange(n_goods) == rows[3].argmax())
    supply = (rows[:4].sum(axis=0) - (rng.random() < 0.2)).clip(0, MOST)
    bids = [
        Bid(float(prices[bid]), {g: n for g, n in enumerate(rows[bid].tolist()) if n}, bid % 7)
        for bid in rng.permutation(n_bids).tolist()
    ]
    rules = {"supply": {g: int(supply[g]) for g in np.flatnonzero(rows.any(axis=0)).tolist()}}
    rules |= {"tender": bool(rng.random() < 0.75)}
    forced = {"must_win": [4] * (bids[4].price > 0)}  # In a sale, the oracle bars a price below 0.
    for rule in {"max_wins": {0: 1}}, {"max_lots": {6: min(int(rows[6].sum()), MOST)}}, forced:
        rules |= rule if rng.random() < 0.2 else {}
    return Case(bids, rules, xor=False)


@pytest.mark.parametrize("batch", range(4))
def test_the_unit_changes_no_winner_tie_runner_up_or_payment(batch):
    # A limit on units adds up the goods, and a reserve is for one unit, so both depend on the unit.
    mixes = [m for m in every_mix() if "units" in m and not {"max_lots", "reserves"} & {*m}]
    for seed in range(SEEDS):
        for number, mix in list(enumerate(mixes))[batch::4]:
            case, rng = draw(seed, mix), np.random.default_rng([seed, number])
            case = attrs.evolve(case, rules=case.rules | {"bid_reserves": _caps(case)})
            units = rng.choice([1, 1000, 999_999_937, MOST // 4], 5).tolist()
            rule = ("vcg", "core")[number % 3 == 0]
            plain, scaled = (check(one, payments=rule) for one in (case, recounted(case, units)))
            assert scaled.payments_proved, case
            assert scaled.payments == pytest.approx(plain.payments, rel=1e-9, abs=1e-9), case


def _caps(case):
    """They let a tender pay a supplier that it cannot do without."""
    return dict.fromkeys(range(len(case.bids)), 10**5) if case.sign < 0 else {}


@pytest.mark.parametrize("batch", slow_but(range(4), 0))
def test_large_quantities_with_no_common_unit(batch):
    for seed in range(batch, 60 * SEEDS, 4):
        check(ragged(seed))


@pytest.mark.parametrize("steps", [2.0**3, 2.0**9])
def test_a_tender_is_exact_however_coarsely_its_sale_is_rounded(steps, monkeypatch):
    monkeypatch.setattr(tender, "MOST_STEPS", steps)
    for seed in range(6 * SEEDS):
        check(draw(seed, ("units", "tender"), n_bids=10))


@pytest.mark.parametrize("gap", [1e-4, 0.02, 0.3])
def test_a_tender_that_is_split_still_keeps_the_gap_and_a_true_bound(gap, monkeypatch):
    monkeypatch.setattr(tender, "MOST_STEPS", 2.0**5)
    for seed in range(12 * SEEDS):
        case = draw(seed, ("units", "tender"))
        if ranked := case.ranked():
            result = solve(case.auction, gap=gap, ties="any", clock="simulated")
            assert result.gap <= gap, case
            assert result.lower_bound <= -case.value(ranked[0]) + 1e-9, case


def test_a_tender_is_not_filled_by_an_offer_that_lacks_one_of_more_units_than_a_double_counts():
    rows = np.full((3, 10_000), MOST)
    rows[0, 0], rows[2] = MOST - 1, 2
    result = solve(Auction.from_matrix([0, 7, 1], rows), tender=True, supply=MOST)
    assert (result.status, result.allocation.winners, result.tied) == ("optimal", (1,), False)


def test_a_supply_that_the_unit_of_its_offers_does_not_divide_needs_no_search():
    offers = auction_of(*((10 + n % 7, {"sand": 1000 * (n + 1)}) for n in range(80)))
    result = solve(offers, tender=True, supply=1_500_001, clock="simulated")
    assert (result.status, result.nodes) == ("infeasible", 0)
