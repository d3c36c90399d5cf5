"""What users stored with a release opens whole. Each folder here was written by that commit."""

import csv
import json
import re
import shutil
from importlib import metadata
from pathlib import Path

import pytest

import bidboard
from bidboard.scenarios.studies.plan import earlier_plans, load_plan
from tests.helpers import cli

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
VERSIONS = {"9e95833": "0.1.0", "cf4e3df": "0.2.0"}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return Path(shutil.copytree(request.param, tmp_path / request.param.name))


def lines_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_names_and_flags_stay(stored):
    names = json.loads((stored / "names.json").read_text())
    assert set(names.pop("bidboard")) <= set(bidboard.__all__)
    for command, flags in names.items():
        text = cli(command, "--help").stdout.replace("[", " ").replace("]", " ").replace(",", " ")
        assert set(flags) <= set(text.split()), command


@pytest.mark.parametrize("name", ["auction.json", "auction.csv", "auction.txt"])
def test_auctions(stored, name):
    result = bidboard.solve(stored / name)
    assert (result.revenue, result.allocation.winners) == (34.5, (0, 1, 4))
    assert result.allocation.auction.n_dummies == 1
    assert name == "auction.txt" or result.winners[1].bidder == "Béla"


@pytest.mark.parametrize("name", ["rules.json", "rules.csv"])
def test_auctions_with_rules(name):
    """Béla's budget bars both her bids together, which would bring 71."""
    result = bidboard.solve(Path(__file__).parent / "cf4e3df" / name)
    assert (result.revenue, result.allocation.winners) == (70.35, (0, 3))
    assert sorted(result.winners[1].goods) == ["=locker", "seat"]


def test_the_version_is_later_than_every_release():
    def parts(version):
        return [int(part) for part in version.split(".")]

    assert parts(bidboard.__version__) > max(parts(VERSIONS[one.name]) for one in RELEASES)
    assert bidboard.__version__ == metadata.version("bidboard")


@pytest.mark.parametrize("name", ["solve.jsonl", "run.jsonl"])
def test_recordings(stored, name):
    recording = bidboard.read_recording(stored / name)
    events = [{"time": e.time, "kind": e.kind, "data": e.data} for e in recording.events]
    assert (recording.complete, events) == (True, lines_of(stored / name)[1:-1])
    bidboard.demo(stored / name, export=stored / "page.html")
    assert '"solved"' in (stored / "page.html").read_text()


def test_a_scenario_gives_the_rounds_that_were_recorded(stored):
    now, then = (
        bidboard.run(stored / "scenario.toml"),
        bidboard.read_recording(stored / "run.jsonl"),
    )
    assert len(now.rounds) == 2
    for new, old in zip(now.rounds, then.rounds, strict=True):
        assert (new.bids, new.revenue) == (old.bids, pytest.approx(old.revenue))


def test_a_study_resumes_with_nothing_left_to_run(stored):
    runs, rows = lines_of(stored / "study/runs.jsonl"), rows_of(stored / "study/results.csv")
    bidboard.study(stored / "study.toml", out=stored / "study")
    assert lines_of(stored / "study/runs.jsonl") == runs
    for old, new in zip(rows, rows_of(stored / "study/results.csv"), strict=True):
        assert old.items() <= new.items()
        assert new["release"].partition("+")[0] == VERSIONS[stored.name]


@pytest.mark.usefixtures("no_workers")
def test_a_report_says_which_release_made_which_rows(stored):
    plan = stored / "study.toml"
    plan.write_text(plan.read_text().replace("seeds = 2", "seeds = 3"))
    done = bidboard.study(plan, out=stored / "study")
    makers = {(row["replicate"], row["release"].partition("+")[0]) for row in done.rows}
    version = VERSIONS[stored.name]
    assert makers == {(0, version), (1, version), (2, bidboard.__version__)}
    assert "come from 2 releases" in done.finding
    page = done.report.read_text()
    assert re.search(rf"{re.escape(version)}[^<]*</th><td[^>]*>8<.*0 and 1<", page)
    assert "Role timelines" in page
    assert version != "0.1.0" or ("(commit 9e95833)" in page and "waiting not recorded" in page)


def test_a_built_in_study_that_has_changed_opens_as_it_was_planned(tmp_path, caplog):
    ((_, path),) = earlier_plans("scaling")
    trials = load_plan(path)[1]
    assert trials[0].key == "77479ccc801180b97518"  # As that release worked it out.
    rows = [trial.labels() | {"status": "optimal", "seconds": 1.0} for trial in trials]
    entries = ({"key": t.key, "row": row, "trace": {}} for t, row in zip(trials, rows, strict=True))
    lines = [{"format": "bidboard-study", "version": 1}, *entries]
    (tmp_path / "runs.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    done = bidboard.study("scaling", out=tmp_path)
    assert list(done.rows) == [row | {"release": "0.1.0"} for row in rows]
    assert "holds scaling as release 0.1.0 planned it" in caplog.text
