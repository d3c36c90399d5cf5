import pickle

import pytest

from bidboard import Allocation, Auction, Bid, InputError, solve
from tests.helpers import auction_of


def test_names_come_back():
    auction = auction_of((10, ["lamp"], "Ann"), (20, ["fan", "lamp"], "Ben"))
    assert list(auction) == [Bid(10, ["lamp"], "Ann"), Bid(20, ["lamp", "fan"], "Ben")]
    assert (auction.n_bids, auction.n_goods, auction.n_dummies) == (2, 2, 0)


def test_arrays_cannot_be_changed():
    auction = auction_of((10, "a"))
    with pytest.raises(ValueError, match="read-only"):
        auction.prices[0] = 5
    with pytest.raises(AttributeError):
        auction.prices = [5]


def test_or_bids_all_win_and_xor_bids_do_not():
    bids = [Bid(3, "a", "Ann"), Bid(4, "b", "Ann"), Bid(1, "a", "Ben")]
    assert solve(Auction.from_bids(bids)).revenue == 7
    assert solve(Auction.from_bids(bids, xor=True)).revenue == 5
    assert solve(Auction.from_bids(bids), xor=True).revenue == 5


def test_a_group_belongs_to_one_bidder():
    bids = [
        Bid(3, "a", "Ann", 0),
        Bid(4, "b", "Ann", 0),
        Bid(2, "c", "Ann", 1),
        Bid(1, "d", "Ben", 0),
    ]
    assert solve(Auction.from_bids(bids)).allocation.winners == (1, 2, 3)


def test_bundles_are_sorted_and_lose_repeats():
    auction = Auction([1, 2], [0, 3, 4], [2, 0, 2, 1], 3)
    assert (auction.goods.tolist(), auction.starts.tolist()) == ([0, 2, 1], [0, 2, 3])


def test_bids_that_share_a_dummy_are_one_bidders():
    auction = Auction([1, 1, 1], [0, 2, 3, 5], [0, 3, 1, 2, 3], 3)
    assert auction.bidders.tolist() == [0, 1, 0]


def test_it_survives_pickling():
    auction = auction_of((10, "ab", "Ann"))
    assert list(pickle.loads(pickle.dumps(auction))) == list(auction)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([float("nan")], [0, 1], [0], 1), "bid 0 has the price nan"),
        ((["dear"], [0, 1], [0], 1), "prices must be numbers"),
        (([1], [0, 1], [-1], 1), "goods must be from 0"),
        (([1], [0, 1], [0.5], 1), "goods must be a flat list of whole numbers"),
        (([1, 2], [0, 1], [0], 1), "starts must have one entry per bid"),
        (([1], [0, 1], [0], 10**12), "the number of goods must be"),
    ],
)
def test_bad_arrays_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Auction(*arguments)


@pytest.mark.parametrize(
    ("winners", "cause"),
    [
        ([0, 1], "bids 0 and 1 cannot both win"),
        ([0, 0], "cannot both"),
        ([7], "no bid 7"),
        ([2], "names no goods"),
    ],
)
def test_allocations_are_checked(winners, cause):
    with pytest.raises(InputError, match=cause):
        Allocation(auction_of((1, "ab"), (2, "bc"), (3, "")), winners)
