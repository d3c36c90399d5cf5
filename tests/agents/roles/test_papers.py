"""The papers' worked examples."""

import pytest

from bidboard import bound, solve
from tests.helpers import auction_of

CLIMB = auction_of((30, "abc"), (15, "a"), (13, "c"), (15, "de"), (14, "ac"), (8, "b"))


def test_greedy_gives_bob_and_alice_30():
    auction = auction_of((10, "a", "Alice"), (20, "bc", "Bob"), (18, "ab", "Charles"))
    result = solve(auction, roles="greedy:0.5")
    assert (result.revenue, [winner.bidder for winner in result.winners]) == (30, ["Alice", "Bob"])


@pytest.mark.parametrize(
    ("role", "revenue"),
    [
        ("greedy:0.5", 45),
        ("ghc:0.5", 51),
        ("bhc:0.5", 51),
        ("greedy:1", 51),
        ("greedy-3", 51),
        ("sa", 51),
    ],
)
def test_climbing_goes_from_45_to_51(role, revenue):
    assert solve(CLIMB, roles=role).revenue == revenue


@pytest.mark.parametrize("plain", [False, True])
def test_the_three_bid_ad3_example_gives_35(plain):
    found = bound(auction_of((20, "1"), (10, "2"), (35, "12")), plain=plain)
    assert found.lower_bound <= 35 <= found.upper_bound
    assert found.gap <= 1e-4


def test_trv_by_its_formula():
    """Qiao and colleagues' figure 1. The paper names three of its bids, which set every good's price."""
    auction = auction_of((10, "bde"), (3, "ab"), (8, "bcf"), (4, "ade"), (5, "cdf"))
    assert bound(auction, method="trv").upper_bound == pytest.approx(16 + 5 / 6)
    assert solve(auction, roles="trv", presolve=False).revenue == 12
