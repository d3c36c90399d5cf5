"""A search hands small branches to the clique search, within its own job."""

import pytest

import bidboard
from benchmarks.audits import Handing
from bidboard import Choice, solve
from bidboard.agents.roles.lp import search, searcher
from tests.helpers import Always, recorded

HANDING = {"roles": "lp,clique", "policy": Handing, "clock": "simulated", "agents": 2}
EAGER = HANDING | {"tuning": {"cheap_branch": 100}, "presolve": False}


@pytest.fixture(scope="module")
def crowded():
    return bidboard.generate("arbitrary", goods=60, bids=500, seed=7)


@pytest.mark.parametrize("agents", [1, 3])
@pytest.mark.parametrize("family", ["arbitrary", "L7", "L6", "uniform", "regions"])
def test_it_keeps_the_optimum_however_much_it_hands_over(family, agents):
    handed = 0
    for seed in range(5):
        auction = bidboard.generate(family, goods=40, bids=300, seed=seed)
        best = solve(auction, roles="lp", policy="fixed", clock="simulated")
        options = EAGER | {"agents": agents, "witness": best.allocation.winners}
        result = solve(auction, **options)
        assert (result.status, result.faults) == ("optimal", ())
        assert result.revenue == pytest.approx(best.revenue, rel=1e-12)
        handed += result.handed
    assert handed > 10


def test_the_audit_follows_a_branch_that_is_handed_over(crowded, monkeypatch):
    def undervaluing(problem, levels, real=searcher.new_cascade):
        return real(problem._replace(prices=problem.prices / 2), levels)

    witness = solve(crowded).allocation.winners
    monkeypatch.setattr(searcher, "new_cascade", undervaluing)
    with pytest.raises(bidboard.AuditError, match="of its own search"):
        solve(crowded, witness=witness, **EAGER)


def test_hand_overs_are_counted_and_told(crowded):
    result, events = recorded(crowded, **HANDING)
    told = [event.data for event in events if event.kind == "handed"]
    assert sum(data["subtrees"] for data in told) == result.handed == result.to_dict()["handed"] > 0
    assert {(data["role"], data["to"]) for data in told} == {("lp", "clique")}
    assert 0 < sum(data["seconds"] for data in told) < result.roles["lp"].seconds


def test_it_spares_the_host_nodes_where_large_bids_weaken_the_relaxation():
    auctions = [bidboard.generate("arbitrary", goods=80, bids=500, seed=seed) for seed in range(4)]
    alone, handing = (
        sum(solve(auction, **HANDING | {"policy": policy}).nodes for auction in auctions)
        for policy in (Always("lp"), Handing)
    )
    assert handing < 0.8 * alone


@pytest.mark.parametrize(
    "options",
    [
        {"policy": "fixed"},
        {"policy": Always("lp")},
        {"policy": "adaptive(hand_over=false)"},
        {"roles": "lp,trv"},
        {"roles": "lp-plain,clique", "time_limit": 0.1},
        {"tuning": {"cheap_branch": 0}},
        {"agents": 20},
    ],
)
def test_nothing_is_handed_over_without_leave_and_a_taker(options, crowded):
    result = solve(crowded, **HANDING | options)
    assert (result.handed, result.faults) == (0, ())


@pytest.mark.parametrize(
    ("hand_to", "cause"), [("clique", "a list"), (None, "a list"), (["cliq"], "clique")]
)
def test_a_bad_hand_to_is_a_fault_that_says_so(hand_to, cause, crowded):
    result = solve(crowded, **HANDING | {"policy": Always(Choice("lp", hand_to=hand_to))})
    assert cause in result.faults[0]
    assert result.status == "optimal"


def test_a_users_role_is_given_the_takers_and_may_report_hand_overs(crowded):
    class Asks(bidboard.Role):
        def ready(self, turn):
            return not turn.stats.jobs

        def claim(self, turn):
            [(name, role)] = turn.hand_to.items()
            assert isinstance(role, bidboard.roles.Clique)
            return bidboard.Job(lambda *_: bidboard.Report(handed=[(name, 3, 0.5)]))

    options = HANDING | {"roles": [Asks, "clique"], "agents": 1}
    result = solve(crowded, **options)
    assert (result.handed, result.faults) == (3, ())


@pytest.mark.parametrize("handed", [("clique", 3, 0.5), [("clique", -3, 0.5)], [("clique", 3, 7)]])
def test_a_malformed_report_of_hand_overs_is_refused(handed):
    with pytest.raises(ValueError, match="handed must list"):
        bidboard.Report(handed=handed)


def test_a_searcher_never_takes_the_empty_cascade_for_its_own(crowded, monkeypatch):
    """Threads that first ask for the empty one together may each get another object."""
    monkeypatch.setattr(search, "no_cascade", search.no_cascade.__wrapped__)
    assert solve(crowded, **HANDING).handed > 0
