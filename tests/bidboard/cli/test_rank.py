import re

import pytest

from bidboard.agents.policies import POLICIES
from bidboard.cli.main import main
from bidboard.scenarios.studies import plan

MINE = """
class Only:
    def __init__(self, role="lp"): self.role = role
    def choose(self, view): return self.role
    def learn(self, outcome): pass
"""


@pytest.fixture
def small_suite(tmp_path, monkeypatch):
    """The suite's policies, on two small auctions."""
    suite = plan.built_in_study("policies").read_text().partition("auctions = ")[0]
    auctions = 'auctions = [{ generate = "L3", goods = 30, bids = 90, count = 2 }]'
    (tmp_path / "policies.toml").write_text(suite + auctions)
    (tmp_path / "mine.py").write_text(MINE)
    monkeypatch.setattr(plan, "BUILT_IN_STUDIES", tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_policy_is_ranked_among_all_the_built_in_ones_which_run_only_once(small_suite, capsys):
    assert main(["rank", "mine.py:Only"]) == 0
    lines = capsys.readouterr().out.partition("\n\n")[0].splitlines()[1:]
    places, names = zip(*(line.split()[:2] for line in lines), strict=True)
    assert set(names) == {"Only", *POLICIES}
    assert list(map(int, places)) == sorted(map(int, places))
    assert main(["rank", "mine.py:Only(role=trv)"]) == 0
    printed = capsys.readouterr().out
    assert re.search(r"Only\(role=trv\) <|Only\(role='trv'\) <", printed)
    assert "30 of 30 runs, 28 of them from before" in printed


def test_a_policy_that_fails_is_refused_at_once(small_suite, tmp_path, capsys):
    assert main(["rank", "mine.py:Only(role=simplex)"]) == 2
    assert "unknown role 'simplex'" in capsys.readouterr().err
    assert not (tmp_path / "ranking").exists()
