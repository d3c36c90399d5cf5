import datetime

import openpyxl
import pytest

from bidboard import InputError, Simulation, load_scenario
from bidboard.cli.main import main
from bidboard.market.files.traces.movement import Trace
from bidboard.market.world.floor import Floor

FLOOR = Floor(load_scenario("smart-building").rooms)


class First:
    number = 0


def whereabouts(path):
    trace = Trace(path, FLOOR)
    return trace.names[0], [trace.move(First, time, None) for time in (0, 89, 90, 1e6)]


@pytest.mark.parametrize(
    "text",
    [
        "time,person,room\n0,Zoë,lab\n90,Zoë,office A",
        "Badge;Zone;Time (min)\r\nZoë;OFFICE_A;1,5\r\nZoë; Lab ;0\r\n",
        "A day's log\n\nwhen\twho\twhere\tnote\n9:59\tZoë\tlab\thi\n10:00:30\tZoë\toffice a\t\n",
        "time,id,room\n11:59 am,Zoë,lab\n12:00:30 PM,Zoë,office A\n",
        "timestamp,user,room\n2026-03-01T23:59:00,Zoë,lab\n2026-03-02 00:00:30,Zoë,office A\n",
        "date,time,name,room\n2026-03-01,23:59,Zoë,lab\n2026-03-02,00:00:30,Zoë,office A\n",
        "time,id,room\n31/03/2026 23:59,Zoë,lab\n01/04/2026 00:00:30,Zoë,office A\n",
        "time,id,room\n3/31/26 11:59 PM,Zoë,lab\n4/1/26 12:00:30 AM,Zoë,office A\n",
        "day;time;id;room\n01.03.2026;23:59;Zoë;lab\n02.03.2026;0:00:30,0;Zoë;office A\n",
        "time,id,room\n01/02/2026 10:00,Zoë,lab\n01/02/2026 10:01:30,Zoë,office A\n",
        "time,id,room\n2026-03-01T10:00Z,Zoë,lab\n2026-03-01T12:01:30+02:00,Zoë,office A\n",
        "time_min,id,room\n0,Zoë,lab\n1.5,Zoë,office A\n",
        "time [hr],id,room\n0,Zoë,lab\n0.025,Zoë,office A\n",
        "t,id,room\n1772400000000,Zoë,lab\n1772400090000,Zoë,office A\n",
        "t,id,room\n1772400000,Zoë,lab\n1772400090,Zoë,office A\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.filterwarnings("ignore::bidboard.InputWarning")
def test_a_trace_is_read_as_people_write_it(tmp_path, text, encoding):
    (path := tmp_path / "trace.csv").write_bytes(text.encode(encoding))
    assert whereabouts(path) == ("Zoë", ["lab", "lab", "office A", "office A"])


def test_a_trace_may_be_a_workbook_of_positions(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Person", "X (cm)", "y_m"])
    book.active.append([datetime.time(9, 0), 7, 150, 2])
    book.active.append([datetime.time(9, 1, 30), 7, None, None])
    book.save(path := tmp_path / "trace.xlsx")
    assert whereabouts(path) == ("7", [(1.5, 2), (1.5, 2), "outside", "outside"])


def test_a_workbook_may_have_dates_beside_its_times_or_in_them(tmp_path):
    moments = datetime.datetime(2026, 3, 1, 23, 58, 30), datetime.datetime(2026, 3, 2)
    for cells in (lambda m: [m.date(), m.time()]), (lambda m: [None, m]):
        book = openpyxl.Workbook()
        book.active.append(["Date", "Time", "Person", "Room"])
        for moment, room in zip(moments, ("lab", "cafe"), strict=True):
            book.active.append([*cells(moment), "a", room])
        book.save(path := tmp_path / "trace.xlsx")
        assert whereabouts(path) == ("a", ["lab", "lab", "cafe", "cafe"])


def test_numbered_days_add_to_times_within_a_day(tmp_path):
    (path := tmp_path / "trace.csv").write_text("day,time (h),id,room\n2,1,a,cafe\n1,9,a,lab")
    trace = Trace(path, FLOOR)
    assert [trace.move(First, 3600 * h, None) for h in (8, 24, 25)] == ["outside", "lab", "cafe"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,person\n0,a", "no column is known to be the room"),
        ("frame,person,room\n0,a,lab", "to be the time; set trace.time to one of 'frame'"),
        ("time,person,x\n0,a,1", "no column is known to be the y"),
        (
            "time,id,room,floor\n0,a,lab,1\n1,a,lab,2",
            "'lab' would stand for floor 1 and for floor 2",
        ),
        ("time_ms,id,room\n1772400000,a,lab", 'set trace.time_unit="s"'),
        ("start,end,id,room\n5,2,a,lab", "ends before it begins"),
        ("time,person,room\n", "no rows"),
        ("time,person,room\n0,a,lab\n1,a,labb", ":3: .*did you mean 'lab'"),
        ("time,person,room\n0,,lab", ":2: the row names no person"),
        ("time,person,room\nnoon,a,lab", ":2: .*noon"),
        ("time,person,room\n0,Ben,lab\n1,BEN.,lab", ":3: 'BEN.' and 'Ben' may be one person"),
        ("time,id,room\n1/2/2026 9:00,a,lab\n2/2/2026 9:00,a,lab", ":3: .*day or its month first"),
        ("time,id,room\n2026-02-01 9:00,a,lab\n2026-02-30 9:00,a,lab", ":3: .*cannot be read"),
        ("time,id,room\n2026-02-01 9:00,a,lab\n9:00,a,lab", ":3: only some times have a date"),
        ("time (weeks),id,room\n0,a,lab", "unknown unit 'weeks'"),
        ("time,id,x (yd),y\n0,a,1,1", "unknown unit 'yd'"),
        ("time,id,room\n23:59,a,lab\n0:01,a,cafe", ":3: .*add a column 'date'"),
        ("time,person,room\n-1,a,lab", ":2: .*below 0"),
        ("time,person,x,y\n0,a,99,99", ":2: .*no room"),
        ("time,person,room,x,y\n0,a,lab,1,1", ":2: the position is not in the room"),
        ("time,id,name,room\n0,1,a,lab", "both 'id' and 'name' could be the person"),
    ],
)
def test_a_wrong_trace_is_refused_with_its_line(tmp_path, text, message):
    (path := tmp_path / "trace.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        Trace(path, FLOOR)


def test_people_follow_the_trace_beside_their_scenario(tmp_path):
    (tmp_path / "day.csv").write_text("time,person,room\n0,Ada,lab\n2.5,Ben,cafe\n3.5,Ada,out\n")
    (tmp_path / "day.toml").write_text('extends = "smart-building"\nmovement = "day.csv"')
    with Simulation(tmp_path / "day.toml", rounds=3) as sim:
        seen = [{person.name: person.room for person in sim.people} for _ in sim]
    assert seen == [
        {"Ada": "lab", "Ben": None},
        {"Ada": "lab", "Ben": "cafe"},
        {"Ada": None, "Ben": "cafe"},
    ]
    assert sim.result.summary["welfare"] > 0


def stays(tmp_path, text, **options):
    (path := tmp_path / "trace.csv").write_text(text)
    return [stay[:2] for stay in Trace(path, FLOOR, options).stays["a"]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("start,end,id,room\n0,90,a,lab", {}),
        ("time,duration (min),id,room\n9:00,1.5,a,lab", {}),
        ("time,id,room,event\n0,a,lab,IN\n90,a,lab,OUT", {}),
        ("time,id,room\n0,a,lab\n40,a,lab", {"leave_after": 50}),
        ("f,tag,wo\n0,a,lab\n2250,a,out", {"time": "f", "room": "wo", "time_unit": 0.04}),
        ("a 500 lab\na 590 out", {"person": 1, "time": 2, "room": 3, "origin": "first"}),
        ("time,id,room\n7,a,lab\n8.5,a,out", {"time_unit": "min", "origin": 7}),
    ],
)
def test_there_are_many_ways_to_say_that_a_stay_ends(tmp_path, text, options):
    assert stays(tmp_path, text, **options) == [(0, "lab"), (90, "outside")]


def test_positions_can_be_scaled_moved_and_caught(tmp_path):
    text, options = "t,id,x,y\n0,a,-500,0\n1,a,-9000,0", {"length_unit": "mm", "offset": [2, 1]}
    assert stays(tmp_path, text, strays="outside", **options) == [(0, (1.5, 1)), (1, "outside")]
    assert stays(tmp_path, text, strays="nearest", **options) == [(0, (1.5, 1)), (1, (0, 1))]
    with pytest.raises(InputError, match=r":3: .*trace\.offset"):
        stays(tmp_path, text, **options)


def test_tracks_that_end_need_a_word_and_inspect_shows_what_it_did(tmp_path, capsys):
    rows = (f"{10 * person + step},{person},1,1" for person in range(9) for step in range(5))
    (path := tmp_path / "tracks.csv").write_text("\n".join(["time,id,x,y", *rows]))
    with pytest.raises(InputError, match=r"8 of the 9 people.*set trace\.leave_after=2,"):
        Trace(path, FLOOR)
    for seconds, most in ("2", 1), ("inf", 9):
        main(["inspect", str(path), "--set", f"trace.leave_after={seconds}"])
        assert f"at most {most} at once" in capsys.readouterr().out


def test_a_trace_that_begins_after_the_run_is_refused(tmp_path):
    (path := tmp_path / "late.csv").write_text("time,person,room\n5000,Ada,lab\n")
    with pytest.raises(
        InputError, match=r'nobody comes before second 5,000.*trace\.origin="first"'
    ):
        Simulation("smart-building", overrides={"movement": path})


def test_a_trace_gives_goals_as_a_timetable_does(tmp_path):
    goal = load_scenario("smart-building").goals[1].name
    (path := tmp_path / "day.csv").write_text(
        f"time,id,room,goal\n0,a,lab,\n2.5,a,lab,{goal}\n4.5,a,lab,none"
    )
    with Simulation("smart-building", rounds=4, overrides={"movement": path}) as sim:
        assert [list(sim.people[0].goals) for _ in sim] == [[], [goal], [goal], []]


@pytest.mark.parametrize(
    ("text", "advice", "options"),
    [
        ("id,room,start,finish\na,lab,9:00,9:01:30", None, {}),
        ("id,room,start,end of stay\na,lab,9:00,9:01:30", "trace.end=", {"end": "end of stay"}),
        (
            "id,room,Start Date,Start Time,End Date,End Time\na,lab,2026-03-01,23:59,2026-03-02,0:00:30",
            None,
            {},
        ),
        (
            "id,room,logged on,time\na,lab,2026-03-01,23:59\na,out,2026-03-02,0:00:30",
            "trace.date=",
            {"date": "logged on"},
        ),
        ("id,room,time,DurationMinutes\na,lab,9:00,1.5", None, {}),
        (
            "id,room,time,duration\na,lab,1700000000000,90000",
            "trace.duration_unit",
            {"duration_unit": "ms"},
        ),
        ("id,room,time,event\na,lab,0,Clock In\na,lab,90,Clock Out", None, {}),
        (
            "id,room,time,direction\na,lab,0,1\na,lab,90,0",
            "trace.direction=",
            {"direction": "direction", "out": 0},
        ),
        ("id,room,time,way\na,lab,0,in\na,cafe,90,out", None, {}),
        ("id,room,timestampMs\na,lab,0\na,out,90000", None, {}),
        ("id,room,time\na,lab,20260301235900\na,out,20260302000030", None, {}),
        ("id,room,frame\na,lab,0\na,out,900", "trace.time to", {"time": "frame", "time_unit": 0.1}),
        (
            "id,staff,room,time\n1,a,lab,0\n2,b,lab,0\n3,a,out,90",
            "trace.person=",
            {"person": "staff"},
        ),
    ],
)
def test_a_column_that_matters_is_used_or_asked_about(tmp_path, text, advice, options):
    if advice:
        with pytest.raises(InputError, match=advice):
            stays(tmp_path, text)
    assert stays(tmp_path, text, **options) == [(0, "lab"), (90, "outside")]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("frame,id,room\n0,a,lab", {"time": "frame"}, "counts steps"),
        ("time,id,room\n0900,a,lab\n1000,a,out", {}, "times of day"),
        ("start,end,room\n0,9,lab\n5,9,cafe", {}, "no column names the person"),
        ("time,id,room\n46082.375,a,lab", {}, "spreadsheet's days"),
        ("time,id,room\n23:50,a,lab\n23:55,b,lab\n0:05,c,lab", {}, "midnight"),
        ("time,id,room\n11:00,a,lab\n12:30,a,cafe\n1:15,a,lab", {}, "noon"),
        ("date,time,id,room\n260131,9:00,a,lab\n260201,9:00,a,cafe", {}, "cannot be read"),
        ("time,id,room\n9:00,a,lab", {"origin": "21:00"}, "after every row"),
        (
            "time,id,room\n" + "".join(f"{t},a,lab\n" for t in [*range(9), 9000]),
            {},
            "not seen for long",
        ),
    ],
)
def test_times_that_may_mean_something_else_are_refused(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        stays(tmp_path, text, **options)


def test_leaving_an_outer_room_late_does_not_end_the_stay_in_the_next(tmp_path):
    text = "time,id,room,way\n0,a,cafe,in\n5,a,lab,in\n6,a,cafe,out\n90,a,lab,out"
    assert stays(tmp_path, text) == [(0, "cafe"), (5, "lab"), (90, "outside")]
