import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from bidboard import Auction, Bid, solve
from bidboard.agents.auctioneer.payments.claims import Claims
from bidboard.agents.auctioneer.payments.replacement import replacement_gains
from bidboard.market.jit.meter import new_meter
from tests.helpers import auction_of, auctions, brute_force

FIVE = auction_of((28, "A"), (20, "B"), (32, "AB"), (14, "A"), (12, "B"))
THREE = auction_of((8, "A"), (6, "B"), (10, "AB"))


def paid(auction, rule, **options):
    return solve(auction, payments=rule, clock="simulated", **options)


@pytest.mark.parametrize(
    ("auction", "rule", "payments"),
    [
        (FIVE, "bid", [28, 20]),
        (FIVE, "vcg", [14, 12]),
        (FIVE, "core", [17, 15]),
        (FIVE, "critical", [32 / 2**0.5, 12]),
        (THREE, "vcg", [4, 2]),
        (THREE, "core", [6, 4]),
    ],
)
def test_known_answers(auction, rule, payments):
    result = paid(auction, rule)
    assert [winner.payment for winner in result.winners] == pytest.approx(payments)
    assert result.payments_proved


@pytest.mark.parametrize("rule", ["bid", "critical", "vcg", "core"])
@settings(max_examples=30)
@given(auction=auctions(most_bids=12), limit=st.sampled_from([None, 0.002]))
def test_no_winner_pays_above_its_bid_or_below_zero(rule, auction, limit):
    assert all(0 <= w.payment <= w.price for w in paid(auction, rule, time_limit=limit).winners)


@given(auctions(most_bids=10), st.randoms())
def test_misreporting_never_pays_under_exact_vcg(auction, random):
    def surplus(reported):
        mine = [w for w in paid(reported, "vcg").winners if auction.bidders[w.index] == 0]
        return sum(auction.prices[winner.index] - winner.payment for winner in mine)

    lies = [
        random.choice([0, 0.5, 0.9, 1.1, 3]) if bidder == 0 else 1 for bidder in auction.bidders
    ]
    assert surplus(auction.with_prices(auction.prices * lies)) <= surplus(
        auction
    ) + 1e-8 * brute_force(auction)


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.floats(1, 100), st.sets(st.integers(0, 5), min_size=1)), min_size=2, max_size=9
    )
)
def test_a_critical_payment_is_the_least_that_still_wins(bids):
    auction = auction_of(*bids)
    for winner in paid(auction, "critical").winners:
        for price, wins in (winner.payment * 1.001 + 1e-9, True), (winner.payment * 0.999, False):
            changed = auction.with_prices(
                np.where(np.arange(len(bids)) == winner.index, price, auction.prices)
            )
            assert (winner.index in paid(changed, "critical").allocation.winners) == wins


@pytest.mark.parametrize("seed", range(25))
def test_core_payments_are_the_least_that_no_coalition_blocks(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 5, 12)
    auction = auction_of(
        *(
            (
                size * rng.uniform(5, 9),
                rng.choice(7, size, replace=False).tolist(),
                k % 6,
                [None, 0][seed % 2],
            )
            for k, size in enumerate(sizes)
        )
    )
    offered, pays = np.zeros(6), np.zeros(6)
    for winner in paid(auction, "core").winners:
        offered[winner.bidder] += winner.price
        pays[winner.bidder] += winner.payment
    inside = np.array(list(itertools.product([0.0, 1.0], repeat=6)))
    worths = np.array(
        [brute_force(auction.with_prices(auction.prices * row[auction.bidders])) for row in inside]
    )
    needs = worths - inside @ offered
    assert ((1 - inside) @ pays >= needs - 1e-6).all()
    least = optimize.linprog(
        np.ones(6), inside - 1, 1e-9 - needs, bounds=[(0, most) for most in offered]
    ).fun
    assert pays.sum() == pytest.approx(least, abs=1e-5)


def test_payments_from_unproved_solves_say_so(endless):
    result = paid(endless, "vcg", time_limit=0.05)
    assert result.to_dict()["payments_proved"] is False


@pytest.mark.parametrize("rule", ["vcg", "core"])
def test_a_winner_pays_though_no_time_is_left_for_its_solve(rule):
    pairs = [(price + good, [good]) for good in range(200) for price in (5, 2)]
    result = paid(auction_of(*pairs), rule, time_limit=0.0005)
    assert not result.payments_proved
    assert [winner.payment for winner in result.winners] == pytest.approx(range(2, 202))


@given(auctions(most_bids=14))
def test_an_estimate_is_never_above_the_vcg_payment(auction):
    best = solve(auction, clock="simulated").allocation
    claims = Claims(best)
    bidders, totals = claims.bidders, claims.totals
    estimates = replacement_gains(claims, new_meter())
    for bidder, total, estimate in zip(bidders, totals, estimates, strict=True):
        without = brute_force(auction.with_prices(auction.prices * (auction.bidders != bidder)))
        assert 0 <= estimate <= without - (best.revenue - total) + 1e-9 * best.revenue


def test_an_estimate_follows_a_chain_of_exchanges():
    auction = auction_of((10, "A"), (5, "BC"), (8, "AB"), (1, "C"))
    best = solve(auction).allocation
    assert replacement_gains(Claims(best), new_meter()).tolist() == [4, 1]


def test_estimates_keep_to_their_budget_and_share_it():
    auction = auction_of(*((price, [good]) for good in range(50) for price in range(200, 0, -1)))
    best, whole, tight = solve(auction).allocation, new_meter(), new_meter(5e-6)
    for meter in whole, tight:
        assert replacement_gains(Claims(best), meter).tolist() == [199] * 50
    assert tight.used[0] < whole.used[0] - 20_000


@pytest.mark.parametrize("large", [1e3, 1e8, 1e8 + 1 / 3, 1e15, 1e100])
def test_an_unrelated_bid_changes_no_core_payment(large):
    result = solve(auction_of((10, "A"), (10, "B"), (15, "AB"), (large, "C")), payments="core")
    assert result.payments == pytest.approx({0: 7.5, 1: 7.5, 3: 0}, abs=1e-9)
    assert result.payments_proved


@pytest.mark.parametrize("large", [1e8, 1e8 + 1 / 3, 1e10])
def test_nor_does_a_large_market_that_a_loser_joins_to_the_small_one(large):
    small = (10, "A"), (10, "B"), (15, "AB")
    auction = auction_of(*small, (large, "C"), (large, "D"), (1.5 * large, "CD"), (1, "AC"))
    result = solve(auction, payments="core")
    assert [result.payments[0], result.payments[1]] == pytest.approx([7.5, 7.5], abs=1e-3)
    assert result.payments[3] == pytest.approx(0.75 * large, rel=1e-12)
    assert result.payments_proved


@pytest.mark.parametrize("rule", ["vcg", "core"])
@pytest.mark.parametrize("price", [0, -1])
def test_a_start_lets_no_worthless_bid_win(rule, price):
    auction = auction_of((price, "A"), (5, "B"), (3, "B"))
    for limit in 0, None:
        result = solve(auction, start=[0, 1], payments=rule, time_limit=limit, presolve=False)
        assert result.payments == {1: 3}


def test_payment_solves_stop_at_the_gap(endless):
    few = Auction.from_bids(Bid(bid.price, bid.goods, n % 2) for n, bid in enumerate(endless))
    result = solve(few, payments="core", gap=0.3, clock="simulated")
    assert (result.status, result.payments_proved) == ("gap", False)


def test_critical_payments_keep_to_reserves():
    auction = auction_of((10, "A"), (4, "A"), (9, "B"), (3, "C"))
    result = solve(auction, payments="critical", reserves={"A": 6, "C": 5}, may_not_win=[2])
    assert result.payments == {0: 6}
