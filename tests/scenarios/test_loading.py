import attrs
import numpy as np
import pytest

import bidboard
from bidboard import Goal, InputError, InputWarning, TeamSettings, load_scenario, run
from bidboard.scenarios.saving import scenario_text

BASE = 'version = 1\nextends = "smart-building"\n'


def test_a_toml_file_changes_only_what_it_names(tmp_path):
    (tmp_path / "mine.toml").write_text(BASE + "period = 2\n[people]\ncount = 5\n", "utf-16")
    scenario = load_scenario(tmp_path / "mine.toml", {"rooms.lab.devices.camera": 9})
    assert (
        scenario.name,
        scenario.period,
        scenario.people.count,
        scenario.people.alternatives,
    ) == ("mine", 2, 5, 40)
    assert scenario.rooms[4].devices["camera"] == 9


def test_plugins_are_found_beside_the_file(tmp_path):
    (tmp_path / "own.py").write_text(
        "class Flat:\n    def bid(self, want): return [1.0] * len(want.values)\n"
        "    def learn(self, award): pass\n"
        "class OnlyLp:\n    def choose(self, view): return 'lp'\n    def learn(self, outcome): pass\n"
    )
    (tmp_path / "mine.toml").write_text(
        BASE + 'bidders = { "own.py:Flat" = 1 }\nteam.policy = "own.py:OnlyLp"\n'
    )
    one = run(tmp_path / "mine.toml", rounds=1).rounds[0]
    assert one.revenue == one.winners > 0
    assert set(one.role_seconds) <= {"lp"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.toml",
            BASE + "[people]\ncuont = 5",
            "a.toml:4: unknown setting 'people.cuont'; did you mean 'people.count'",
        ),
        (
            "a.toml",
            BASE + "loss = 0.1",
            "a.toml:3: unknown setting 'loss'; did you mean 'mail.loss'",
        ),
        (
            "a.toml",
            BASE + "mail.loss = 2",
            "a.toml:3: mail.loss must be a number, from 0 to 1, not 2",
        ),
        ("a.toml", BASE + 'period = "long"', "a.toml:3: period must be a number"),
        ("a.toml", BASE + "period = ", "a.toml"),
        ("a.toml", BASE + 'goals = [{name = "x", needs = ["dispaly"]}]', "did you mean 'display'"),
        ("a.toml", "version = 2", "of version 2"),
        ("a.toml", "period = 2", "rooms is missing"),
        ("a.toml", 'extends = "a.toml"', "extends itself"),
        ("a.py", "x = 1\n1 / 0", "a.py:2: ZeroDivisionError"),
        ("a.py", "import bidboard\nbidboard.People(cont=3)", "a.py:2: .* did you mean 'count'"),
        ("a.py", "x = (", "a.py:1: "),
        ("a.py", "x = 1", "must set `scenario`"),
    ],
)
def test_bad_files(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / name)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("peroid", 1, "did you mean 'period'"),
        ("peple.count", 1, "did you mean 'people.count'"),
        ("people.count", 1.5, "people.count must be a whole number"),
        ("rooms.attic.x", 1, "unknown item of rooms 'attic'"),
        ("period.x", 1, "period is not a table"),
        ("payments", "vgc", "did you mean 'vcg'"),
        ("rooms.lab.devices.camra", 6, "no goal needs this kind of device; did you mean 'camera'"),
        ("phases.0.duration", 1, "unknown item of phases '0'; there are none"),
        ("team.policy", 3, "the policy 3 has no method 'choose'"),
        ("bidders.shadng", 1, "did you mean 'shading'"),
    ],
)
def test_bad_overrides(key, value, message):
    with pytest.raises(InputError, match=message):
        run("smart-building", overrides={key: value})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"people": {"count": 5}}, "people must be a bidboard.People, not {'count': 5}"),
        ({"team": 2}, "team must be a bidboard.TeamSettings"),
        ({"rooms": [{"name": "hall"}]}, "rooms.0 must be a bidboard.Room"),
        ({"goals": Goal(name="look", needs=["display"])}, "goals must be a list"),
        ({"bidders": ["truthful"]}, "bidders must be a dict"),
        ({"warm_start": "no"}, "warm_start must be True or False"),
        ({"name": 3}, "name must be text"),
    ],
)
def test_settings_of_the_wrong_shape_in_python(changes, message):
    with pytest.raises(InputError, match=message):
        attrs.evolve(load_scenario("smart-building"), **changes)


def test_one_name_is_not_a_list_of_letters():
    with pytest.raises(InputError, match="needs must be a list, not 'display'"):
        Goal(name="look", needs="display")


def test_a_new_kind_of_device_may_come_before_the_goal_that_needs_it():
    overrides = {"rooms.lab.devices.printer": 1, "goals.watch.needs": ["printer"]}
    assert load_scenario("smart-building", overrides).rooms[4].devices["printer"] == 1


def test_a_file_with_a_kind_that_nearly_is_a_needed_one_gets_a_warning(tmp_path):
    room = 'name = "a", x = 0, y = 0, width = 5, height = 5, devices = {camera = 1, camra = 2, sofa = 1}'
    (tmp_path / "a.toml").write_text(
        f'rooms = [{{{room}}}]\ngoals = [{{name = "g", needs = ["camera"]}}]'
    )
    with pytest.warns(InputWarning, match="devices.camra: .* did you mean 'camera'") as caught:
        load_scenario(tmp_path / "a.toml")
    assert len(caught) == 1


IDLE = "import bidboard\nclass Idle(bidboard.Role):\n    def ready(self, turn): return False\n"


@pytest.mark.parametrize("name", ["Drive - Faculty, North", "lp,trv", "a, b (2),c"])
def test_a_comma_in_a_folders_name_is_part_of_the_path(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / name).mkdir()
    (folder / "mine.py").write_text(IDLE)
    text = 'extends = "smart-building"\n[team]\nroles = "lp, mine.py:Idle,greedy"\n'
    (folder / "market.toml").write_text(text)
    scenario = load_scenario(folder / "market.toml")
    (tmp_path / "saved.toml").write_text(scenario_text(scenario, None))
    typed = (TeamSettings(roles=f"lp,{path}/mine.py:Idle,greedy") for path in (folder, name))
    for team in scenario.team, load_scenario("saved.toml").team, *typed:
        assert list(team.role_makers()) == ["lp", "Idle", "greedy"]


def test_numpy_numbers_are_taken_wherever_pythons_are(tmp_path):
    def recorded(whole, real, flag):
        changes = {"people.count": whole(3), "period": real(0.5), "warm_start": flag(False)}
        changes["timeline"] = [{"at": whole(1), "action": "crowd", "count": whole(1), "room": 0}]
        options = {"seed": whole(7), "rounds": whole(2), "agents": whole(1), "overrides": changes}
        with bidboard.Simulation("smart-building", record=tmp_path / "run", **options) as steps:
            list(steps)
        auction = bidboard.generate("L3", goods=whole(9), bids=whole(9), seed=whole(1))
        options = {
            "seed": whole(7),
            "agents": whole(1),
            "time_limit": real(2),
            "clock": "simulated",
        }
        bidboard.solve(auction, record=tmp_path / "solve", next_best=whole(1), **options)
        assert bidboard.solve(auction, time_limit=real(60)).status == "optimal"
        assert bidboard.bound(auction, time_limit=real(60)).upper_bound > 0
        return [(tmp_path / name).read_text() for name in ("run", "solve")]

    assert recorded(np.int32, np.float32, np.bool_) == recorded(int, float, bool)
