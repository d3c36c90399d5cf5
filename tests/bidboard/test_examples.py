"""The examples are short, use public names only, and end in what they promise."""

import re
import subprocess
import sys

import pytest

import bidboard
from tests.helpers import ROOT, slow_but

ENDS = {
    "fire_drill": (r"The building was empty [\d.]+ s after the alarm", ["fire_drill.png"]),
    "ring": (r"vcg +collude +[\d.]+ +0\.\d ", []),
    "broker": (r"with the broker: welfare \d+.*\n.*bidding 80%: welfare \d+", []),
    "traced_day": (r"outbid at \d+:\d\d", ["traced_day.png", "traced_day_floor.png"]),
    "on_a_network": (r"switching: \d+ ms with equal agents", ["on_a_network.png"]),
    "own_mechanism": (r"yields \d\d% of the auction's welfare", []),
}
# Each solves one auction in its own way and in a built-in one.
SAME_OPTIMUM = (r": optimal at (\d+)\D.*\n.*: optimal at \1\D", [])
SOLVERS = dict.fromkeys(["own_bound", "cascade", "room_and_node"], SAME_OPTIMUM)


@pytest.mark.parametrize("name", slow_but(ENDS | SOLVERS, "cascade", "room_and_node"))
def test_an_example_runs(name, tmp_path):
    path, (finding, figures) = ROOT / "examples" / f"{name}.py", (ENDS | SOLVERS)[name]
    source = path.read_text()
    assert len(source.splitlines()) < (
        30 if name == "on_a_network" else 40 if name in SOLVERS else 60
    )
    assert set(re.findall(r"bidboard\.(\w+)", source)) <= set(dir(bidboard))
    assert not re.search(r"\._\w", source)
    done = subprocess.run([sys.executable, path], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert re.search(finding, done.stdout), done.stdout
    assert sorted(file.name for file in tmp_path.iterdir()) == figures


def test_the_guide_shows_the_shortest():
    sources = [(ROOT / "examples" / f"{name}.py").read_text() for name in ENDS]
    assert min(sources, key=len) in (ROOT / "docs/scripts.md").read_text()
