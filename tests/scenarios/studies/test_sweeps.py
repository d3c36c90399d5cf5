import re

import attrs
import numpy as np
import pytest

import bidboard
from bidboard.scenarios.studies.plan import load_plan

SMALL = {"scenario": "smart-building", "set": {"rounds": 2}}


class Only:
    def __init__(self, role="lp", seconds=0):
        self.role = role

    def choose(self, view):
        return self.role

    def learn(self, outcome):
        pass


@pytest.mark.usefixtures("no_workers")
def test_swept_settings_are_columns_and_axes_and_a_new_value_runs_alone(tmp_path):
    sweep = {"people": {"count": np.array([4, 16])}, "team.agents": range(1, 3)}
    done = bidboard.study({"scenarios": [SMALL | {"sweep": sweep}]}, out=tmp_path)
    frame = done.to_frame()
    assert frame[["people.count", "team.agents", "agents"]].values.tolist() == [
        [4, 1, 1],
        [4, 2, 2],
        [16, 1, 1],
        [16, 2, 2],
    ]
    row = done.rows[2]
    alone = bidboard.run(
        "smart-building", rounds=2, seed=row["seed"], agents=1, overrides={"people.count": 16}
    )
    assert alone.summary.items() <= row.items() and frame["seed"].nunique() == 1
    assert "As people.count goes from 4 to 16" in done.finding
    for name in "people.count", "team.agents":
        figure = tmp_path / "figures" / f"sweep-smart-building-{name}.pdf"
        assert figure.read_bytes().startswith(b"%PDF")
    sweep["team.agents"] = [1, 2, 3]
    assert bidboard.study({"scenarios": [SMALL | {"sweep": sweep}]}, out=tmp_path).resumed == 4


@pytest.mark.usefixtures("blank_figures")
def test_a_sweep_of_parameters_reaches_built_in_policies_and_classes(tmp_path):
    auction = bidboard.generate("L3", goods=70, bids=350)
    policies = [
        {"policy": bidboard.policies.Ucb, "sweep": {"exploration": [0, 3]}},
        {"name": "one", "policy": Only, "sweep": {"role": ["lp", "trv"], "seconds": [1]}},
    ]
    plan = {"policies": policies, "auctions": [auction], "time_limits": [0.1]}
    rows = bidboard.study(plan, out=tmp_path).rows
    assert [row["policy"] for row in rows[1:3]] == [
        "ucb(exploration=3)",
        "one(role='lp', seconds=1)",
    ]
    options = {"clock": "simulated", "time_limit": 0.1, "seed": rows[0]["seed"]}
    for row in rows[:2]:
        policy = bidboard.policies.Ucb(exploration=row["exploration"])
        assert row["seconds"] == bidboard.solve(auction, policy=policy, **options).seconds
    assert rows[0]["seconds"] != rows[1]["seconds"]
    assert [(r["role"], r["policy.seconds"], r["trv_seconds"] > 0) for r in rows[2:]] == [
        ("lp", 1, False),
        ("trv", 1, True),
    ]


@pytest.mark.parametrize(
    ("key", "values", "cells"),
    [
        ("mechanism", ["auction", "first-come"], ["auction", "first-come"]),
        ("warm_start", [True, False], [True, False]),
        ("bidders", [{"truthful": 1}, {"shading": 1}], ['{"truthful": 1}', '{"shading": 1}']),
        ("bidders.truthful", [0, 9], [0, 9]),
        ("goals.call.worth", [1, 2.5], [1, 2.5]),
        ("team.roles", ["lp", "trv,sa"], ["lp", "trv,sa"]),
    ],
)
def test_any_kind_of_setting_can_be_swept(key, values, cells):
    trials = load_plan({"scenarios": [SMALL | {"sweep": {key: values}}]})[1]
    assert [trial.labels()[key] for trial in trials] == cells
    played = [attrs.evolve(trial.subject.content, team=trial.team()) for trial in trials]
    assert played[0] != played[1] and trials[0].key != trials[1].key


def test_sizes_of_generated_auctions_can_be_swept():
    auctions = [{"generate": "L3", "goods": 9, "sweep": {"bids": [5, 7]}}]
    trials = load_plan({"auctions": auctions})[1]
    assert [(t.labels()["bids"], t.subject.recipe["bids"]) for t in trials] == [(5, 5), (7, 7)]


def test_a_setting_that_a_study_overrules_gets_a_warning(caplog):
    load_plan({"scenarios": [{"scenario": "outage", "set": {"team": {"agents": 7}}}]})
    assert "set.team.agents has no effect in a study" in caplog.text


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_limit_at_which_nothing_is_proved_is_judged_by_revenue(tmp_path):
    plan = {
        "policies": [{"policy": "ucb", "sweep": {"exploration": [0.1, 5]}}],
        "auctions": [{"generate": "L3", "goods": 60, "bids": 250, "count": 2}],
        "time_limits": [0.003, 0.3],
    }
    done = bidboard.study(plan, out=tmp_path)
    main = {(r["time_limit"], r["measure"][:7]) for r in done.summary if r["regret"] is not None}
    assert main == {(0.003, "revenue"), (0.3, "seconds")}
    assert re.search(
        r"time to a proof was best with exploration at 0.1 .* may be chance", done.finding
    )
    (tmp_path / "figures" / "mine.pdf").touch()
    assert (tmp_path / "figures" / "sweep-time-limit.pdf").exists()
    bidboard.study(plan | {"time_limits": [0.3]}, out=tmp_path)
    left = {path.name for path in (tmp_path / "figures").iterdir()}
    assert "mine.pdf" in left and "sweep-time-limit.pdf" not in left


def test_a_parameter_reaches_the_policy_as_it_was_given():
    weights = [np.ones(99), np.arange(99.0)]
    policy = {"policy": Only, "set": {"seconds": (1, 2)}, "sweep": {"role": weights}}
    trials = load_plan({"policies": [policy], "scenarios": [SMALL]})[1]
    assert [t.team().new_policy().role is w for t, w in zip(trials, weights, strict=True)] == [
        True
    ] * 2
    assert trials[0].team().policy.keywords["seconds"] == (1, 2)
    assert all(len(trial.labels()["policy"]) < 80 for trial in trials)


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_sweep_reaches_the_tuning_and_a_roles_parameters(middling, tmp_path):
    sweep = {"tuning.longest_job": [0.002, 0.03], "roles.lp.cuts_after": [0, 8]}
    policy = {"policy": "fixed", "roles": "lp", "sweep": sweep}
    rows = bidboard.study({"policies": [policy], "auctions": [middling]}, out=tmp_path).rows
    assert len({row["seconds"] for row in rows}) == 4
    for row in rows:
        team = {
            "roles": [bidboard.roles.Lp(cuts_after=row["roles.lp.cuts_after"])],
            "tuning": {"longest_job": row["tuning.longest_job"]},
        }
        options = {"policy": "fixed", "clock": "simulated", "time_limit": 10, "seed": row["seed"]}
        assert row["seconds"] == bidboard.solve(middling, **team, **options).seconds
