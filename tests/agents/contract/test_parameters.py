"""Roles take parameters as policies do, and the team's own numbers can be set and swept."""

import functools
import re

import attrs
import pytest

import bidboard
from bidboard import InputError, solve
from bidboard.blackboard.tuning import Tuning
from tests.helpers import ROOT, cli, cli_json, recorded

SIMULATED = {"clock": "simulated", "agents": 2}
TUNING = attrs.fields(Tuning)


def test_a_role_with_parameters_is_the_same_as_text_object_or_maker(middling):
    lp = bidboard.roles.Lp
    forms = "lp(cuts_after=0)", lp(cuts_after=0), functools.partial(lp, cuts_after=0), "lp"
    *same, usual = (recorded(middling, roles=[form], **SIMULATED)[0] for form in forms)
    assert all(result.to_dict() == same[0].to_dict() for result in same)
    assert (list(same[0].roles), same[0].revenue) == (["lp"], usual.revenue)
    assert same[0].nodes != usual.nodes


def test_two_settings_of_one_role_are_two_roles(endless):
    roles = "greedy(weightings=0),greedy(weightings=[1, 2])"
    result = solve(endless, roles=roles, policy="fixed", **SIMULATED)
    assert sorted(result.roles) == sorted(roles.replace("),", ")\n").splitlines())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"roles": "lp(cut_after=1)"}, "cuts_after"),
        ({"roles": "lp(cuts_after=-1)"}, "cuts_after must be"),
        ({"roles": "trv(depth=1)"}, "depth"),
        ({"tuning": {"longest_jobs": 1}}, "longest_job"),
        ({"tuning": {"longest_job": 0}}, "tuning.longest_job must be"),
        ({"tuning": {"large_team": 2.5}}, "tuning.large_team must be"),
        ({"tuning": 3}, "tuning"),
    ],
)
def test_a_bad_parameter_is_named(options, cause, middling):
    with pytest.raises(InputError, match=cause):
        solve(middling, **options)


def test_tuning_sets_the_length_of_jobs(endless):
    def longest(**tuning):
        events = recorded(endless, roles="trv", time_limit=0.2, tuning=tuning, **SIMULATED)[1]
        return max(event.data["seconds"] for event in events if event.kind == "job")

    assert longest(longest_job=0.004) < 0.006 < 0.025 < longest()


@pytest.mark.parametrize("field", TUNING, ids=lambda field: field.name)
def test_no_extreme_of_a_tuning_parameter_changes_what_is_proved(field):
    auction = bidboard.generate("L3", goods=50, bids=250, seed=2)
    optimum, tried = solve(auction, **SIMULATED).revenue, 0
    for value in 0, 1, 2, 10**6:
        try:
            result = solve(auction, tuning={field.name: value}, clock="simulated", agents=3)
        except InputError:
            continue
        tried += 1
        assert (result.status, result.revenue, result.faults) == ("optimal", optimum, ())
    assert tried


def test_the_command_line_takes_both(files):
    options = "--roles", "lp(cuts_after=0)", "--clock", "simulated"
    result = cli_json("solve", files["middling"], *options, "--tuning", "longest_job=0.002")
    tuning = {"longest_job": 0.002}
    same = solve(files["middling"], roles="lp(cuts_after=0)", clock="simulated", tuning=tuning)
    assert result["seconds"] == same.seconds
    assert (
        "--tuning takes KEY=VALUE"
        in cli("solve", files["middling"], "--tuning", "longest_job").stderr
    )


def test_the_manual_gives_every_parameter_with_its_default():
    page = (ROOT / "docs/reference/tuning.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `(\w+)` \| `([\d./]+)` \|", page, re.MULTILINE))
    defaults = {name: float(text) for name, text in listed.items()}
    assert defaults == pytest.approx(attrs.asdict(Tuning()), rel=1e-5)
    page = (ROOT / "docs/reference/roles.md").read_text(encoding="utf-8")
    for kind in (getattr(bidboard.roles, name) for name in bidboard.roles.__all__):
        fields = attrs.fields(kind) if attrs.has(kind) else ()
        for name in kind.__name__, *(field.name for field in fields if field.init):
            assert f"`{name}`" in page
