"""LP and MPS files, as the real solvers read them."""

import re
import shutil
import subprocess

import highspy
import numpy as np
import pyscipopt
import pytest

import bidboard
from bidboard import InputError, InputWarning
from tests.helpers import auction_of, brute_force
from tests.market.formats.test_convert import TANGLED


def highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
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
