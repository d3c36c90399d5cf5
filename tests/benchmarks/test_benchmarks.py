"""Runs each benchmark that the docs name, at a size that says nothing about speed."""

import re
import subprocess
import sys

import pytest

import bidboard
from benchmarks.__main__ import COMMANDS
from tests.helpers import ROOT

SMALL = {
    "proofs": "{} --peers highs --repeats 1",
    "gaps": "{} --peers highs",
    "deadlines": "{} --peers highs --repeats 1",
    "anytime": "{}",
    "relaxation": "{} --repeats 1",
    "threads": "{} --repeats 1",
    "agents": "{} --repeats 1",
    "scale": "--goods 20 --bids 100",
    "memory": "{} --limit 0.1",
    "market": "--length 0.0001",
    "switching": "{} --fresh 0",
    "generators": "{} --bids 100",
    "exactness": "{} --count 1 --large 0",
}


def test_the_docs_name_every_benchmark():
    pages = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    assert set(re.findall(r"-m benchmarks (\w+)", pages)) == set(COMMANDS) == set(SMALL)


@pytest.mark.parametrize("name", SMALL)
def test_a_benchmark_prints_its_figures(name, tmp_path):
    path = tmp_path / "L6-20-60.txt"
    bidboard.write(bidboard.generate("L6", goods=20, bids=60), path)
    command = [
        sys.executable,
        "-m",
        "benchmarks",
        name,
        *(w.format(path) for w in SMALL[name].split()),
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert re.search(r"\| [\d.]+|0 wrong", done.stdout)
