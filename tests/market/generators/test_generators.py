import itertools

import numpy as np
import pytest

from bidboard import InputError, generate
from bidboard.market.generators.generate import DISTRIBUTIONS


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_each_is_seeded_and_holds_no_dominated_bid(name):
    auction = generate(name, goods=60, bids=40, seed=1)
    assert (len(auction), auction.n_goods) == (40, 60)
    assert list(auction) == list(generate(name, goods=60, bids=40, seed=1))
    assert list(auction) != list(generate(name, goods=60, bids=40, seed=2))
    bids = [(auction.prices[bid], set(auction.bundle(bid))) for bid in range(40)]
    assert not any(a[1] <= b[1] and a[0] >= b[0] for a, b in itertools.permutations(bids, 2))
    assert all(bid.goods for bid in auction)


@pytest.mark.parametrize(
    ("name", "size", "price_per_good"),
    [
        ("L1", 50.5, 500 / 50.5),
        ("L2", 50.5, 500),
        ("L3", 3, 500 / 3),
        ("L4", 1 / 0.45, 500),
        ("L5", 4, 4),
        ("L6", 1 + 1 / np.expm1(0.2), 500),
        ("L7", 20, 500),
        ("random", 3, 500 / 3),
        ("uniform", 10, 50),
    ],
)
def test_means_are_those_of_the_definitions(name, size, price_per_good):
    auction = generate(name, goods=100, bids=10_000, dominated=True)
    assert len(auction.goods) / len(auction) == pytest.approx(size, rel=0.03)
    assert auction.prices.sum() / len(auction.goods) == pytest.approx(price_per_good, rel=0.04)


@pytest.mark.parametrize(
    ("name", "most"), [("regions", 6), ("arbitrary", 6), ("paths", 5), ("matching", 10)]
)
def test_a_bidders_alternatives_share_a_dummy(name, most):
    auction = generate(name, goods=64, bids=2000, dominated=True)
    assert np.bincount(auction.bidders).max() == most
    assert len({(bid.bidder, bid.group) for bid in auction}) == len(set(auction.bidders))


def test_jobs_want_runs_of_slots():
    assert all(set(np.diff(bid.goods)) <= {1} for bid in generate("scheduling", goods=30, bids=300))


def test_it_says_when_there_are_not_enough_undominated_bids():
    with pytest.raises(InputError, match=r"only about \d+ undominated bids"):
        generate("L3", goods=5, bids=11)
