import re
import sys
import threading

import numpy as np
import pytest

from bidboard import run
from tests.helpers import STILL


@pytest.mark.parametrize(
    "answer", [lambda want: 1 / 0, lambda want: "lots", lambda want: want.values * np.nan, sys.exit]
)
def test_a_crashing_bidder_holds_up_nothing(answer):
    class Broken:
        bid, learn = staticmethod(answer), print

    result = run("smart-building", rounds=3, overrides={"bidders": {"truthful": 3, Broken: 1}})
    (fault,) = result.faults
    assert re.search(r"; so did \d more$", fault)
    assert all(one.revenue > 0 for one in result.rounds)


@pytest.mark.parametrize("clock", ["simulated", "wall"])
def test_a_bidder_that_exits_is_reported_with_its_line(tmp_path, clock):
    script = tmp_path / "quits.py"
    script.write_text(
        "class Quits:\n    learn = print\n    def bid(self, _):\n        raise SystemExit"
    )
    overrides = {"bidders": {"truthful": 3, f"{script}:Quits": 1}, "period": 0.1}
    result = run("smart-building", rounds=5, clock=clock, overrides=overrides)
    assert len(result.rounds) == 5
    assert "SystemExit() at quits.py:4" in result.faults[0]


def test_a_hanging_bidder_holds_up_nothing_in_real_time():
    release = threading.Event()

    class Hanging:
        learn = print

        def bid(self, want):
            release.wait()

    overrides = {"bidders": {"truthful": 3, Hanging: 1}, "period": 0.1}
    assert run("smart-building", rounds=5, clock="wall", overrides=overrides).summary["revenue"] > 0
    release.set()


def test_bidders_hear_what_they_won_and_paid():
    awards = []

    class Listening:
        learn = awards.append

        def bid(self, want):
            return want.values

    first = run(
        "smart-building", rounds=2, payments="vcg", overrides=STILL | {"bidders": {Listening: 1}}
    ).rounds[0]
    wins = [win for award in awards if award.round == 0 for win in award.wins]
    assert sum(win.paid for win in wins) == pytest.approx(first.paid)
    assert sum(win.value for win in wins) == pytest.approx(first.revenue, rel=1e-5)
    assert first.paid < first.revenue


def test_strategies_differ_as_they_should():
    def rounds(strategy):
        return run(
            "smart-building",
            rounds=60,
            overrides=STILL | {"bidders": {strategy: 1}, "people.count": 6},
        ).rounds

    truthful = rounds("truthful")[-1].revenue
    assert rounds("shading")[-1].revenue == pytest.approx(0.8 * truthful, rel=1e-5)
    assert 0 < sum(one.paid for one in rounds("budget")) <= 6 * 61 * 2.0
    assert np.mean([one.revenue for one in rounds("learning")[-20:]]) < 0.75 * truthful
