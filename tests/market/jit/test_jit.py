import subprocess
import sys
import typing

import numba
import pytest

from bidboard.agents.roles.ad3 import kernel as ad3
from bidboard.agents.roles.lp import simplex
from bidboard.market.jit.structs import numba_type

CALLER = """
from bidboard.market.jit import kernel
from bidboard_callee import answer

@kernel
def call() -> int:
    return answer()

print(call())
"""
CALLEE = "from bidboard.market.jit import helper\n\n@helper\ndef answer() -> int:\n    return {}\n"


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    def run(answer):
        (tmp_path / "bidboard_callee.py").write_text(CALLEE.format(answer))
        done = subprocess.run(
            [sys.executable, "-B", "caller.py"], cwd=tmp_path, capture_output=True, text=True
        )
        return done.stdout.strip(), "compiling" in done.stderr

    (tmp_path / "caller.py").write_text(CALLER)
    assert [run(1), run(1), run(2)] == [("1", True), ("1", False), ("2", True)]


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
