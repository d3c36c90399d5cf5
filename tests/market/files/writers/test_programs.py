"""LP and MPS files, as the real solvers read them."""

import itertools
import random
import re
import shutil
import subprocess
from collections import Counter

import highspy
import numpy as np
import pyscipopt
import pytest

import bidboard
from bidboard import Auction, Bid, InputError, InputWarning
from tests.helpers import auction_of, brute_force
from tests.market.files.test_convert import TANGLED


def highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, {}
    values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    return solver.getObjectiveValue(), dict(values)


def scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal(), {v.name: model.getVal(v) for v in model.getVars()}


def output_of(program, package, path, *arguments):
    if shutil.which(program) is None:
        pytest.skip(f"needs {program} on PATH (on Debian: apt-get install {package})")
    done = subprocess.run([program, *arguments], cwd=path.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    return (path.parent / "out").read_text()


def cbc(path):
    text = output_of("cbc", "coinor-cbc", path, path.name, "solve", "solution", "out")
    values = {name: float(value) for name, value in re.findall(r"(b\d+) +(\S+)", text)}
    return float(re.match(r"Optimal - objective value (\S+)", text)[1]), values


def glpk(path):
    kind = "--lp" if path.suffix == ".lp" else "--freemps"
    text = output_of("glpsol", "glpk-utils", path, kind, path.name, "-o", "out")
    assert "INTEGER OPTIMAL" in text
    values = {name: float(value) for name, value in re.findall(r"(b\d+) +\* +(\S+)", text)}
    return float(re.search(r"Objective: +\w+ = (\S+)", text)[1]), values


SOLVERS = [highs, scip, cbc, glpk]


def assert_same_optimum(auction, path, solver, unit=1.0):
    objective, values = solver(path)
    sign = -1 if path.suffix == ".mps" else 1
    best = pytest.approx(brute_force(auction), rel=1e-6, abs=0)
    winners = np.array([int(name[1:]) for name, value in values.items() if value > 0.5], int)
    assert sign * objective * unit == best
    assert bidboard.Allocation(auction, winners).revenue == best


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
@pytest.mark.parametrize("kind", ["tangled", "paths", "regions", "ruinous", "losers"])
def test_every_solver_finds_the_same_optimum(tmp_path, solver, name, kind):
    if kind in ("paths", "regions"):
        auction = bidboard.generate(kind, goods=16, bids=40, seed=3)
    else:
        auction = {
            "tangled": TANGLED,
            "ruinous": auction_of((1 / 3, "ab"), (-1e30, "c"), (0.25, "b"), (0, "d")),
            "losers": auction_of((0, "a"), (-1, "ab")),
        }[kind]
    bidboard.convert(auction, tmp_path / name)
    assert_same_optimum(auction, tmp_path / name, solver)
    with pytest.raises(InputError, match="does not read them"):
        bidboard.read(tmp_path / name)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_auction_with_no_bids_is_a_program_too(tmp_path, solver):
    bidboard.write(auction_of(), tmp_path / "a.lp")
    assert solver(tmp_path / "a.lp")[0] == 0


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
@pytest.mark.parametrize("highest", [1e-300, 1e-9, 1e-2, 9e12, 1e21, 1e250])
def test_prices_that_solvers_cannot_take_are_written_in_another_unit(
    tmp_path, solver, name, highest
):
    auction = bidboard.generate("L3", goods=16, bids=40, seed=3)
    auction = auction.with_prices(auction.prices / auction.prices.max() * highest)
    unit = 1.0
    if 1e-2 <= highest < 1e13:
        bidboard.write(auction, tmp_path / name)
    else:
        with pytest.warns(InputWarning, match="prices are in units of"):
            bidboard.write(auction, tmp_path / name)
        unit = float(re.search(r"units of (\S+)", (tmp_path / name).read_text())[1])
    assert_same_optimum(auction, tmp_path / name, solver, unit)


def ruled_bids(chance):
    """Eight bids, and some of every rule."""

    def some(names, low, high):
        return {name: chance.randint(low, high) for name in names if chance.random() < 0.6}

    bids = [
        Bid(chance.randint(-4, 40) / 4, some("abc", 1, 2), chance.choice("XYZ"), group)
        for group in chance.choices([None, None, 0], k=8)
    ]
    goods, bidders = sorted({g for b in bids for g in b.goods}), sorted({b.bidder for b in bids})
    rules = {
        "tender": True,
        "reserves": some(goods, 1, 5),
        "bid_reserves": some(range(8), 2, 8),
        "budgets": some(bidders, 0, 14),
        "max_lots": some(bidders, 0, 5),
        "max_wins": some(bidders, 0, 2),
        "must_win": [chance.randrange(8)],
        "may_not_win": [chance.randrange(8)],
    }
    rules = {rule: value for rule, value in rules.items() if chance.random() < 0.35}
    return bids, rules | {"supply": {good: chance.randint(0, 4) for good in goods}}


def obeys(bids, rules, winners):
    tender, used = rules.get("tender"), Counter()
    none = float("inf") if tender else 0
    for index in winners:
        bid = bids[index]
        units = dict(zip(bid.goods, bid.quantities or itertools.repeat(1), strict=False))
        reserves = (
            sum(n * rules.get("reserves", {}).get(good, none) for good, n in units.items()),
            rules.get("bid_reserves", {}).get(index, none),
        )
        misses = bid.price > min(reserves) if tender else bid.price < max(reserves) > 0
        if misses or not units or index in rules.get("may_not_win", ()):
            return False
        used.update({("supply", good): n for good, n in units.items()})
        counts = {"budgets": max(bid.price, 0), "max_lots": sum(units.values()), "max_wins": 1}
        counts["xor"] = bid.group is not None
        used.update({(rule, bid.bidder): count for rule, count in counts.items()})
    limits = rules | {"xor": dict.fromkeys("XYZ", 1)}
    return (
        all(n <= limits.get(rule, {}).get(name, n) for (rule, name), n in used.items())
        and set(rules.get("must_win", ())) <= set(winners)
        and not (tender and any(used["supply", g] < n for g, n in rules["supply"].items()))
    )


@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_every_mix_of_rules_is_written(tmp_path, name):
    subsets = [s for size in range(9) for s in itertools.combinations(range(8), size)]
    outcomes = Counter()
    for seed in range(150):
        bids, rules = ruled_bids(random.Random(seed))
        totals = [sum(bids[b].price for b in s) for s in subsets if obeys(bids, rules, s)]
        tender = "tender" in rules
        bidboard.write(Auction.from_bids(bids).with_rules(**rules), tmp_path / name)
        objective, values = highs(tmp_path / name)
        outcomes[tender, bool(totals)] += 1
        if not totals:
            assert objective is None, seed
            continue
        best = min(totals) if tender else max(totals) * (-1 if name == "a.mps" else 1)
        assert objective == pytest.approx(best, abs=1e-6), seed
        assert obeys(bids, rules, [int(b[1:]) for b, value in values.items() if value > 0.5]), seed
    assert len(outcomes) == 4


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_every_solver_reads_a_tender_with_rules(tmp_path, solver, name):
    bids = (-1, {"a": 2}, "X"), (0, "b", "X"), (4, "b", "Y"), (1, "b", "Z"), (2.5, "a", "Y")
    rules = {"supply": {"a": 3}, "max_wins": {"X": 1}, "budgets": 6.5, "may_not_win": [3]}
    bidboard.write(auction_of(*bids).with_rules(tender=True, **rules), tmp_path / name)
    assert solver(tmp_path / name)[0] == pytest.approx(-1 + 4 + 2.5)


@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
@pytest.mark.parametrize("auction", [Auction([1], [0, 1], [0], 2), Auction([], [0], [], 1)])
def test_a_lot_that_nobody_offers_makes_the_program_infeasible(tmp_path, name, auction):
    bidboard.write(auction.with_rules(tender=True), tmp_path / name)
    assert highs(tmp_path / name)[0] is None


def test_budgets_are_in_the_unit_of_the_prices(tmp_path):
    auction = auction_of((3e20, "a", "X"), (2e20, "b", "X")).with_rules(budgets=4e20)
    with pytest.warns(InputWarning, match="units of 1e14"):
        bidboard.write(auction, tmp_path / "a.lp")
    assert highs(tmp_path / "a.lp")[0] == pytest.approx(3e6)
