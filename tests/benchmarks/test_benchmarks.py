"""Runs each benchmark that the docs name, at a size that says nothing about speed."""

import re
import shlex
import subprocess
import sys

import pytest

import bidboard
from benchmarks import browser
from benchmarks.__main__ import COMMANDS, main
from benchmarks.common import cases
from benchmarks.page import TABLES
from tests.helpers import ROOT, slow_but

SMALL = {
    "start": "'inspect tiny.txt' --repeats 1",
    "release": "{}.none --rounds 1 --people 4",
    "units": "--rounds 1 --peers highs --repeats 1 --limit 0.2",
    "thousands": "{} --sizes 20 --repeats 1",
    "study": "{}.toml",
    "tiers": "quick --out {}.ranking",
    "proofs": "{} --peers highs --repeats 1",
    "parts": "{} --kinds cycles-20 --seeds 1",
    "sparse": "--bids 50 --goods 30 --seeds 1 --peers highs --repeats 1",
    "rules": "--scale 0.05 --peers highs --repeats 1",
    "large": "{} --peers highs",
    "gaps": "{} --peers highs",
    "deadlines": "{} --peers highs --repeats 1",
    "papers": "--small --out {0.parent}",
    "cluster": "{} --repeats 1",
    "pool": "{} --repeats 1 --rounds 1",
    "relaxation": "{} --repeats 1",
    "threads": "{} --repeats 1",
    "agents": "{} --repeats 1",
    "scale": "--goods 20 --bids 100",
    "memory": "{} --limit 0.1",
    "market": "--length 0.0001",
    "crowds": "--people 4 --rounds 1 --rooms 1",
    "demo": "outage --after 3 --seconds 0.3",
    "animation": "--rounds 1 --out {}.gif",
    "switching": "{} --fresh 1 --only L2 --repeats 1 --by-family",
    "mixing": "--bids 200 --repeats 1 --out {}.png",
    "estimates": "{} --seeds",
    "roles": "--seeds 1 --roles trv --only corridor",
    "chance": "--auctions 6 --seeds 1 --studies 3 --limit 0.005",
    "training": "{} --scenarios smart-building --seconds 0.01",
    "generators": "{} --bids 100",
    "exactness": "{} --count 1 --buildings 1 --sparse 1 --units 1 --whole 1 --large 0",
}


def test_the_docs_name_every_benchmark():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    names = {path.partition(".")[2] for path in COMMANDS}
    assert set(re.findall(r"-m benchmarks (\w+)", pages)) == names == {*SMALL, "page"}


@pytest.mark.parametrize("name", slow_but(SMALL, "threads"))
def test_a_benchmark_prints_its_figures(name, tmp_path, monkeypatch, capsys, request):
    if name in ("demo", "animation") and browser.executable() is None:
        pytest.skip(browser.NEEDED)
    path = tmp_path / "L6-20-60.txt"
    bidboard.write(bidboard.generate("L6", goods=20, bids=60), path)
    plan = f'policies = ["ucb", "fixed-teams"]\nauctions = ["{path}"]'
    path.with_suffix(".txt.toml").write_text(plan)
    monkeypatch.chdir(ROOT)
    if name == "tiers":
        request.getfixturevalue("small_tiers")
    main([name, *(word.format(path) for word in shlex.split(SMALL[name]))])
    assert re.search(r"\| [\d.]+|0 wrong", capsys.readouterr().out)


def test_the_page_gets_new_tables_and_keeps_its_prose(tmp_path):
    bidboard.write(bidboard.generate("L6", goods=20, bids=60), tmp_path / "a.txt")
    table = "`python -m benchmarks {}`\n\nOLD\n\n<!-- end of output -->\n"
    kept = f"Before.\n\n{table.format('scale')}\nBetween.\n\n"
    (page := tmp_path / "page.md").write_text(
        kept + table.format("threads AUCTIONS/a.txt") + "After."
    )
    with pytest.raises(SystemExit, match=r"elsewhere/a\.txt is missing"):
        main(["page", str(tmp_path / "elsewhere"), "--file", str(page)])
    main(["page", str(tmp_path), "--file", str(page), "--only", "threads"])
    new = r"`python -m benchmarks threads AUCTIONS/a.txt`\n\n(\|.*\n){2}\| a \|.*\n\n<!--.*\nAfter."
    assert re.fullmatch(re.escape(kept) + new, page.read_text())


def test_every_table_of_figures_on_the_page_is_the_output_of_a_command():
    prose = TABLES.sub("", (ROOT / "docs/benchmarks.md").read_text("utf-8"))
    assert not re.search(r"^\|.*\| [\d.]+ \|", prose, re.MULTILINE)


@pytest.mark.parametrize(("kind", "revenue"), [("best known", 7.5), ("lp to 1e-4", None)])
def test_a_relaxations_value_is_no_known_revenue(tmp_path, kind, revenue):
    (tmp_path / "set").mkdir()
    bidboard.write(bidboard.generate("L6", goods=20, bids=60), tmp_path / "set" / "a.txt")
    (tmp_path / "reference.csv").write_text(f"file,kind,value\nset/a.txt,{kind},7.5\n")
    assert [case.known_revenue for case in cases([tmp_path / "set"], ())] == [revenue]


def test_the_benchmarks_run_as_a_module():
    command = [sys.executable, "-m", "benchmarks", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in SMALL)
