import numpy as np
import pytest

import bidboard
from bidboard import InputError, Simulation, run
from tests.helpers import STILL

MINE = """
class Rota:
    calls = 0
    def clear(self, sale):
        self.calls += 1
        return {sale.needs[0][0]: self.calls}

def half(allocation):
    return [bid.price / 2 for bid in allocation]

def lab(person, time, rng):
    return "lab"
lab.walks = False

def flat(need, bundles, usefulness):
    return [2.0] * len(bundles)

class Clock:
    def measure(self, scene):
        return scene.now if scene.now > 2 else None
"""


@pytest.fixture
def mine(tmp_path):
    (path := tmp_path / "mine.py").write_text(MINE)
    return path


def test_each_run_makes_its_mechanism_anew(mine):
    for _ in range(2):
        rounds = run("smart-building", rounds=3, mechanism=f"{mine}:Rota").rounds
        assert [(one.winners, one.paid) for one in rounds] == [(1, 1), (1, 2), (1, 3)]


def test_a_mechanism_may_call_the_solver():
    def by_hand(sale):
        return bidboard.solve(sale.auction, clock="simulated")

    ours, theirs = (run("smart-building", rounds=1, mechanism=m) for m in ("auction", by_hand))
    assert theirs.summary["revenue"] == pytest.approx(ours.summary["revenue"])


def test_a_solves_payments_count_but_not_its_winners_in_another_auction(middling):
    ours = run("smart-building", rounds=1, payments="vcg").rounds[0]
    (theirs,) = run(
        "smart-building", rounds=1, mechanism=lambda s: bidboard.solve(s.auction, payments="vcg")
    ).rounds
    assert (theirs.status, theirs.paid) == ("optimal", pytest.approx(ours.paid, rel=1e-3))
    other = bidboard.Allocation(middling, [0])
    assert "another auction's" in run("smart-building", mechanism=lambda _: other).faults[0]
    assert run("smart-building", rounds=1, mechanism="first-come").rounds[0].status == "feasible"


def test_two_movements_meet_the_same_goals():
    def goals(movement):
        with Simulation("smart-building", rounds=15, overrides={"movement": movement}) as sim:
            return [[person.goals for person in sim.people] for _ in sim]

    assert goals(lambda *_: None) == goals(lambda person, time, rng: rng.choice(["lab", "cafe"]))


def test_a_sale_says_who_made_each_bid():
    sales = []
    with Simulation("smart-building", mechanism=lambda sale: sales.append(sale) or []) as sim:
        sim.act("bid", devices=[0], price=1)
        sim.step()
    (sale,) = sales
    assert sorted(bid for bids in sale.needs for bid in bids) == list(range(len(sim.bids)))
    assert [(sale.bidder(n), tuple(sale.devices(n))) for n in range(len(sim.bids))] == [
        (bid.bidder, bid.devices) for bid in sim.bids
    ]


def test_a_payment_rule_serves_solves_and_any_mechanism(mine, middling):
    result = bidboard.solve(middling, payments=f"{mine}:half")
    assert sum(result.payments.values()) == pytest.approx(result.revenue / 2)
    for mechanism in "auction", "first-come":
        ran = run("smart-building", rounds=2, mechanism=mechanism, payments=f"{mine}:half")
        assert 0 < ran.summary["paid"] == pytest.approx(ran.summary["revenue"] / 2)


def test_a_movement_puts_people_or_has_them_walk(mine):
    with Simulation("smart-building", overrides={"movement": f"{mine}:lab"}) as sim:
        assert {person.room for person in sim.people} == {"lab"}
    walk = {"movement": lambda *_: "lab", "people.count": 6}
    with Simulation("smart-building", rounds=45, overrides=walk) as sim:
        assert len({person.room for person in sim.people}) > 1
        list(sim)
        assert {(person.room, person.walking) for person in sim.people} == {("lab", False)}


def test_a_valuation_counts_in_bids_and_in_welfare(mine):
    last = run("smart-building", rounds=4, overrides=STILL | {"valuation": f"{mine}:flat"}).rounds[
        -1
    ]
    assert last.revenue == 2 * last.winners == pytest.approx(last.welfare)


def test_a_measure_is_a_column_and_its_mean_is_in_the_summary(mine, tmp_path):
    result = run("smart-building", rounds=3, overrides={"measures": [f"{mine}:Clock"]})
    assert [one.measures for one in result.rounds] == [{"Clock": value} for value in (None, 3, 4)]
    assert result.summary["Clock"] == 3.5
    result.write_csv(tmp_path / "rounds.csv")
    assert "Clock" in (tmp_path / "rounds.csv").read_text().splitlines()[0]


@pytest.mark.parametrize(
    ("key", "late", "early", "message"),
    [
        ("mechanism", lambda sale: sale.needs[0], lambda sale: [], "the mechanism"),
        ("mechanism", lambda sale: None, lambda sale: [], "must return winning bids"),
        ("payments", lambda won: [np.nan] * len(won), lambda won: [0] * len(won), "finite"),
        ("movement", lambda *_: "attic", lambda *_: None, "attic"),
        ("valuation", lambda n, b, u: -u[:, 0], lambda n, b, u: u[:, 0], "0 or more"),
        ("measures", lambda scene: "many", lambda scene: 1, "a number or None"),
    ],
)
def test_a_plugin_that_errs_ends_the_run_and_keeps_its_rounds(key, late, early, message):
    answers = [early]
    with Simulation("smart-building", overrides={key: lambda *given: answers[-1](*given)}) as sim:
        sim.step()
        answers.append(late)
        list(sim)
    assert 1 <= len(sim.result.rounds) <= 2
    assert sim.result.interrupted
    assert message in sim.result.faults[0]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"mechanism": "first_come"}, "did you mean 'first-come'"),
        ({"mechanism": "first-come", "payments": "vcg"}, "need the mechanism 'auction'"),
        ({"mechanism": int}, "has no method 'clear'"),
        ({"valuation": "flat"}, "such as mine.py:flat"),
        ({"scripts": "mine:idle"}, "such as mine.py:idle"),
        ({"bidders": {lambda want: 1: 1}}, "must be a class with the methods bid"),
        ({"measures": {"welfare": len}}, "cannot use the name 'welfare'"),
    ],
)
def test_a_wrong_plugin_is_refused_before_the_run(overrides, message):
    with pytest.raises(InputError, match=message):
        run("smart-building", overrides=overrides)
