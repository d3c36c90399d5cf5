import os
import subprocess
import sys
import typing

import numba
import pytest

import bidboard
from bidboard.agents.roles.ad3 import kernel as ad3
from bidboard.agents.roles.lp import simplex
from bidboard.market.jit.releases import KNOWN_NUMBA, TESTED
from bidboard.market.jit.structs import numba_type
from tests.helpers import ROOT

CALLER = """
from bidboard.market.jit import kernel
from bidboard_callee import answer

@kernel
def call() -> int:
    return answer()

print(call())
"""
CALLEE = "from bidboard.market.jit import helper\n\n@helper\ndef answer() -> int:\n    return {}\n"


# bidboard takes a release that it has never heard of, and keeps to the public API.
UNKNOWN_NUMBA = "import numba; numba.__version__ = '0.999.0'\n"
SOLVE = """
import sys, bidboard
from bidboard.market.problem import all_bids, problem_of, ratio_prices
auction = bidboard.generate("L3", goods=45, bids=200, seed=1)
for roles in "lp", "clique,ad3,trv,core":
    result = bidboard.solve(auction, roles=roles, policy="fixed", agents=4, clock="simulated")
    print(result.status, result.revenue, result.faults)
problem = problem_of(auction)
held = sys.getrefcount(problem.goods)
ratio_prices(problem, all_bids(problem))
print(sys.getrefcount(problem.goods) - held, "bidboard.market.jit.tuned" in sys.modules)
"""


@pytest.mark.parametrize("preamble", ["", UNKNOWN_NUMBA], ids=["tuned", "portable"])
def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path, monkeypatch, preamble):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def run(answer):
        (tmp_path / "bidboard_callee.py").write_text(CALLEE.format(answer))
        done = subprocess.run(
            [sys.executable, "-B", "caller.py"], cwd=tmp_path, capture_output=True, text=True
        )
        return done.stdout.strip(), "compiling" in done.stderr

    (tmp_path / "caller.py").write_text(preamble + CALLER)
    assert [run(1), run(1), run(2)] == [("1", True), ("1", False), ("2", True)]


@pytest.mark.slow
@pytest.mark.skipif(
    not numba.__version__.startswith(TESTED[-1]) and KNOWN_NUMBA,
    reason="only releases of numba after the last tested one take its public API",
)
def test_the_public_api_of_numba_gives_the_same_answers_and_leaks_no_array():
    """Its kernels are cached in the checkout, so only the first run of this is slow."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(ROOT / ".cache")}
    command = [sys.executable, "-c", UNKNOWN_NUMBA + SOLVE]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    best = bidboard.solve(bidboard.generate("L3", goods=45, bids=200, seed=1)).revenue
    assert done.stdout.splitlines() == [f"optimal {best} ()"] * 2 + ["0 False"], done.stderr


@pytest.mark.parametrize(
    ("part", "vector"), [(ad3._iterate, "<16 x float>"), (simplex._longest_step, "<16 x double>")]
)
def test_hot_loops_reach_the_code_generator_as_vectors(part, vector):

    hints = typing.get_type_hints(part.py_func, include_extras=True)
    signature = tuple(numba_type(hint) for name, hint in hints.items() if name != "return")
    optimised = numba.njit(signature, _nrt=False, error_model="numpy")(part.py_func)
    code = optimised.inspect_llvm(signature)
    assert f"fadd contract {vector}" in code
    assert "select <16 x i1>" in code
