"""What a report says must be so."""

import re

import pytest

import bidboard
from bidboard.scenarios.studies.report.gallery import Gallery
from tests.scenarios.studies.made_up import LIMIT, reported, summary_of

pytestmark = pytest.mark.usefixtures("no_workers", "blank_figures")


def auctions(count, **more):
    return [{"generate": "L3", "goods": 5, "bids": 5, "count": count, **more}]


def number(row):
    return int(row["subject"].partition("#")[2])


def section(page, title):
    return re.search(rf"<h3>{title}</h3>(.*?)<h", page.replace("<thead", "<"), re.DOTALL)[1]


def test_a_comparison_stands_under_the_policy_that_it_is_with(tmp_path):
    def seconds(row):
        fails = (row["policy"], row["agents"]) == ("ucb", 3)
        return None if fails else {"ucb": 8, "exp3": 4, "random": 1}[row["policy"]]

    plan = {"policies": ["ucb", "exp3", "random"], "agents": [2, 3], "auctions": auctions(2)}
    _, page = reported(plan, seconds, tmp_path)
    assert "3 agents" not in section(page, "Speed-up over ucb")
    assert re.search("random, 3 agents</th><td[^>]*>4<", section(page, "Speed-up over exp3"))


def test_a_sweep_tells_where_the_lead_changes_in_any_cell(tmp_path):
    def seconds(row):
        slow = (row["bids"], row["agents"]) == (200, 4)
        return {"ucb": 3, "random": 2, "exp3": 38 if slow else 1}[row["policy"]]

    swept = [{"generate": "L3", "goods": 5, "sweep": {"bids": [50, 200]}}]
    plan = {"policies": ["ucb", "random", "exp3"], "agents": [1, 2, 3, 4, 5], "auctions": swept}
    finding, page = reported(plan, seconds, tmp_path)
    assert "of ucb (one of 3 teams) at agents=4 (one of 5 settings)" in finding
    assert "at 50, exp3 is best. But at 200, against random, it took 19 times as long" in finding
    assert "Each point is a mean over agents" in page


def test_a_list_of_points_runs_just_those_and_names_the_best(tmp_path):
    points = [
        {"rate": 4, "discount": 0.5},
        {"discount": 0.9, "rate": 1},
        {"rate": 2, "discount": 0.7},
    ]
    plan = {"policies": [{"policy": "exp3", "sweep": points}], "auctions": auctions(1)}
    finding, page = reported(plan, lambda row: row["rate"], tmp_path)
    assert "3 runs on" in page and "sweep-rate" in page and "sweep-discount" in page
    assert "best with (rate, discount) at (1, 0.9) (1 s) and worst at (4, 0.5) (4 s)" in finding


def test_a_pair_has_one_p_and_a_p_is_never_called_too_few(tmp_path):
    policies = ["ucb", "exp3", "random", "cascade"]
    plan = {"policies": policies, "auctions": auctions(6)}
    finding, page = reported(plan, lambda r: number(r) + policies.index(r["policy"]), tmp_path)
    assert "too few for a test" not in finding and "for any p to fall below 0.05" in finding
    assert "ucb" not in re.search("p for every other pair.*?</details>", page, re.DOTALL)[0]


def test_a_lower_limit_is_shown_as_one_and_has_no_interval(tmp_path):
    def seconds(row):
        return {"ucb": number(row), "exp3": LIMIT, "random": 30 * number(row)}[row["policy"]]

    plan = {"policies": ["ucb", "exp3", "random"], "auctions": auctions(9)}
    _, page = reported(plan, seconds, tmp_path)
    cells = dict(
        re.findall(r'<tr><th[^>]*>(?!team)(\w+)</th>.*?"seconds to a proof">(.*?)</td>', page)
    )
    assert "<small>" in cells["ucb"] and cells["exp3"] == "no proof"
    assert re.fullmatch(r"&gt;\s[\d.]+", cells["random"])
    assert "<small>" not in section(page, "Speed-up over ucb")
    row = summary_of({"a": [[1], [2]], "b": [[3], [LIMIT]]})["b"]
    assert (row["proved"], row["mean_low"], row["regret_high"]) == (1, None, None)


def test_a_team_has_one_colour_in_every_figure(tmp_path, monkeypatch):
    colours = {}

    def add(gallery, figure, name, caption):
        for line in figure.legends[0].legend_handles:
            label = line.get_label().partition(",")[0]
            colours.setdefault(label, set()).add(str(line.get_color()))
        return ""

    monkeypatch.setattr(Gallery, "add", add)
    teams = [{"policy": "exp3", "sweep": {"rate": [1, 2]}}, "ucb", "random"]
    plan = {"policies": teams, "agents": [1, 2], "auctions": auctions(2)}
    reported(plan, number, tmp_path)
    assert (
        len(colours["ucb"]) == len(colours["random"]) == 1 and colours["ucb"] != colours["random"]
    )


def test_mechanisms_get_a_why_and_no_interval_leaves_its_range(tmp_path):
    office = {"scenario": "smart-building", "set": {"rounds": 3, "people.count": 48}}
    few = {"scenario": "smart-building", "name": "few", "set": {"rounds": 3, "people.count": 2}}
    teams = [{"mechanism": "auction"}, {"mechanism": "first-come"}]
    done = bidboard.study({"policies": teams, "scenarios": [office], "seeds": 2}, out=tmp_path)
    assert "of the devices were of use" in done.finding and "lead comes mostly from" in done.finding
    done = bidboard.study({"scenarios": [few], "seeds": 3}, out=tmp_path / "few")
    ends = re.search(
        r'"fairness">[^<]*<small>([-\d.]+) to ([\d.]+)<', done.report.read_text("utf-8")
    )
    assert 0 <= float(ends[1]) < float(ends[2]) == 1
