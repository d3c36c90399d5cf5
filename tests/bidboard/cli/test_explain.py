import re

import pytest

import bidboard
from tests.helpers import ROOT, cli


def explained(*arguments):
    done = cli("run", *arguments, "--explain")
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_make_run_says_when_roles_changed_and_what_that_gained():
    (scenario,) = re.findall(r"bidboard run (\S+) --explain", (ROOT / "Makefile").read_text())
    text = explained(scenario, "--rounds", 12, "--seed", 3)
    spells = re.findall(r"^(\d+) to \d+ +(\w+) +(\w+)$", text, re.MULTILINE)
    assert [spell[1:] for spell in spells] == [
        ("talk", "clique"),
        ("break", "lp"),
        ("talk", "clique"),
    ]
    flowing = " ".join(text.split())
    assert f"It first changed in round {spells[1][0]}." in flowing
    assert 'taking lp was "it promises the soonest proof"' in flowing
    assert re.search(r"got 12 devices while clique led, and [34] while lp did", flowing)
    fixed = {"all lp": "lp", "all clique": "clique", "some clique, some lp": "clique,lp"}
    teams = {"adaptive": {}} | {name: {"policy": "fixed", "roles": fixed[name]} for name in fixed}
    runs = {
        name: bidboard.run(scenario, rounds=12, seed=3, **teams[name]).summary for name in teams
    }
    for name, s in runs.items():
        assert (
            f"{name} {s['proved']} of 12 {1000 * s['seconds']:.1f} {s['welfare']:,.0f}" in flowing
        )
    own = runs.pop("adaptive")
    best = max(runs.values(), key=lambda summary: summary["welfare"])
    assert f"adaptive took {1 - own['seconds'] / best['seconds']:.1%} less time" in flowing
    assert "docs/tutorial.md" in text.splitlines()[-1]
    assert max(map(len, text.partition("Next:")[0].splitlines())) <= 80


def test_it_says_so_when_switching_loses():
    text = explained("smart-building", "--policy", "ucb")  # Here `lp` is always the best role.
    assert re.search(r"ucb took [\d.]+% more time", " ".join(text.split()))


def test_a_policy_that_fails_gets_no_credit_for_the_default_ones_work(tmp_path):
    source = "class Silent:\n    def choose(self, view): pass\n    def learn(self, outcome): pass"
    (tmp_path / "mine.py").write_text(source)
    arguments = "outage", "--rounds", 2, "--policy", "mine.py:Silent", "--explain"
    text = " ".join(cli("run", *arguments, cwd=tmp_path).stdout.split())
    assert "This run had a fault" in text
    assert "choose returned None" in text
    assert "welfare" not in text


def test_the_fixed_teams_leave_the_files_of_the_run_alone(tmp_path):
    explained("smart-building", "--rounds", 2, "--record", tmp_path / "events")
    events = bidboard.read_recording(tmp_path / "events").events
    reasons = {event.data["reason"] for event in events if event.kind == "switch"}
    assert reasons
    assert "dealt at the start" not in reasons


def test_a_run_with_no_solver_has_no_leading_role():
    text = explained("smart-building", "--rounds", 1, "--mechanism", "first-come")
    assert "No solver agent took a role" in text


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ('"pin", agent = 0, role = "greedy"', '"all lp" is left out'),
        ('"policy", policy = "adaptive"', "is left out: the scenario made its agents switch"),
    ],
)
def test_a_team_that_the_timeline_does_not_leave_fixed_is_left_out(tmp_path, action, cause):
    path = tmp_path / "changed.toml"
    path.write_text(f'extends = "lightning-talks"\ntimeline = [{{ at = 2.5, action = {action} }}]')
    assert cause in " ".join(explained(path, "--rounds", 8).split())


@pytest.mark.parametrize(("payments", "told"), [("bid", True), ("vcg", False)])
def test_a_negative_surplus_is_explained(payments, told):
    done = cli("run", "smart-building", "--rounds", 8, "--payments", payments)
    assert bool(re.search(r"^\w+ .* -[\d.]+$", done.stdout, re.MULTILINE)) == told
    assert ("A surplus can be negative" in done.stdout) == told


def test_it_does_not_go_with_json():
    done = cli("run", "smart-building", "--explain", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "--json" in done.stderr
