import functools

import numpy as np
import pytest

import bidboard
from bidboard import solve
from bidboard.agents.policies import POLICIES
from tests.helpers import Always, recorded


@pytest.mark.parametrize(
    ("name", "goods", "bids", "best"), [("uniform", 70, 2500, "clique"), ("L3", 110, 550, "lp")]
)
@pytest.mark.parametrize("policy", ["adaptive", "adaptive-blind"])
def test_the_adaptive_team_settles_on_the_search_that_prunes_best(policy, name, goods, bids, best):
    result = solve(
        bidboard.generate(name, goods=goods, bids=bids), policy=policy, clock="simulated"
    )
    assert max(result.roles, key=lambda role: result.roles[role].closed) == best


@pytest.mark.parametrize("policy", sorted(set(POLICIES) - {"fixed"}))
def test_every_switch_has_its_reason_and_figures(middling, optimum, policy):
    result, events = recorded(middling, policy=policy, clock="simulated", agents=5)
    switches = [event.data for event in events if event.kind == "switch" and event.data["previous"]]
    assert result.revenue == optimum
    assert len(switches) == result.switches > 0
    assert all(switch["reason"] and switch["figures"] for switch in switches)


@pytest.mark.parametrize("answer", ["simplex", None, ["lp"]])
def test_a_policy_that_talks_nonsense_is_replaced(middling, optimum, answer):
    result = solve(middling, policy=Always(answer))
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "policy raised" in result.faults[0]


def story(auction, policy):
    result, events = recorded(auction, policy=policy, clock="simulated", time_limit=0.15)
    return list(result.roles), [(event.time, event.kind, event.data) for event in events]


def test_every_ready_policy_is_a_public_class():
    classes = {getattr(bidboard.policies, name) for name in bidboard.policies.__all__}
    assert {bidboard.TeamSettings(policy=kind).policy for kind in classes} == set(POLICIES)


def test_each_way_to_set_a_parameter_gives_the_same_run(middling):
    Ucb = bidboard.policies.Ucb
    expected = story(middling, "ucb(exploration=3)")
    assert story(middling, Ucb(exploration=np.float64(3))) == expected
    assert story(middling, functools.partial(Ucb, exploration=3)) == expected
    assert story(middling, Ucb) == story(middling, "ucb") != expected


@pytest.mark.parametrize(
    "policy",
    [
        "adaptive(trust=0)",
        "adaptive(optimism=5)",
        "adaptive(finding=0)",
        "adaptive(patience=0)",
        "adaptive-blind(optimism=5)",
        "cascade(turn=0.001)",
        "two-phase(patience=0.001)",
        "threshold(share=1)",
        "thompson(exploration=3)",
        "exp3(exploration=1)",
        "exp3(rate=0)",
        "exp3(discount=0)",
    ],
)
def test_a_parameter_changes_the_run(policy):
    auctions = (bidboard.generate("L3", goods=g, bids=5 * g) for g in (80, 100, 110))
    assert any(story(one, policy) != story(one, policy.partition("(")[0]) for one in auctions)


def test_a_users_policy_takes_parameters_from_a_scenario_file(tmp_path):
    folder = tmp_path / "copy (2)"
    folder.mkdir()
    (folder / "mine.py").write_text(
        "class Mine:\n"
        "    def __init__(self, role, note, loud): assert (note, loud) == ('a, b:c', True)"
        "; self.role = role\n"
        "    def choose(self, view): return self.role\n"
        "    def learn(self, outcome): pass\n"
    )
    (folder / "s.toml").write_text(
        'extends = "smart-building"\nrounds = 2\n'
        "team.policy = \"mine.py:Mine(role=clique, note='a, b:c', loud=true)\""
    )
    spent = bidboard.run(folder / "s.toml").rounds[-1].role_seconds
    assert {role for role in spent if spent[role]} == {"clique"}


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ("ucb(exploraton=1)", "unknown parameter 'exploraton'; did you mean 'exploration'"),
        ("ucb(exploration=-1)", "exploration must be a number, from 0 to 10, not -1"),
        ("ucb(exploration=much)", "not 'much'"),
        ("ucb(0.5)", "must name each parameter once"),
        ("ucb(exploration=1", "must name each parameter once"),
        ("ucb(exploration=print(1))", "with a plain value"),
        ("ucb(exploration=1, exploration=2)", "must name each parameter once"),
        ("ucb:exploration=1", r"type ucb\(exploration=1\)"),
        ("random(seed=1)", "unknown parameter 'seed'; there are none"),
        ("ucv(exploration=1)", "did you mean 'ucb'"),
    ],
)
def test_bad_parameters(middling, policy, message):
    with pytest.raises(bidboard.InputError, match=message):
        solve(middling, policy=policy)
