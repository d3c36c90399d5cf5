import itertools

import numpy as np
import pytest

import bidboard
from bidboard.agents.auctioneer.book import BookSnapshot, Entry
from bidboard.agents.auctioneer.letters import Offer
from bidboard.agents.auctioneer.mechanisms import MECHANISMS, new_mechanism
from bidboard.agents.auctioneer.mechanisms.sale import Sale


def sale_of(*needs, held=()):
    """Each need is a dict from bundles of one size to prices."""
    entries = [
        Entry(n, n, Offer(np.array([*bids], np.int32), np.array([*bids.values()], float)), n)
        for n, bids in enumerate(needs)
    ]
    book = BookSnapshot(entries, np.ones(3, bool), list("abc"))
    needs, rng = book.in_order_of_arrival(), np.random.default_rng(0)
    return Sale(auction=book.auction, round=0, period=1, needs=needs, held=held, rng=rng)


def test_the_first_to_come_is_served_but_a_holder_keeps_its_devices():
    needs = {(0,): 1, (1,): 2}, {(1,): 50, (2,): 3}
    assert new_mechanism("first-come")(sale_of(*needs)) == {1: 0, 3: 0}
    assert new_mechanism("first-come")(sale_of(*needs, held=(2,))) == {0: 0, 2: 0}


def test_item_by_item_can_leave_a_bundle_incomplete():
    """The second need wins device 0 and then loses device 1, so 0 is wasted."""
    sale = sale_of({(0,): 4}, {(0, 1): 10}, {(1,): 6})
    assert new_mechanism("item-by-item")(sale) == {2: 6}


def test_a_posted_price_rises_until_the_keener_buyer_gets_the_device():
    clear, sale = new_mechanism("posted-price"), sale_of({(0,): 4}, {(0,): 8})
    assert clear(sale) == {0: 3}
    sales = [clear(sale) for _ in range(10)]
    assert sales[0] == {0: pytest.approx(3.15)}
    assert 4 < sales[-1][1] < 4.3


@pytest.mark.parametrize("mechanism", list(MECHANISMS)[1:])
def test_no_baseline_beats_the_optimum_or_charges_above_a_bid(mechanism):
    with bidboard.Simulation("outage", rounds=8, mechanism=mechanism) as sim:
        for one in sim:
            sold = list(itertools.chain(*(award.devices for award in sim.awards)))
            assert len(sold) == len(set(sold)) > 0
            assert all(0 <= award.paid <= award.price + 1e-9 for award in sim.awards)
            best = bidboard.solve(sim.auction).revenue
            assert one.revenue <= best + 1e-6 <= one.upper_bound + 2e-6
