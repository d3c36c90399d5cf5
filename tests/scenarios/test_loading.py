import pytest

from bidboard import InputError, load_scenario, run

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
        ("bidders.shadng", 1, "did you mean 'shading'"),
    ],
)
def test_bad_overrides(key, value, message):
    with pytest.raises(InputError, match=message):
        run("smart-building", overrides={key: value})
