"""What an infeasible tender gives as its cause. The sentence is read back, and put to brute force."""

import os
import re
from collections import Counter

import pytest
import trio
import trio.testing

from bidboard import Auction, Bid, solve, solve_async, write
from bidboard.agents.auctioneer import conflict
from tests.helpers import auction_of, cli, cli_json
from tests.ruled import draw, every_mix, exact

SEEDS = range(2 * int(os.environ.get("RULE_SEEDS", "1")))
UNFINISHED = " (the search for a shorter list was not finished)"


def conditions_in(cause, case):
    """Each is (the rule, what it is about, the amount), and must be one that the tender has."""
    purchase, _, clauses = cause.partition(", given that ")
    lots = re.findall(r"(?:(\d+) of )?lot (\d+)", purchase)
    found = [("supply", int(lot), int(units or 1)) for units, lot in lots]
    assert all(case.rules.get("supply", {}).get(lot, 1) == units for _, lot, units in found)
    for clause in filter(None, clauses.split("; ")):
        bidders, bids = re.findall(r"b\d", clause), [*map(int, re.findall(r"\b\d+", clause))]
        if limit := re.search(r"(?:budget of|at most) ([\d,.]+) ?(unit|bid)?", clause):
            rule = {None: "budgets", "unit": "max_lots", "bid": "max_wins"}[limit[2]]
            found += [(rule, bidder, exact(limit[1].replace(",", ""))) for bidder in bidders]
            assert all(exact(case.rules[rule][bidder]) == found[-1][2] for bidder in bidders)
        elif "exclude each other" in clause:
            found.append(("group", frozenset(bids), 1))
            assert case.xor
            assert {case.bids[bid].bidder for bid in bids} == set(bidders)
        elif "must win" in clause:
            found += [("must_win", bid, 1) for bid in bids]
            assert set(bids) <= set(case.rules["must_win"])
        else:
            found += [("barred", bid, 0) for bid in bids]
            for bid in bids:
                missed = case.value([bid]) < case.floor(bid)
                assert missed if "reserve" in clause else bid in case.rules["may_not_win"]
    return found


def can_be_met(conditions, case):
    def uses(number, bid):
        asked = case.asked(bid)
        own = {"budgets": exact(bid.price), "max_lots": sum(asked.values()), "max_wins": 1}
        used = Counter({("supply", lot): units for lot, units in asked.items()})
        used.update({(rule, bid.bidder): amount for rule, amount in own.items()})
        used.update({("must_win", number): 1, ("barred", number): 1})
        return [number in of if rule == "group" else used[rule, of] for rule, of, _ in conditions]

    mosts, totals = [most for _, _, most in conditions], {(0,) * len(conditions)}
    for used in map(uses, range(len(case.bids)), case.bids):
        more = (tuple(a + b for a, b in zip(total, used, strict=True)) for total in totals)
        totals |= {t for t in more if all(a <= b for a, b in zip(t, mosts, strict=True))}
    exactly = [n for n, (rule, _, _) in enumerate(conditions) if rule in ("supply", "must_win")]
    return any(all(total[n] == mosts[n] for n in exactly) for total in totals)


@pytest.mark.parametrize("batch", range(4))
def test_the_conditions_that_are_named_conflict_and_each_is_needed(batch):
    checked = 0
    for mix in [mix for mix in every_mix() if "tender" in mix][batch::4]:
        for case in (draw(seed, mix, n_bids=9) for seed in SEEDS):
            if case.ranked():
                continue
            result = solve(case.auction, clock="simulated")
            if result.unoffered or result.cause.startswith("the bids that must win"):
                continue
            named, checked = conditions_in(result.cause, case), checked + 1
            assert not can_be_met(named, case), (result.cause, case)
            for lifted in named:
                assert can_be_met([c for c in named if c != lifted], case), (result.cause, case)
    assert checked >= 5


TRIO = auction_of((4, "a", "Ann"), (5, "b", "Ann"), (6, "b", "Bob"), (3, "c", "Bob"), (1, "d"))


@pytest.mark.parametrize(
    ("auction", "rules", "cause"),
    [
        (
            TRIO,
            {"max_wins": 1},
            "each of a, b and c exactly once, given that Ann and Bob may each win at most 1 bid",
        ),
        (
            TRIO,
            {"budgets": {"Ann": 8.5}, "reserves": {"b": 5}},
            "each of a and b exactly once, given that Ann has a budget of 8.50; "
            "bid 2 misses its reserve",
        ),
        (
            auction_of((1, "d"), (5, "b"), (6, "b", "Bob"), (3, "c", "Bob")).with_xor(),
            {"may_not_win": [1]},
            "each of b and c exactly once, given that bids 2 and 3 from Bob exclude each other; "
            "bid 1 may not win",
        ),
        (
            auction_of((1, "ab"), (1, "bc"), (1, "a"), (1, "d")),
            {"must_win": [0]},
            "each of b and c exactly once, given that bid 0 must win",
        ),
        (
            auction_of((1, {7: 2000}), (1, {7: 4000}), (1, [8])),
            {"supply": {7: 5000}},
            "exactly 5,000 of lot 7",
        ),
    ],
)
def test_the_sentence_for_each_rule(auction, rules, cause):
    assert solve(auction, tender=True, **rules).cause == f"no choice of bids buys {cause}"


def ring(size, spare=0):
    """Offers for neighbouring pairs cannot buy an odd ring of lots. The spare lots are harmless."""
    pairs = [Bid(5, [f"R{n}", f"R{(n + 1) % size}"]) for n in range(size)]
    singles = [Bid(5, [f"S{n}"]) for n in range(spare)]
    bids = singles[::2] + pairs + singles[1::2]
    return Auction.from_bids(bids).with_rules(tender=True)


def test_a_few_lots_are_found_among_thousands_and_many_are_counted():
    assert solve(ring(3, 5000), clock="simulated").cause.endswith("R0, R1 and R2 exactly once")
    cause = solve(ring(25, 40), clock="simulated", payments="vcg", next_best=2).cause
    assert cause.endswith("R8, R9 and 15 more exactly once")


def test_many_different_limits_are_counted():
    bids = [(10, [f"L{lot}"], f"S{who}") for lot in range(13) for who in range(12)]
    budgets = {f"S{who}": 10 + who / 2 for who in range(12)}
    cause = solve(auction_of(*bids), tender=True, budgets=budgets, clock="simulated").cause
    assert cause.endswith("S9 has a budget of 14.50; 2 more bidders have such a limit")


def test_a_search_that_runs_out_of_time_says_so_and_repeats_exactly():
    first, second = (solve(ring(101, 100), time_limit=0.05, clock="simulated") for _ in range(2))
    assert (first.status, first.cause, first.seconds) == (
        "infeasible",
        second.cause,
        second.seconds,
    )
    assert first.cause.endswith(UNFINISHED)
    assert first.seconds < 0.055


def test_a_stop_ends_the_search(monkeypatch):
    stop, trials, trial = trio.Event(), [], conflict._trial

    async def counted(*arguments):
        trials.append(await trial(*arguments))
        stop.set()
        await trio.testing.wait_all_tasks_blocked()
        return trials[-1]

    monkeypatch.setattr(conflict, "_trial", counted)
    result = trio.run(lambda: solve_async(ring(101), stop=stop))
    assert (result.status, len(trials)) == ("infeasible", 1)
    assert result.cause.endswith(UNFINISHED)


def test_the_command_line_shows_the_cause(tmp_path):
    write(ring(3, 2), path := tmp_path / "offers.json")
    cause = "no choice of bids buys each of R0, R1 and R2 exactly once"
    assert cli("solve", path).stdout == f"infeasible: {cause}\n"
    assert cli_json("solve", path)["cause"] == cause
