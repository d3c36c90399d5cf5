import numpy as np
import pytest

import bidboard
from benchmarks.buildings import OFFICE, Room, building, priced
from benchmarks.exactness import oracle
from benchmarks.offices import offices
from bidboard.agents.roles.lagrange.blocks import blocks_of
from bidboard.agents.roles.lagrange.bounds import Blocks
from bidboard.market.jit.meter import new_meter
from bidboard.market.problem import problem_of
from tests.helpers import slow_but


def alone(auction, **options):
    team = {"roles": "lagrange", "agents": 1, "presolve": False}
    return bidboard.solve(auction, clock="simulated", ties="any", time_limit=20, **team, **options)


def joined(seed, rooms=7):
    """Each of some radios is worth much to a few bids in any room, so the rooms' choices form cycles."""
    rng = np.random.default_rng(seed)
    bundles = building(rng, [Room(9, 40, 2, 3)] * rooms, "apart")
    for radio in range(9 * rooms, 10 * rooms + 3):
        for bid in rng.permutation(len(bundles))[:6]:
            bundles[bid].append(radio)
    price = [
        lambda: rng.uniform(1, 2),
        lambda: rng.integers(1, 3),
        lambda: rng.integers(90, 130) / 100,
    ]
    return bidboard.Auction.from_bids(
        bidboard.Bid(price[seed % 3]() * len(goods) ** 2, goods) for goods in bundles
    )


@pytest.mark.parametrize("seed", slow_but(range(60), *range(6)))
def test_alone_it_agrees_with_highs(seed):
    auction = joined(seed)
    best = oracle(auction, 60)[0]
    result = alone(auction, witness=best)
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(best.revenue, rel=1e-9)


def test_it_branches_where_prices_leave_a_gap():
    # Three rooms each gain 10 from two of three radios. Half of each would gain 15.
    rng = np.random.default_rng(0)
    bundles = building(rng, [Room(9, 40, 2, 3)] * 3, "apart")
    bids = [bidboard.Bid(len(goods), goods) for goods in bundles]
    for room in range(3):
        radios = [f"radio {room}", f"radio {(room + 1) % 3}"]
        bids.append(bidboard.Bid(19, [*range(9 * room, 9 * room + 9), *radios]))
    auction, rivals, branchings = bidboard.Auction.from_bids(bids), Blocks.rivals, []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Blocks, "rivals", lambda *args: branchings.append(1) or rivals(*args))
        result = alone(auction)
    assert branchings
    assert (result.status, result.revenue) == ("optimal", 37)


@pytest.mark.parametrize("layout", ["chain", "grid", "tree"])
def test_the_blocks_are_the_rooms(layout):
    rng = np.random.default_rng(0)
    auction = priced(rng, building(rng, [OFFICE] * 9, layout))
    blocks, _ = blocks_of(problem_of(auction), new_meter())
    assert np.bincount(blocks).tolist() == [OFFICE.bids] * 9


def test_it_has_no_work_where_there_are_no_rooms(middling):
    result = alone(middling)
    assert (result.status, result.roles["lagrange"].jobs) == ("stalled", 1)


def test_the_default_team_proves_offices_that_radios_join():
    rounds = bidboard.run(offices(300, radios=True), rounds=3).rounds
    assert [one.status for one in rounds] == ["optimal"] * 3
    assert all(one.role_seconds["lagrange"] for one in rounds)
