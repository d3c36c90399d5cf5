"""The default policy goes by what it observes, whatever a role is called and whoever wrote it."""

import numpy as np
import pytest

import bidboard
from benchmarks.audits import Restless
from benchmarks.buildings import OFFICE, building, priced
from benchmarks.parts import KINDS
from bidboard import Branch, Job, Report, Role, generate, solve
from bidboard.agents.roles import DEFAULT_ROLES
from bidboard.agents.roles.clique.role import Clique
from bidboard.agents.roles.lp.role import Lp
from tests.helpers import auction_of, recorded, share, slow_but

BOTH = pytest.mark.parametrize("policy", ["adaptive", "adaptive-blind"])


def burner(kind, **claims):
    """A role that uses all of every job, and achieves nothing."""

    def burn(problem, meter):
        meter.spend(meter.budget)
        return Report(keep=True, **claims)

    class Burn(Role):
        def ready(self, turn):
            return kind != "search" or turn.lease is not None or turn.board.tree.n_open > 0

        def claim(self, turn):
            return Job(burn, node=(turn.lease or turn.take()) if kind == "search" else None)

    Burn.kind = kind
    return Burn


@BOTH
@pytest.mark.parametrize(
    ("name", "goods", "bids"), [("L6", 150, 800), ("uniform", 70, 900), ("L3", 256, 5000)]
)
def test_roles_under_other_names_make_the_same_switches(policy, name, goods, bids):
    auction = generate(name, goods=goods, bids=bids)
    names = {f"role {len(DEFAULT_ROLES) - n}": role for n, role in enumerate(DEFAULT_ROLES)}

    def switches(roles):
        _, events = recorded(auction, policy=policy, roles=roles, clock="simulated", time_limit=0.2)
        return [(e.time, e.data["agent"], e.data["role"]) for e in events if e.kind == "switch"]

    usual = switches(DEFAULT_ROLES)
    assert len(usual) >= 2
    assert [(time, agent, names[role]) for time, agent, role in switches(names)] == usual


@BOTH
def test_a_users_far_better_role_takes_over(policy):
    class Mine(Role):
        """The team has no other search that suits a dense auction."""

        kind = "search"

        def __init__(self):
            inner = Clique()
            self.ready, self.claim, self.leave = inner.ready, inner.claim, inner.leave

    roles = [*(role for role in DEFAULT_ROLES if role != "clique"), Mine]
    auction = generate("L7", goods=100, bids=6000)
    result = solve(auction, policy=policy, roles=roles, clock="simulated")
    assert (result.status, result.faults) == ("optimal", ())
    assert share(result, "Mine") > 0.7


@BOTH
@pytest.mark.parametrize(
    "role",
    [
        pytest.param(burner("find"), id="find", marks=pytest.mark.slow),
        pytest.param(burner("tighten"), id="tighten", marks=pytest.mark.slow),
        pytest.param(burner("search"), id="search", marks=pytest.mark.slow),
        pytest.param(burner("search", nodes=1000), id="busy search"),
    ],
)
def test_a_role_that_only_burns_time_gets_little_of_a_long_solve(policy, role):
    auction = generate("L3", goods=130, bids=600)
    result = solve(auction, policy=policy, roles=[role, *DEFAULT_ROLES], clock="simulated")
    assert result.status == "optimal"
    assert result.seconds > 0.15
    assert 0 <= share(result, "Burn") < 0.05


@pytest.mark.parametrize("kind", slow_but(["search", "tighten"], "search"))
def test_a_role_that_is_always_nearly_done_is_not_believed_for_long(kind):
    auction, flatterer = generate("L3", goods=130, bids=600), burner(kind, closed=0.5)
    result = solve(auction, roles=[flatterer, *DEFAULT_ROLES], clock="simulated")
    assert result.status == "optimal"
    assert share(result, "Burn") < 0.15


def test_observations_overrule_a_wrong_guess():
    class Boastful(Clique):
        def first_guess(self, features):
            return 1e-4

    class Modest(Lp):
        def first_guess(self, features):
            return 1e9

    result = solve(generate("L3", goods=130, bids=600), roles=[Boastful, Modest], clock="simulated")
    assert result.status == "optimal"
    assert share(result, "Modest") > 0.8


@pytest.mark.parametrize("guess", [-1.0, float("nan"), "soon"])
def test_a_guess_that_is_no_time_is_reported_and_left_out(middling, optimum, guess):
    class Odd(Lp):
        def first_guess(self, features):
            return guess

    result = solve(middling, roles=[Odd])
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert len(result.faults) == 1
    assert "Odd's guess" in result.faults[0]


def test_what_an_agent_learns_carries_over_to_similar_parts():
    rng = np.random.default_rng(0)
    auction = priced(rng, building(rng, [OFFICE] * 30, "apart"))
    roles = [burner("search"), "lp"]
    result = solve(auction, policy="adaptive-blind", roles=roles, agents=1, clock="simulated")
    assert result.status == "optimal"
    assert result.roles["lp"].jobs >= 30
    assert 1 <= result.roles["Burn"].jobs <= 5


def test_what_an_agent_learns_carries_over_to_the_next_round():
    """The first four rounds are one talk."""
    run = bidboard.run("lightning-talks", rounds=4, policy="adaptive-blind", agents=1)
    tried = [{role for role, seconds in r.role_seconds.items() if seconds} for r in run.rounds]
    assert {"lp", "clique", "trv"} <= tried[0]
    assert tried[-1] < tried[0]


class Slow(Role):
    """It needs twelve jobs on one lease, shows nothing until then, and has no `leave`."""

    kind = "search"

    def ready(self, turn):
        return turn.lease is not None or turn.board.tree.n_open > 0

    def claim(self, turn):
        self.jobs = self.jobs + 1 if turn.lease else 1
        best = optimum_of(turn.board.problem) if self.jobs == 12 else None
        report = Report(keep=True, nodes=100) if best is None else Report(winners=best, branches=())

        def work(problem, meter):
            meter.spend(meter.budget)
            return report

        return Job(work, node=turn.lease or turn.take())


def optimum_of(problem):
    """For a board of bids that all conflict."""
    return [int(problem.prices.argmax())]


def test_a_users_search_with_no_leave_keeps_its_work_through_switches():
    auction = auction_of((5, "ab"), (6, "bc"), (7, "ca"))
    roles = [Slow, burner("tighten")]
    result = solve(auction, roles=roles, agents=1, clock="simulated", presolve=False, time_limit=9)
    assert result.switches > 2
    assert (result.status, result.revenue, result.roles["Slow"].jobs) == ("optimal", 7, 12)


def test_a_users_search_may_wait_for_another_roles_branches(middling, optimum):
    class Brancher(Role):
        kind = "search"

        def ready(self, turn):
            return turn.board.tree.n_open == 1 and not turn.board.notes.get("branched")

        def claim(self, turn):
            turn.board.notes["branched"] = True
            report = Report(branches=[Branch(accepted=[0]), Branch(rejected=[0])])
            return Job(lambda *_: report, node=turn.take())

    class Finisher(Lp):
        def ready(self, turn):
            return bool(turn.board.tree.root.children) and super().ready(turn)

    result = solve(middling, roles=[Brancher, Finisher], agents=1, presolve=False)
    assert (result.status, result.revenue, result.faults) == ("optimal", optimum, ())


@pytest.mark.parametrize("after", range(3, 30, 5))
def test_no_role_is_blamed_when_adaptive_takes_over_from_a_policy(after):
    choices = iter(range(10**6))

    class Failing(Restless):
        def choose(self, view):
            assert next(choices) < after
            return super().choose(view)

    auction = generate("L3", goods=70, bids=350)
    result = solve(auction, policy=Failing, agents=8, clock="simulated", seed=after)
    assert result.status == "optimal"
    assert all("policy raised" in fault for fault in result.faults)


def test_a_blind_agent_is_not_misled_by_parts_of_another_sort():
    auction = KINDS["mixed-campus"](np.random.default_rng(0))
    blind, seeing = (
        solve(auction, policy=policy, clock="simulated")
        for policy in ("adaptive-blind", "adaptive")
    )
    assert blind.status == seeing.status == "optimal"
    assert blind.seconds < 1.6 * seeing.seconds


def test_nobody_repeats_the_pricing_that_is_under_way():
    auction = generate("arbitrary", goods=256, bids=8000)
    _, events = recorded(
        auction, policy="fixed", roles="ad3,core", clock="simulated", time_limit=0.03
    )
    jobs = [e for e in events if e.kind == "job"]
    priced = next(e.time for e in jobs if e.data["role"] == "ad3")
    starts = [e.time - e.data["seconds"] for e in jobs if e.data["role"] == "core"]
    assert min(starts) >= priced - 1e-9


@pytest.mark.slow
def test_finders_that_have_long_found_nothing_leave_time_to_the_searches():
    result = solve(generate("L3", goods=256, bids=1000), clock="simulated", time_limit=2.5)
    assert result.status == "time_limit"
    assert share(result, "lp") > 0.3
