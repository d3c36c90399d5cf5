import pandas
import pytest

import bidboard
from bidboard import Goal, InputError, Room, Simulation, read_rooms
from bidboard.market.world.floor import Floor

ROOMS = """name,x,y,width,height,floor,doors
hall,0,0,10,2,0,lab;landing
lab,0,2,5,4,0,
store,5,2,5,4,0,lab
landing,0,0,10,2,1,
attic,0,2,10,4,1,landing
"""
DEVICES = """kind,name,room,x,y,floor,capacity
display,wall,,1,3,0,
display,,attic,1,3,,
radio,ap,lab,2,3,,4
"""
GOALS = [Goal(name="watch", needs=["display"]), Goal(name="call", needs=["radio"])]


@pytest.fixture
def house(tmp_path):
    (tmp_path / "rooms.csv").write_text(ROOMS)
    (tmp_path / "devices.csv").write_text(DEVICES)
    rooms = read_rooms(tmp_path / "rooms.csv", tmp_path / "devices.csv")
    steady = bidboard.Devices(uptime=0, walls=False)
    return bidboard.Scenario(rooms=rooms, goals=GOALS, devices=steady, rounds=3)


def test_files_frames_and_toml_give_one_building(house, tmp_path):
    frames = (pandas.read_csv(tmp_path / f"{name}.csv") for name in ("rooms", "devices"))
    (path := tmp_path / "house.toml").write_text(
        'rooms = {table = "rooms.csv", devices = "devices.csv"}\n'
        'goals = [{name = "watch", needs = ["display", "radio"]}]'
    )
    assert read_rooms(*frames) == house.rooms == bidboard.load_scenario(path).rooms
    with Simulation(house) as sim:
        assert [(d.name, d.room, d.place, d.capacity) for d in sim.devices] == [
            ("wall", "lab", (1, 3), 1),
            ("ap", "lab", (2, 3), 4),
            ("display-2", "attic", (1, 3), 1),
        ]


def test_people_go_only_through_the_stated_doors(house):
    floor = Floor(house.rooms)
    assert [sorted(house.rooms[n].name for n in doors) for doors in floor.doors] == [
        ["lab", "landing"],
        ["hall", "store"],
        ["lab"],
        ["attic", "hall"],
        ["landing"],
    ]


def test_only_radios_reach_another_floor(house, tmp_path):
    (tmp_path / "day.csv").write_text(
        "time,person,x,y,floor,goal\n0,up,1,3,1,watch\n0,down,1,3,0,watch\n0,caller,1,3,1,call\n"
    )
    overrides = {"movement": tmp_path / "day.csv", "strategies": {"up": "shading"}}
    people = bidboard.run(house, overrides=overrides, tables=["people"]).to_frame("people").tail(3)
    assert people[["name", "floor", "bids", "device_names", "strategy"]].values.tolist() == [
        ["up", 1, 1, "display-2", "shading"],
        ["down", 0, 1, "wall", "truthful"],
        ["caller", 1, 1, "ap", "truthful"],
    ]


def test_the_figure_has_a_panel_for_each_floor_with_its_doors(house):
    upper, lower = bidboard.run(house).plot_floor().axes
    doors = [
        next(c for c in axes.collections if c.get_label() == "door").get_segments()
        for axes in (upper, lower)
    ]
    assert [[bar.tolist() for bar in bars] for bars in doors] == [
        [[[4.5, 2], [5.5, 2]]],
        [[[2, 2], [3, 2]], [[5, 3.5], [5, 4.5]]],
    ]
    assert all("stairs" in axes.get_legend_handles_labels()[1] for axes in (upper, lower))


def test_a_device_of_a_new_kind_can_be_added_and_then_needed(house):
    with Simulation(house, tables=["bids"]) as sim:
        with pytest.raises(InputError, match="did you mean 'display'"):
            sim.act("add_device", kind="dispaly", room="lab")
        sim.act("add_device", kind="printer", room=[2, 3, 1], name="laser")
        sim.act("set", key="goals.watch.needs", value=["printer"])
        sim.act("place", person=0, room="attic")
        sim.act("goal", person=0, goal="watch")
        list(sim)
    assert sim.devices[-1].room == "attic"
    assert "laser" in set(sim.result.to_frame("bids").query("won").device_names)


@pytest.mark.parametrize(
    ("rooms", "devices", "message"),
    [
        (ROOMS.replace("width", "size"), DEVICES, "no column 'width'"),
        (ROOMS.replace("lab;", "labb;"), DEVICES, "did you mean 'lab'"),
        (ROOMS.replace(";landing", ""), DEVICES, "'landing' cannot be reached.*doors"),
        (ROOMS.replace("0,2,5,4", "0,2,five,4"), DEVICES, r"rooms\.csv:3: .*five"),
        (ROOMS.replace("floor", "length"), DEVICES, "both 'height' and 'length'"),
        (ROOMS.replace("x,y", "x (cm),y (cm)"), DEVICES, "'width' has none"),
        (ROOMS, DEVICES.replace("display,,", "Display,,"), "may be one kind"),
        (ROOMS, DEVICES.replace("1,3,0", "1,3,"), r"devices\.csv:2: .*and a floor"),
        (ROOMS, DEVICES.replace("lab,2,3", "lab,8,3"), r"devices\.csv:4: .*not in 'lab'"),
        (ROOMS, DEVICES.replace("attic,1,3,", "attic,1,3,0"), "not on floor 0"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, rooms, devices, message):
    (tmp_path / "rooms.csv").write_text(rooms)
    (tmp_path / "devices.csv").write_text(devices)
    with pytest.raises(InputError, match=message):
        read_rooms(tmp_path / "rooms.csv", tmp_path / "devices.csv")


def test_a_name_is_for_one_device_and_a_strategy_for_a_known_person(house):
    twins = [{"kind": "display", "name": "tv"}, {"kind": "radio", "name": "tv"}]
    with pytest.raises(InputError, match="two devices are called 'tv'"):
        bidboard.Scenario(
            rooms=[Room(name="a", x=0, y=0, width=2, height=2, devices=twins)], goals=GOALS
        )
    with pytest.raises(InputError, match="'Ada' is not a person's number"):
        bidboard.run(house, overrides={"strategies": {"Ada": "shading"}})
