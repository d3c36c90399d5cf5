import functools

import numpy as np
import pytest
from hypothesis import given

import bidboard
from benchmarks.buildings import corridor, priced
from benchmarks.exactness import oracle
from bidboard.agents.roles.sweep import role
from tests.helpers import auctions, brute_force

sweep = functools.partial(bidboard.solve, roles="sweep", clock="simulated")


def drawn(n_goods, n_bids, width):
    rng = np.random.default_rng(width)
    return priced(rng, corridor(rng, n_goods, n_bids, width))


@given(auction=auctions())
def test_alone_it_agrees_with_brute_force(auction):
    result = sweep(auction)
    assert result.status == "optimal"
    assert result.revenue == pytest.approx(brute_force(auction), rel=1e-9, abs=0)


@pytest.mark.parametrize("width", [3, 8, 12, 17])
def test_alone_it_agrees_with_highs(width):
    auction = drawn(70, 170, width)
    best = oracle(auction, 60)[0]
    result = sweep(auction, witness=best)
    assert (result.status, result.revenue) == ("optimal", pytest.approx(best.revenue, rel=1e-9))


def test_it_goes_on_from_job_to_job_and_from_agent_to_agent():
    auction = drawn(300, 900, 17)
    result = sweep(auction, agents=3)
    assert result.roles["sweep"].jobs > 3
    assert (result.status, result.revenue) == ("optimal", sweep(auction, agents=1).revenue)


def test_it_has_no_work_where_too_many_goods_would_be_open(middling):
    result = sweep(middling)
    assert (result.status, result.roles["sweep"].jobs) == ("stalled", 1)


def test_it_has_no_work_where_its_table_would_pass_the_cap(monkeypatch):
    monkeypatch.setattr(role, "MOST_BYTES", 10_000)
    result = sweep(drawn(300, 900, 12))
    assert (result.status, result.roles["sweep"].jobs) == ("stalled", 1)
