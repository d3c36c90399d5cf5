import re

import pytest

from bidboard.agents.policies import POLICIES
from bidboard.cli.main import main

MINE = """
class Only:
    def __init__(self, role="lp"): self.role = role
    def choose(self, view): return self.role
    def learn(self, outcome): pass
"""


@pytest.fixture
def small_suite(tmp_path, monkeypatch, small_tiers, no_workers, blank_figures):
    (tmp_path / "mine.py").write_text(MINE)
    monkeypatch.chdir(tmp_path)


def ranked(capsys, *words):
    assert main(["rank", *words]) == 0
    printed = capsys.readouterr().out
    lines = [line.split() for line in printed.partition("\n\n")[0].splitlines()[1:]]
    assert [int(line[0]) for line in lines] == sorted(int(line[0]) for line in lines)
    return {line[1] for line in lines} - set(POLICIES), " ".join(printed.split())


def test_a_policy_is_ranked_among_the_built_in_and_the_earlier_ones(small_suite, capsys):
    names, printed = ranked(capsys, "mine.py:Only")
    assert names == {"Only"} and all(f" {name} " in printed for name in POLICIES)
    assert "held regret schedule" in printed and "have the same roles" in printed
    names, printed = ranked(capsys, "mine.py:Only(role=cut)")
    assert names == {"Only", "Only(role=cut)"} and "Only(role=cut) <" in printed
    assert "32 of 32 runs, 30 of them from before" in printed


def test_earlier_policies_are_found_from_another_folder_and_missed_with_a_warning(
    small_suite, tmp_path, monkeypatch, capsys
):
    options = "--tier", "deadlines", "--half", "training", "--out", str(tmp_path / "ranking")
    assert "gap ms" in ranked(capsys, "mine.py:Only", *options)[1]
    (other := tmp_path / "other").mkdir()
    (other / "mine.py").write_text(MINE)
    monkeypatch.chdir(other)
    assert ranked(capsys, "mine.py:Only", *options)[0] == {"Only", "mine.py:Only"}
    (tmp_path / "mine.py").unlink()
    assert main(["rank", "ucb", *options]) == 0
    assert re.search("Only is left out: .*mine.py", capsys.readouterr().err)


@pytest.mark.parametrize("text", ["", "[]", '{"policies": [3]}', '{"version": 2, "policies": []}'])
def test_a_damaged_list_of_policies_is_refused(small_suite, tmp_path, capsys, text):
    (tmp_path / "ranked.json").write_text(text)
    assert main(["rank", "ucb", "--out", "."]) == 2
    assert "delete it to forget them" in capsys.readouterr().err


def test_a_policy_that_fails_is_refused_at_once(small_suite, tmp_path, capsys):
    assert main(["rank", "mine.py:Only(role=simplex)"]) == 2
    assert "unknown role 'simplex'" in capsys.readouterr().err
    assert not (tmp_path / "ranking").exists()
