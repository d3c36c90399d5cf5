"""What is compiled, when, and by which process."""

import os
import re
import signal
import subprocess
import sys

import psutil
import pytest

from tests.faults.processes import needs_linux, wait_until
from tests.helpers import slow_but

COMPILE = """
import sys
import bidboard.market.problem
from bidboard.market.jit import load_kernels
{}
load_kernels()
print("compiled here" if "numba.np.arraymath" in sys.modules else "only loaded")
"""
# It names each kernel that is loaded by its first call, or once there is a clock.
WATCH = """
import sys
import bidboard
from bidboard.agents.team.team import Team
from bidboard.market import jit

load, solve, loaded, solving = jit._Kernel.load, Team.solve, set(), []
jit._Kernel.load = lambda one: (
    solving and print("late:", one.__name__), loaded.add(one.__module__), load(one)
)[-1]
Team.solve = lambda *args, **options: (solving.append(1), solve(*args, **options))[1]
auction = bidboard.generate("L3", goods=60, bids=180, seed=1)
{}
print(*sorted(loaded))
"""
SCRIPT = """
async def change(scene):
    await scene.sleep_until(0.15)
    scene.act("set", key="payments", value="vcg")
    scene.act("set", key="devices.capacity.display", value=2)

overrides = {"period": 0.1, "scripts": [change]}
bidboard.run("smart-building", clock="wall", rounds=4, overrides=overrides)
"""


def cold(tmp_path, first="", **options):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.Popen(
        [sys.executable, "-c", COMPILE.format(first)], env=environment, **options
    )


@needs_linux
def test_other_processes_compile_under_a_progress_bar(tmp_path):
    screen, terminal = os.openpty()
    with cold(tmp_path, stderr=terminal) as process:
        assert process.stdout.read() == "only loaded\n"
    shown = os.read(screen, 1 << 16).decode()
    for end in screen, terminal:
        os.close(end)
    shares = list(map(int, re.findall(r"\[[#.]+\] +(\d+)%", shown)))
    assert shares == sorted(shares)
    assert shares[0] == 0 < shares[-1]
    assert re.search(r"\r +\r$", shown)  # It is wiped off the screen.
    with cold(tmp_path) as process:
        assert process.communicate() == ("only loaded\n", "")


@pytest.mark.slow
@pytest.mark.parametrize("python", ["", "/no/such/python", "/bin/false"])
def test_it_compiles_by_itself_if_no_other_process_can(tmp_path, python):
    with cold(tmp_path, f"sys.executable = {python!r}") as process:
        assert process.communicate()[0] == "compiled here\n"
    assert any(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_a_damaged_entry_is_compiled_again(tmp_path):
    with cold(tmp_path) as process:
        process.communicate()
    entry = next(tmp_path.rglob("*.nbc"))
    entry.write_bytes(entry.read_bytes()[:500])
    for expected in "compiled here\n", "only loaded\n":
        with cold(tmp_path) as process:
            assert process.communicate()[0] == expected


@needs_linux
@pytest.mark.slow
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_the_compiling_processes_end_with_their_parent(tmp_path, ending):
    with cold(tmp_path, "import bidboard.agents.roles.lp.search") as process:
        wait_until(lambda: any(tmp_path.rglob("*.nbc")))
        children = psutil.Process(process.pid).children()
        process.send_signal(signal.Signals[ending])
        process.communicate()

    def gone(child):
        return not child.is_running() or child.status() == psutil.STATUS_ZOMBIE

    assert children
    wait_until(lambda: all(map(gone, children)))


CALLS = {
    "solve": ("bidboard.solve(auction, time_limit=1)", "payments multiunit.search world"),
    "one role": (
        "bidboard.solve(auction, time_limit=1, roles='trv', ties='any')",
        "lp.search clique",
    ),
    "vcg": ("bidboard.solve(auction, time_limit=1, payments='vcg')", "critical"),
    "core": ("bidboard.solve(auction, time_limit=1, payments='core')", "critical"),
    "units": ("bidboard.solve(auction.with_rules(supply=2), time_limit=0.3)", "payments"),
    "run": ("bidboard.run('outage', rounds=2)", "payments files multiunit.search"),
    "script": (SCRIPT, "files"),
}


@pytest.mark.parametrize("call", slow_but(CALLS, "solve", "script"))
def test_no_kernel_is_loaded_once_the_solving_has_begun_nor_one_that_cannot_be_used(call):
    code, spared = CALLS[call]
    done = subprocess.run(
        [sys.executable, "-c", WATCH.format(code)], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "late:" not in done.stdout
    assert "bidboard.market.problem" in done.stdout
    assert [name for name in spared.split() if name in done.stdout] == []
