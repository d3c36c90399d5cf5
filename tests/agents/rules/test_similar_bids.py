"""With several units, the search branches on sets of similar bids, and nodes fall into parts."""

import itertools

import numpy as np
import pytest

import bidboard
from benchmarks.audits import eager_splitting
from benchmarks.exactness import check_units, oracle
from benchmarks.units import equal_bids, shared_rooms
from bidboard import Auction, Bid, Branch, Report
from tests.helpers import claiming, recorded, slow_but


@pytest.mark.parametrize("seed", slow_but(range(60), 0, 1, 2, 3, 5, 6, 7, 8, 9))
def test_every_team_agrees_with_highs(seed):
    assert check_units(seed).wrong == []


@pytest.mark.parametrize("seed", range(4))
def test_equal_bids_take_few_nodes_and_agree_with_counting_them(seed):
    auction = equal_bids(np.random.default_rng(seed), kinds=5)
    kinds = {(bid.price, *bid.quantities): 0 for bid in auction}
    copies = [sum((bid.price, *bid.quantities) == kind for bid in auction) for kind in kinds]
    totals = np.array(list(itertools.product(*(range(n + 1) for n in copies)))) @ np.array(
        list(kinds)
    )
    best = totals[(totals[:, 1:] <= auction.rules.supply).all(axis=1), 0].max()
    result = bidboard.solve(auction, roles="lp", clock="simulated", ties="any")
    assert (result.status, result.revenue) == ("optimal", best)
    assert result.nodes < 5000


def test_of_equal_bids_the_earliest_win():
    bids = [Bid(price, {"steel": tons}) for price, tons in [(50, 7)] * 9 + [(80, 11)] * 9]
    result = bidboard.solve(Auction.from_bids(bids).with_rules(supply=61), ties="earliest")
    # Four of 7 tons and three of 11 earn 440, and no other mix earns as much.
    assert result.allocation.winners == (0, 1, 2, 3, 9, 10, 11)


def test_the_rounds_of_edge_computing_are_proved():
    rounds = bidboard.run("edge-computing", rounds=5, seed=3).rounds
    assert [one.status for one in rounds] == ["optimal"] * 5


def test_parts_below_a_winner_have_the_supply_that_it_leaves():
    rng = np.random.default_rng(0)
    bids = [
        Bid(
            int(rng.integers(8, 12)) * size,
            {f"server {room}": size, f"{room} {rng.integers(4)}": 1},
        )
        for room in range(6)
        for size in rng.choice([3, 5, 7], 14).tolist()
    ]
    # It wins, so each room has 13 units and not 17.
    bids.append(Bid(276, {f"server {room}": 4 for room in range(6)}))
    auction = Auction.from_bids(bids).with_rules(supply={f"server {room}": 17 for room in range(6)})
    best = oracle(auction)[0]
    with eager_splitting():
        result, events = recorded(auction, roles="lp", clock="simulated", witness=best)
    assert any(event.kind == "parts" for event in events)
    assert (result.status, result.revenue, result.faults) == ("optimal", best.revenue, ())
    assert len(bids) - 1 in result.allocation.winners


def test_a_job_on_several_units_runs_in_the_pool():
    auction = shared_rooms(np.random.default_rng(1))
    options = {"roles": "ad3", "agents": 1, "presolve": False}
    here, away = (bidboard.solve(auction, pool=mode, **options) for mode in ("off", "wait"))
    assert away.roles["ad3"].pool_jobs > 0
    assert (away.faults, away.upper_bound) == ((), pytest.approx(here.upper_bound, rel=1e-2))


def test_an_audit_sees_counts_that_leave_out_the_witness(middling):
    winners = bidboard.solve(middling).allocation.winners
    report = Report(branches=[Branch(counts=[(winners, 0, len(winners) - 1)])])
    with pytest.raises(bidboard.AuditError, match="no branch holds"):
        bidboard.solve(middling, roles=[claiming(report)], presolve=False, witness=winners)
