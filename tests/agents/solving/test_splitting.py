import numpy as np
import pytest
from hypothesis import given
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import bidboard
from benchmarks.buildings import OFFICE, building, priced
from bidboard.agents.solving.splitting.components import components, labels_of
from bidboard.agents.solving.splitting.regions import Region, survey
from bidboard.market.jit.meter import new_meter
from bidboard.market.problem import all_bids, problem_of
from tests.helpers import auctions, brute_force


def goods_of(auction, bids):
    return {int(good) for bid in bids for good in auction.bundle(bid)}


def surveyed(auction):
    problem = problem_of(auction)
    return survey(problem, Region(all_bids(problem)), new_meter())


@given(auction=auctions(most_bids=8).filter(len))
def test_groups_are_the_connected_components(auction):
    problem = problem_of(auction)
    labels = labels_of(problem, all_bids(problem), new_meter())
    asks = sparse.csr_array((np.ones(len(problem.goods)), problem.goods, problem.starts))
    expected = connected_components(asks @ asks.T)[1]
    assert np.array_equal(labels[:, None] == labels, expected[:, None] == expected)


@given(auction=auctions().filter(len))
def test_a_small_group_is_solved_outright(auction):
    larger = [bidboard.Bid(1, ["apart"])] * 70
    problem = problem_of(bidboard.Auction.from_bids([*auction, *larger]))
    sure, [left] = components(problem, all_bids(problem), new_meter())
    assert len(left) == 70
    assert bidboard.Allocation(auction, sure).revenue == pytest.approx(brute_force(auction))


@pytest.mark.parametrize(
    ("layout", "doors", "branches"), [("chain", 1, 2), ("ring", 1, 4), ("chain", 3, 8)]
)
@pytest.mark.parametrize("seed", range(3))
def test_a_building_is_halved_at_its_doors(layout, doors, branches, seed):
    rng = np.random.default_rng(seed)
    auction = priced(rng, building(rng, [OFFICE] * 8, layout, doors))
    region = surveyed(auction)
    first, second = region.halves
    assert (
        region.branches
        == branches
        == 2 ** len(goods_of(auction, first) & goods_of(auction, second))
    )
    assert min(len(first), len(second)) >= 3 * OFFICE.bids


def test_bids_that_span_everything_are_a_separator():
    rng = np.random.default_rng(0)
    bundles = building(rng, [OFFICE] * 6, "apart") + [list(range(k, 240, 2)) for k in (0, 1)]
    auction = priced(rng, bundles)
    halves = surveyed(auction).halves
    assert not goods_of(auction, halves[0]) & goods_of(auction, halves[1])
    assert sum(map(len, halves)) == 6 * OFFICE.bids


def test_no_group_is_solved_outright_that_is_too_large_for_the_scratch_arrays(monkeypatch):
    monkeypatch.setattr("bidboard.agents.solving.splitting.components.SMALL", 2)
    bids = [bidboard.Bid(1, [good]) for good in range(10) for _ in range(3)]
    problem = problem_of(bidboard.Auction.from_bids(bids))
    sure, groups = components(problem, all_bids(problem), new_meter())
    assert (len(sure), len(groups)) == (0, 10)


def test_an_auction_with_no_rooms_has_no_separator(middling):
    assert surveyed(middling).halves == ()


def test_a_survey_that_is_stopped_leaves_the_region_to_others():
    rng = np.random.default_rng(0)
    problem = problem_of(priced(rng, building(rng, [OFFICE] * 8)))
    region, whole = Region(all_bids(problem)), new_meter()
    assert survey(problem, region, whole).halves
    assert survey(problem, region, new_meter(0.8e-9 * whole.used[0])) is None
