"""Trouble with numbers may cost time, and never a subtree."""

import math

import numpy as np
import pytest

import bidboard
from benchmarks.families import weak
from bidboard.agents.roles.ad3 import relax
from bidboard.agents.roles.lp import searcher
from bidboard.agents.roles.lp.relaxation import Builder
from bidboard.agents.roles.lp.simplex import MAX_AGE
from bidboard.agents.roles.search.searcher import SearchTask
from bidboard.blackboard.tree import Subproblem
from bidboard.market.jit.meter import new_meter
from bidboard.market.problem import all_bids, problem_of


def solve(auction, **options):
    return bidboard.solve(auction, policy="fixed", clock="simulated", agents=1, **options)


@pytest.fixture(scope="module")
def small():
    auction = bidboard.generate("L3", goods=60, bids=260, seed=3)
    return auction, bidboard.solve(auction).allocation


def test_a_weak_relaxation_is_not_taken_for_a_proof():
    """Its root takes just under `MAX_AGE` pivots, on a processor that rounds as x86 does."""
    auction, _ = weak(np.random.default_rng(82), 950)
    result = solve(auction, roles="lp", presolve=False, time_limit=1.2)
    assert result.upper_bound >= solve(auction, roles="sa", time_limit=0.2).revenue
    assert (result.status, result.faults) == ("time_limit", ())


def test_a_probe_lowers_the_bound_however_old_the_inverse_is():
    problem = problem_of(weak(np.random.default_rng(0), 300)[0])
    builder = Builder(all_bids(problem), None, cuts=False)
    builder.run(problem, new_meter(), 0.0, 1.0)
    builder.relaxation.frame[5] = MAX_AGE - 1
    search, facts = searcher.LpSearcher(), {"revenue": builder.revenue, "step": 1.0}
    task = SearchTask(
        subproblem=Subproblem(), alive=all_bids(problem), note=builder.relaxation, **facts
    )
    search.run(problem, new_meter(0), task)
    decision = search._state.branching.decision
    assert builder.revenue < decision.accept_bound < builder.relaxation.bound
    assert builder.revenue < decision.reject_bound < builder.relaxation.bound


@pytest.mark.parametrize("poison", [math.nan, math.inf, -math.inf, 1e300, -1e30])
@pytest.mark.parametrize(
    "array",
    ["inverse", "reduced", "value", "weight", "slack", "slack_weight", "falls", "objective"],
)
def test_a_poisoned_tableau_changes_no_answer(monkeypatch, small, array, poison):
    auction, best = small
    kernel, rng = searcher.search, np.random.default_rng(0)

    def poisoned(lp, state, trail, meter):
        """A few nodes at a time, so that every part of the search meets the poison."""
        if array == "objective":
            lp.at.objective = poison
        else:
            values = state.branching.falls if array == "falls" else getattr(lp, array)
            values[rng.random(len(values)) < 0.1] = poison
        kernel(lp, state, trail, meter.capped(200_000))

    monkeypatch.setattr(searcher, "search", poisoned)
    result = solve(auction, roles="lp", witness=best, time_limit=0.2)
    assert result.faults == ()
    assert result.upper_bound >= best.revenue
    assert result.nodes > 10


@pytest.mark.parametrize("poison", [math.nan, math.inf, -math.inf])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_poisoned_ad3_prices_change_no_answer(monkeypatch, small, poison):
    auction, best = small
    kernel = relax.run_epochs

    def poisoned(shard, *arguments):
        kernel(shard, *arguments)
        shard.tau[::3] = poison

    monkeypatch.setattr(relax, "run_epochs", poisoned)
    result = solve(auction, roles="ad3", witness=best, time_limit=0.1)
    assert result.faults == ()
    assert best.revenue <= result.upper_bound < math.inf
