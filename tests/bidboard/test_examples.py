"""The examples are short, use public names only, and end in what they promise."""

import re
import subprocess
import sys

import pytest

import bidboard
from examples import train_policy, tune_policy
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


@pytest.mark.usefixtures("small_tiers", "no_workers", "blank_figures")
def test_the_example_trains_on_one_half_and_says_who_won_on_the_other(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    train_policy.main("hard", resets=8)
    printed = capsys.readouterr().out
    assert "auction 2 of 2" in printed and re.search(r"On 2 auctions, .*trained", printed)
    assert "failed" not in printed and "All teams that switch have the same roles" in printed


@pytest.mark.usefixtures("small_tiers", "no_workers", "blank_figures")
def test_the_example_tunes_on_one_half_and_reports_on_the_other(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tune_policy.main("deadlines", batches=2, size=2)
    assert re.search(
        r"batch 2: .*\n\nThe best point.*\nOn 2 auctions, .*tuned", capsys.readouterr().out
    )
    training, test = (
        set(re.findall(r"#\d", (tmp_path / "tuning" / half / "results.csv").read_text()))
        for half in ("training", "test")
    )
    assert (training, test) == ({"#3", "#4"}, {"#1", "#2"})


@pytest.mark.slow
def test_the_notebook_ends_with_who_was_starved_and_why(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_PLATFORM_DIRS", "1")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "examples/clinic/which_device.ipynb", 4)
    nbclient.execute(notebook, cwd=ROOT / "examples/clinic", timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert {output.output_type for output in outputs} == {"execute_result"}
    *_, floor, gains, page, starved = (output.data for output in outputs)
    assert "image/png" in floor and "srcdoc=" in page["text/html"]
    assert re.match(r".*\na camera for room 3 +\d", gains["text/plain"])
    assert re.search(r"no devices in reach +printer", starved["text/plain"])
    assert "outbid" in starved["text/plain"]
