"""What each rule means, what is refused, and who is offered which model."""

import json

import numpy as np
import pytest

from bidboard import (
    Allocation,
    Auction,
    Bid,
    InputError,
    InputWarning,
    Job,
    Report,
    Role,
    bound,
    solve,
    write,
)
from tests.helpers import Always, auction_of, cli, cli_json, recorded

SEATS = auction_of((50, {"seat": 3}), (36, {"seat": 2}), (35, {"seat": 2}), (5, ["seat"]))


def test_units_are_sold_up_to_the_supply():
    result = solve(SEATS, supply={"seat": 4})
    assert [(winner.index, winner.quantities) for winner in result.winners] == [
        (1, (2,)),
        (2, (2,)),
    ]
    assert result.to_dict()["winners"][0]["quantities"] == [2]
    assert list(result.to_frame()["quantities"]) == [(2,), (2,)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve(SEATS), "3 units of 'seat'.*--supply seat=N"),
        (lambda: solve(SEATS, supply={"seats": 4}), "did you mean 'seat'"),
        (lambda: solve(SEATS, supply=2.5), "supply must be a whole number"),
        (lambda: solve(SEATS, supply=4, budgets=-1), "budgets must be a number"),
        (lambda: solve(SEATS, supply=4, must_win=[4]), "position in must_win"),
        (lambda: solve(SEATS, supply=4, ties="first"), "unknown rule for ties"),
        (lambda: solve(SEATS, supply=4, payments="critical"), "not defined under the rule supply"),
        (lambda: solve(SEATS, supply=4, roles="trv"), "none of the roles trv"),
        (lambda: solve(SEATS, supply=4, start=[0, 1]), "for 5 of 'seat', whose supply is 4"),
        (lambda: bound(SEATS, supply=4, tender=True), "bound is for sales"),
        (lambda: auction_of((1, "aa")).with_rules(supply=2), "names 'a' twice"),
        (lambda: auction_of((1, {"a": 0})), "whole number from 1"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_later_rules_amend_earlier_ones_by_name():
    auction = auction_of((6, "a", "Ann"), (6, "b", "Ann"), (6, "c", 7), (6, "d", 7))
    limited = auction.with_rules(budgets={None: 10, "Ann": 12})
    assert solve(limited).revenue == 18
    assert solve(limited, budgets={"7": None}).revenue == 24
    with pytest.raises(InputError, match="12 in all, and budgets allows 7 10"):
        Allocation(limited, [2, 3])


@pytest.mark.parametrize(
    ("prices", "budget", "wins"),
    [((0.1, 0.2), 0.3, 2), ((0.1, 0.2), 0.29999, 1), ((2 / 3,) * 3, 2, 3), ((1e15, 1), 1e15, 1)],
)
def test_a_budget_is_met_to_its_last_digit(prices, budget, wins):
    auction = auction_of(*((price, [good], "Ann") for good, price in enumerate(prices)))
    assert len(solve(auction, budgets=budget).winners) == wins


def test_a_tender_names_the_lots_that_nobody_offers():
    auction = Auction.from_matrix([4, 5], [[1, 0, 0], [1, 1, 0]], good_names="abc")
    result = solve(auction, tender=True, payments="vcg")
    assert (result.status, result.unoffered, result.cost) == ("infeasible", ("c",), None)
    assert json.dumps(result.to_dict(), allow_nan=False)
    odd_cycle = solve(auction_of((1, "ab"), (1, "bc"), (1, "ac")), tender=True)
    assert (odd_cycle.status, odd_cycle.unoffered) == ("infeasible", ())


@pytest.mark.parametrize("dear", [1e3, 1e9, 1e12 + 1 / 3])
def test_a_tender_is_filled_even_if_only_a_very_dear_bid_fits(dear):
    auction = auction_of((1, "ab"), (1, "bc"), (1, "ac"), (dear + 1, "abc"), (dear, "abc"))
    result = solve(auction, tender=True)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", dear, dear)


def test_a_tender_takes_bids_that_cost_nothing_or_less():
    result = solve(auction_of((0, "a"), (-3, "b"), (-2, "ab")), tender=True)
    assert (result.status, result.cost, result.allocation.winners) == ("optimal", -3, (0, 1))


def test_a_tender_that_runs_out_of_time_has_a_bound_and_no_partial_award(endless):
    result, events = recorded(endless, tender=True, time_limit=0.05, clock="simulated")
    assert (result.status, result.cost, result.winners, result.gap) == ("time_limit", None, (), 1)
    progress = [event.data for event in events if event.kind == "progress"]
    assert 0 < progress[-1]["lower_bound"] == result.lower_bound


def test_bids_that_must_win_and_cannot_make_it_infeasible():
    result = solve(auction_of((1, "ab"), (1, "bc")), must_win=[0, 1])
    assert result.status == "infeasible"
    assert "bids 0, 1 ask for 2 of 'b'" in result.cause


def test_ties_go_the_same_way_for_any_clock_seed_and_team():
    rng = np.random.default_rng(1)
    auction = Auction.from_lists(
        [100] * 260, (rng.permutation(24)[:2].tolist() for _ in range(260))
    )
    teams = {}, {"clock": "simulated", "seed": 3, "agents": 5}, {"roles": "lp", "presolve": False}
    results = [solve(auction, ties="earliest", **team) for team in teams]
    assert len({result.allocation.winners for result in results}) == 1
    assert results[0].tied
    assert results[0].allocation.winners[0] == 0
    assert solve(auction).tied is None


def test_a_large_bid_elsewhere_makes_no_tie():
    result = solve(auction_of((1, "a"), (1.001, "a"), (1e13 + 1 / 3, "b")))
    assert (result.allocation.winners, result.tied) == ((1, 2), False)


def test_ties_and_runners_up_that_time_does_not_allow_are_not_claimed(endless):
    with pytest.warns(InputWarning) as caught:
        result = solve(endless, ties="earliest", next_best=2, time_limit=0.02, clock="simulated")
    assert (result.tied, result.next_best, len(caught)) == (None, (), 2)


class Spy(Role):
    """As a released role was written: it says nothing of models."""

    def __init__(self, seen):
        self._seen = seen

    def ready(self, turn):
        self._seen.append(turn.board.problem)
        return "spied" not in turn.board.notes

    def claim(self, turn):
        turn.board.notes["spied"] = True
        return Job(lambda problem, meter: Report(winners=[0]))


class KnowingSpy(Spy):
    auction_models = ("single-unit", "multi-unit")


@pytest.mark.parametrize(("role", "offered"), [(Spy, False), (KnowingSpy, True)])
def test_a_role_is_offered_only_the_models_that_it_names(role, offered, middling):
    bids = [
        *middling,
        *(
            Bid(bid.price, dict(zip(bid.goods, bid.quantities or [1], strict=True)))
            for bid in SEATS
        ),
    ]
    seen = []
    roles = {"spy": lambda: role(seen), "lp": "lp"}
    result = solve(Auction.from_bids(bids), supply={"seat": 4}, roles=roles, clock="simulated")
    assert (result.status, result.faults) == ("optimal", ())
    assert {hasattr(problem, "supply") for problem in seen} == {False, offered}


def test_a_policy_that_wants_a_role_for_single_units_gets_a_search():
    result = solve(SEATS, supply=4, policy=lambda: Always("clique"))
    assert (result.status, result.revenue) == ("optimal", 71)


def test_the_command_line_shows_a_tender_its_tie_and_runners_up(tmp_path):
    write(auction_of((4, "a"), (5, "b"), (9, "ab"), (11, "ab")), path := tmp_path / "offers.txt")
    found = cli_json("solve", path, "--tender", "--next-best", 3)
    assert (found["cost"], found["lower_bound"], found["tied"]) == (9, 9, True)
    assert found["next_best"] == [{"cost": 9, "winners": [2]}, {"cost": 11, "winners": [3]}]
    text = cli("solve", path, "--tender", "--next-best", 1, "--payments", "vcg").stdout
    assert all(words in text for words in ("optimal: cost 9", "tie:", "is paid", "next best"))
    barred = cli("solve", path, "--tender", "--reserve", 1)
    assert (barred.returncode, barred.stdout) == (
        0,
        "infeasible: no bid that may win offers 0, 1\n",
    )


@pytest.mark.parametrize(("units", "extra"), [(10**6, 0.01), (10**9, 1), (10**12, 1)])
def test_a_tender_for_very_many_units_is_exact(units, extra):
    offers = (5e7 + 2 * extra, {"t": units}), (5e7 + extra, {"t": units}), (2.5e7, {"t": units - 1})
    result = solve(auction_of(*offers), tender=True, supply=units, ties="any")
    assert (result.status, result.allocation.winners) == ("optimal", (1,))


@pytest.mark.parametrize("tender", [False, True])
def test_budgets_that_buy_two_of_many_similar_lots_are_proved(tender):
    rng = np.random.default_rng(0)
    bids = [(10 + rng.integers(100) / 100, [lot], who) for lot in range(20) for who in range(8)]
    result = solve(auction_of(*bids), budgets=25, tender=tender, time_limit=2, clock="simulated")
    assert result.status == ("infeasible" if tender else "optimal")


def test_cuts_close_a_knapsack_whose_supply_cannot_be_filled():
    quantities = [3, 6, 9] * 20 + [1]
    auction = Auction.from_matrix(quantities, np.transpose([quantities]))
    result = solve(auction, supply=101, roles="lp", time_limit=1, clock="simulated", ties="any")
    assert (result.status, result.revenue) == ("optimal", 100)


def test_a_cent_on_a_huge_price_is_no_tie():
    result = solve(auction_of((2e12 + 0.01, "a"), (2e12 + 0.02, "a")))
    assert (result.allocation.winners, result.tied) == ((1,), False)


def test_a_mapping_that_holds_no_numbers_only_names_goods():
    assert Bid(1, {"a": "north", "b": None}) == Bid(1, ["a", "b"])
