"""AD3 must reach the relaxation's optimum, however the best reduced prices cluster."""

import numpy as np
import pytest
from scipy import optimize, sparse

import bidboard
from bidboard.agents.roles.ad3 import working_set


def alternatives(xor):
    """Each of 20 bidders has 1,500 bids on 20 goods of its own choice, and a wealth of its own."""
    rng, bids = np.random.default_rng(0), []
    for bidder in range(20):
        goods, wealth = rng.choice(128, 20, replace=False), rng.lognormal(0, 0.7)
        tastes = rng.random(20)
        for picks in rng.random((1500, 20)).argsort()[:, :4]:
            price = wealth * (1 + tastes[picks].mean())
            bids.append(bidboard.Bid(price, goods[picks].tolist(), bidder, 0 if xor else None))
    return bidboard.Auction.from_bids(bids)


def relaxed_optimum(auction):
    columns = sparse.csc_array((np.ones(len(auction.goods)), auction.goods, auction.starts))
    return -optimize.linprog(-auction.prices, columns, np.ones(columns.shape[0])).fun


@pytest.mark.parametrize("xor", [True, False])
def test_bidders_with_many_alternatives_do_not_crowd_out_the_rest(xor):
    auction = alternatives(xor)
    found = bidboard.bound(auction, threads=1, tolerance=1e-3)
    assert found.lower_bound - 1e-9 <= relaxed_optimum(auction) <= found.upper_bound + 1e-9
    assert found.gap <= 1e-3
    assert found.iterations < 10_000


def test_a_set_that_is_far_too_small_grows(monkeypatch):
    monkeypatch.setattr(working_set, "SMALLEST_SET", 4)
    monkeypatch.setattr(working_set, "SET_PER_GOOD", (0.01, 0.01))
    monkeypatch.setattr(working_set, "_find_leaders", lambda *arguments: None)
    assert bidboard.bound(alternatives(xor=True), threads=1, tolerance=1e-3).gap <= 1e-3


def test_the_rounding_errors_of_thousands_of_tied_bids_do_not_add_up():
    auction = alternatives(xor=True)
    tied = auction.with_prices(1.0 + auction.bidders / 7)
    found = bidboard.bound(tied, threads=1, tolerance=1e-5)
    assert found.lower_bound - 1e-9 <= relaxed_optimum(tied) <= found.upper_bound + 1e-9
    assert found.gap <= 1e-5
