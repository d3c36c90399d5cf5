"""Buildings are solved room by room, and no way of splitting changes an answer."""

import functools
from collections import Counter

import numpy as np
import pytest
import trio
from hypothesis import given, settings
from hypothesis import strategies as st

import bidboard
from benchmarks import exactness
from benchmarks.audits import Restless, eager_splitting, tuned
from benchmarks.buildings import (
    BOOTH,
    OFFICE,
    Room,
    any_building,
    building,
    corridor,
    cycles,
    priced,
)
from bidboard import AuditError, Report
from bidboard.agents.roles import BASIC_ROLES
from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.solving.presolve import spanning
from bidboard.agents.solving.splitting import division, pieces
from bidboard.agents.team import waiting
from bidboard.agents.team.team import Team
from bidboard.blackboard.checks import doubt
from bidboard.blackboard.events.stream import Events
from bidboard.blackboard.parts import memory
from tests.helpers import Always, auctions, brute_force, claiming, recorded, slow_but

solve = functools.partial(bidboard.solve, clock="simulated")
SMALL_ROOM = Room(12, 30, 2, 4)


def drawn(rooms, seed=0, **layout):
    rng = np.random.default_rng(seed)
    return priced(rng, building(rng, rooms, **layout))


def splits(events):
    return [event.data for event in events if event.kind == "parts"]


def appearances(events):
    return Counter(part["part"] for split in splits(events) for part in split["parts"])


@pytest.fixture(scope="module")
def small():
    """Six small rooms in a row, and their best allocation by HiGHS."""
    auction = drawn([SMALL_ROOM] * 6)
    return auction, exactness.oracle(auction, 60)[0]


@pytest.fixture
def eager():
    with eager_splitting():
        yield


def assert_best(result, best):
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(best.revenue, rel=1e-9)


@settings(max_examples=150)
@given(auction=auctions(), agents=st.integers(1, 3))
def test_any_auction_split_eagerly_agrees_with_brute_force(auction, agents):
    with eager_splitting(0, 1e-7):
        result = solve(auction, roles="trv", agents=agents)
    assert result.status == "optimal"
    assert result.revenue == pytest.approx(brute_force(auction), rel=1e-9, abs=0)


@pytest.mark.parametrize("roles", ["trv", "lp", "clique", "trv,nag,tighten,ad3,exact,sweep"])
def test_small_buildings_agree_with_brute_force(roles):
    nested = 0
    for seed in range(30):
        auction = any_building(np.random.default_rng(seed), 28, 6)
        with eager_splitting(0, 1e-7):
            result, events = recorded(auction, clock="simulated", roles=roles, policy=Restless)
        assert (result.status, result.faults) == ("optimal", ())
        assert result.revenue == pytest.approx(brute_force(auction), rel=1e-9, abs=0)
        nested += any(split["part"] for split in splits(events))
    assert nested


@pytest.mark.parametrize("seed", slow_but(range(24), *range(6)))
def test_buildings_agree_with_highs(seed):
    assert exactness.check_building(seed).wrong == []


@pytest.mark.parametrize("roles", ["lp", "clique", None])
def test_a_row_of_rooms_takes_work_in_proportion_and_no_room_is_solved_twice(roles):
    auction = drawn([Room(28, 100, 2, 5)] * 16)
    result, events = recorded(auction, clock="simulated", roles=roles, time_limit=5)
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(solve(auction, roles="lp", agents=3).revenue)
    assert max(appearances(events).values()) > 1
    # A row of 16 is halved into 31 stretches, each with or without the goods at its two ends.
    assert len(appearances(events)) < 2 * 31 * 4
    closed = Counter(e.data["part"] for e in events if e.kind == "close" and not e.data["node"])
    assert max(closed.values()) <= 2  # A part that was cut off may be needed after all.


def test_agents_play_different_roles_in_different_parts_at_once():
    auction = drawn([Room(300, 300, 15, 35), Room(70, 350, 3, 3)])
    result, events = recorded(auction, clock="simulated", time_limit=5)
    assert result.status == "optimal"
    latest, pairs = {}, set()
    for job in (event.data for event in events if event.kind == "job"):
        latest[job["agent"]] = job
        if len({job["part"] for job in latest.values()}) == 2:
            pairs.add(frozenset(job["role"] for job in latest.values()))
    assert {"lp", "clique"} in pairs


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("seed", range(6))
def test_xor_groups_across_rooms_hold(seed):
    """The rooms share no real good, and the groups are of bids that would otherwise all win."""
    rooms = drawn([SMALL_ROOM] * 5, seed, layout="apart")
    bidders = list(range(len(rooms)))
    for group in np.reshape(solve(rooms).allocation.winners[:9], (3, 3)).tolist():
        for bid in group:
            bidders[bid] = group[0]
    auction = bidboard.Auction.from_bids(
        bidboard.Bid(bid.price, bid.goods, bidder, 0)
        for bid, bidder in zip(rooms, bidders, strict=True)
    )
    best = exactness.oracle(auction, 60)[0]
    result, events = recorded(auction, clock="simulated", roles="trv", witness=best)
    assert_best(result, best)
    assert splits(events)
    assert result.revenue < solve(rooms).revenue


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("room", [0, 30_000])
def test_a_full_memory_changes_no_answer(monkeypatch, small, room):
    auction, best = small
    roomy = appearances(recorded(auction, clock="simulated", roles="lp")[1])
    monkeypatch.setattr(memory, "MAX_BYTES", room)
    result, events = recorded(auction, clock="simulated", roles="lp", witness=best)
    assert_best(result, best)
    assert appearances(events) != roomy


@pytest.mark.usefixtures("eager")
def test_a_deadline_in_the_middle_of_a_split_leaves_a_true_bound(small):
    auction, best = small
    whole, cut_short = solve(auction, roles="trv").seconds, 0
    for limit in np.linspace(0.05, 0.95, 12) * whole:
        result, events = recorded(auction, clock="simulated", roles="trv", time_limit=limit)
        assert result.revenue <= best.revenue * (1 + 1e-9) <= result.upper_bound * (1 + 2e-9)
        told = [event.data["revenue"] for event in events if event.kind == "progress"]
        assert result.revenue >= max(told) * (1 - 1e-12)
        cut_short += result.status == "time_limit" and bool(splits(events))
    assert cut_short >= 3


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("seed", range(8))
def test_agents_may_be_killed_in_the_middle_of_a_split(small, seed):
    auction, best = small
    rng, kills = np.random.default_rng(seed), []

    async def kill(team, solved):
        while not solved:
            await team.clock.sleep_until(team.clock.now() + rng.exponential(1e-4))
            kills.append(victim := int(rng.integers(3)))
            for number in range(3):
                team.set_up(number, number != victim)

    async def main():
        roles = ["trv", "lp", "clique,nag", "trv,sweep"][seed % 4]
        who, solved = bidboard.TeamSettings(agents=3, roles=roles, policy=Restless), []
        team = Team(who, SimulatedClock(), Events(), np.random.SeedSequence(seed))
        async with team.clock.group() as group:
            group.start(functools.partial(kill, team, solved))
            solved.append(await team.solve(auction, witness=best))
        return solved[0]

    assert_best(trio.run(main), best)
    assert len(kills) > 3


@pytest.fixture
def cramped(monkeypatch):
    """Only one board may wait for an agent."""
    monkeypatch.setattr(waiting, "MAX_BYTES", 0)
    monkeypatch.setattr(waiting, "FEWEST_BOARDS", 1)
    with tuned(first_stay=1e-4):
        yield


@pytest.mark.usefixtures("cramped")
@pytest.mark.parametrize(
    ("roles", "status"), [("lp,nag", "optimal"), ("greedy", "stalled"), ("ad3,bhc", "stalled")]
)
def test_a_solve_ends_though_its_boards_are_put_away(roles, status):
    auction = drawn([OFFICE] * 6, layout="apart")
    assert solve(auction, roles=roles, policy="fixed", presolve=True).status == status


@pytest.mark.slow
@pytest.mark.usefixtures("cramped")
def test_boards_that_are_put_away_lose_only_their_trees():
    auction = drawn([Room(70, 350, 3, 3)] * 4)
    best = solve(auction).allocation
    result, events = recorded(auction, clock="simulated", witness=best, time_limit=20)
    assert_best(result, best)
    closed = Counter(e.data["part"] for e in events if e.kind == "close" and not e.data["node"])
    assert max(closed.values()) > 2


def test_one_seed_gives_the_same_events():
    auction = drawn([OFFICE] * 5, layout="ring")
    first, second = (recorded(auction, clock="simulated", agents=3, seed=4)[1] for _ in range(2))
    assert first == second
    assert any(split["part"] for split in splits(first))


@pytest.mark.usefixtures("eager")
def test_events_name_only_parts_and_nodes_that_were_announced(small):
    nodes = {0: {0}}
    for event in recorded(small[0], clock="simulated", roles="trv")[1]:
        data = event.data
        if event.kind == "part":
            present = data["part"]
        elif "part" in data:
            assert data["part"] == present
            assert data.get("node", 0) in nodes[present]
            nodes[present].update(child["node"] for child in data.get("children", ()))
            for part in data.get("parts", ()):
                nodes.setdefault(part["part"], {0})
    assert len(nodes) > 10


@pytest.mark.parametrize("layout", ["apart", "chain"])
def test_a_gap_stops_an_auction_with_two_hard_parts(layout):
    auction = drawn([Room(256, 1000, 3, 3)] * 2, layout=layout)
    result = solve(auction, gap=0.05, time_limit=10)
    assert result.status == "gap"
    assert result.gap <= 0.05


@pytest.mark.slow
def test_a_deadline_gains_from_the_parts():
    auction = drawn([OFFICE] * 80)
    options = {"time_limit": 1.2, "roles": BASIC_ROLES}  # `lagrange` needs no parts.
    apart, whole = (solve(auction, presolve=on, **options) for on in (True, False))
    assert (apart.status, whole.status) == ("optimal", "time_limit")
    assert apart.revenue > whole.revenue


def test_a_short_deadline_is_shared_among_all_the_rooms():
    auction = drawn([Room(75, 400, 3, 3)] * 30, layout="apart")
    events = recorded(auction, clock="simulated", time_limit=0.2)[1]
    assert len({event.data["part"] for event in events if event.kind == "job"}) == 30


def test_the_work_for_each_booth_does_not_grow_with_their_number():
    few, many = (solve(drawn([BOOTH] * count, layout="apart")) for count in (50, 500))
    assert few.status == many.status == "optimal"
    assert many.seconds < 15 * few.seconds


@pytest.mark.parametrize("share", [0.9, 0.9999, 1.0001, 1.1])
def test_a_bid_for_everything_does_not_hold_cycles_together(share):
    auction = cycles(np.random.default_rng(0), 20)
    prices = auction.prices[:100].reshape(20, 5)
    apart = (prices + np.roll(prices, 2, 1)).max(axis=1).sum()
    auction = auction.with_prices(np.append(prices, share * apart))
    result = solve(auction, time_limit=0.05, witness=[100])
    assert (result.status, result.revenue) == ("optimal", pytest.approx(apart * max(share, 1)))
    assert (result.nodes == 0) == (share < 1)


def test_the_audit_catches_a_spanning_bid_that_is_wrongly_dropped(monkeypatch):
    monkeypatch.setattr(spanning, "_allocation_within", lambda *_: np.arange(100, dtype=np.int32))
    with pytest.raises(AuditError, match="replace the auction's bid 100"):
        solve(cycles(np.random.default_rng(0), 20), witness=[100])


def test_a_long_corridor_is_swept():
    rng = np.random.default_rng(0)
    result = solve(priced(rng, corridor(rng, 600, 1500)), time_limit=0.2)
    assert result.status == "optimal"
    assert result.roles["sweep"].tightenings == 1


@pytest.mark.usefixtures("eager")
def test_a_users_role_and_policy_see_each_part_as_a_board(small):
    sizes = set()

    class Highs(bidboard.Role):
        """Has HiGHS solve the whole board."""

        kind = "search"

        def ready(self, turn):
            return turn.board.tree.n_open > 0 and len(turn.board.problem.prices) < 40

        def claim(self, turn):
            sizes.add(len(turn.board.problem.prices))
            return bidboard.Job(self.solve, node=turn.take())

        def solve(self, problem, meter):
            assert set(problem.goods) == set(range(problem.n_goods))
            bundles = np.split(problem.goods, problem.starts[1:-1])
            bids = map(bidboard.Bid, problem.prices, map(np.ndarray.tolist, bundles))
            best = exactness.oracle(bidboard.Auction.from_bids(bids), 60)[0]
            return Report(winners=best.winners, branches=[])

    class Prefer(Always):
        def choose(self, view):
            assert view.alive <= view.features.bids
            return self.role if self.role in view.ready else "trv"

    auction, best = small
    assert_best(solve(auction, roles=[Highs, "trv"], policy=Prefer("Highs")), best)
    assert len(sizes) > 2


def test_a_users_role_keeps_its_state_at_each_board_and_knows_the_whole_team():
    class Once(bidboard.Role):
        done = False

        def ready(self, turn):
            assert turn.agents == 3
            return not self.done

        def claim(self, turn):
            self.done = True
            return bidboard.Job(lambda *_: Report(winners=[0]))

    result = solve(drawn([OFFICE] * 4, layout="apart"), roles=[Once], presolve=True, agents=3)
    assert (result.status, result.faults, result.roles["Once"].jobs) == ("stalled", (), 12)


@pytest.mark.usefixtures("eager")
def test_a_look_that_raises_costs_only_time(monkeypatch, small):
    monkeypatch.setattr(division, "survey", lambda *_: 1 / 0)
    result = solve(small[0], roles="lp")
    assert (result.status, result.revenue) == ("optimal", pytest.approx(small[1].revenue))
    assert "a look for parts raised ZeroDivisionError" in result.faults[0]


def test_a_users_policy_gets_the_same_roles_in_every_release(middling):
    result = solve(middling, policy=Always("lp"))
    assert tuple(result.roles) == BASIC_ROLES == ("lp", "core", "clique", "ad3", "greedy", "trv")


def test_a_false_close_in_a_part_is_refuted_and_costs_no_answer():
    auction = drawn([OFFICE] * 3, layout="apart")
    result = solve(auction, roles=[claiming(Report(branches=[])), "lp"], policy="fixed")
    assert "the board refuted role Claim" in result.faults[0]
    assert (result.status, result.revenue) == ("optimal", pytest.approx(solve(auction).revenue))


@pytest.mark.usefixtures("eager")
def test_the_audit_follows_its_witness_into_a_nested_part(monkeypatch, small):
    monkeypatch.setattr(doubt, "_look", lambda *_: None)  # The board would see it first.

    class Hasty(claiming(Report(branches=[]))):
        def ready(self, turn):
            return super().ready(turn) and len(turn.board.problem.prices) < 40

    auction, best = small
    with pytest.raises(AuditError) as caught:
        solve(auction, roles=[Hasty, "trv"], policy=Restless, witness=best)
    assert caught.value.role == "Hasty"


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("fault", ["a lost branch", "a low bound"])
def test_the_audit_catches_a_false_division(monkeypatch, small, fault):
    branches, bounds = division._branches, pieces._bounds
    if fault == "a lost branch":
        monkeypatch.setattr(division, "_branches", lambda *given: [next(branches(*given))] * 2)
    else:
        monkeypatch.setattr(pieces, "_bounds", lambda *given: 0.7 * bounds(*given))
    auction, best = small
    with pytest.raises(AuditError):
        solve(auction, roles="trv", witness=best)
