import io
import pickle
from pathlib import Path

import pandas
import pytest
from matplotlib.colors import to_hex

import bidboard
from bidboard import Goal, InputError, Room, Simulation
from bidboard.blackboard.figures.colours import ROLE_COLOURS
from bidboard.cli.main import main
from bidboard.scenarios.live.ledger import Ledger

ALL = ["people", "devices", "bids", "jobs", "switches"]


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "run.jsonl"
    overrides = {"people.goals": 2, "mail.loss": 0.1}
    run = bidboard.run("conference", rounds=4, tables=ALL, record=path, overrides=overrides)
    assert run == bidboard.run("conference", rounds=4, overrides=overrides)
    return run, bidboard.read_recording(path)


def test_the_tables_add_up_to_the_rounds(played):
    run, _ = played
    rounds, people, devices, bids, jobs, switches = map(run.to_frame, ["rounds", *ALL])

    def by_round(column, table):
        return pytest.approx(
            column.groupby(table["round"]).sum().reindex(range(4), fill_value=0).tolist()
        )

    assert rounds.welfare.tolist() == by_round(people.welfare, people)
    assert rounds.people.tolist() == by_round(people.room.notna(), people)
    assert rounds.paid.tolist() == by_round(people.paid, people)
    assert rounds.paid.tolist() == by_round(bids.paid, bids)
    assert rounds.revenue.tolist() == by_round(bids.price * bids.won, bids)
    assert rounds.revenue.tolist() == by_round(devices.price * devices.sold, devices)
    assert rounds.bids.tolist() == by_round(bids.price > 0, bids)
    assert rounds.switches.tolist() == by_round(switches.agent >= 0, switches)
    seconds = [sum(one.role_seconds.values()) for one in run.rounds]
    assert seconds == by_round(jobs.seconds, jobs)
    assert (people.served == people.reason.isna()).all()
    names = devices.set_index("device").name.to_dict()
    assert all(
        [names[int(number)] for number in bid.devices.split(";")] == bid.device_names.split(";")
        for bid in bids[bids.won].itertuples()
    )


def picture(figure):
    figure.savefig(image := io.BytesIO(), format="raw", dpi=40)
    return image.getvalue()


def test_a_recording_gives_the_same_tables_and_figures(played):
    run, recording = played
    for name in "rounds", *ALL, "nodes":
        assert recording.to_frame(name).equals(run.to_frame(name))
    for name, *arguments in (
        ["plot"],
        ["plot_floor"],
        ["plot_roles"],
        ["plot_roles", 2],
        ["plot_tree"],
    ):
        assert picture(getattr(run, name)(*arguments)) == picture(
            getattr(recording, name)(*arguments)
        )
    assert pickle.loads(pickle.dumps(run)).to_frame("jobs").equals(run.to_frame("jobs"))


def test_any_recording_has_every_table_but_the_bids(tmp_path):
    bidboard.run("smart-building", rounds=2, record=tmp_path / "run.jsonl")
    recording = bidboard.read_recording(tmp_path / "run.jsonl")
    assert len(recording.to_frame("people")) and len(recording.to_frame("devices"))
    with pytest.raises(InputError, match=r'tables=\["bids"\]'):
        recording.to_frame("bids")


def office(devices, **more):
    return bidboard.Scenario(
        rooms=[Room(name="office", x=0, y=0, width=3, height=3, devices=devices)],
        goals=[Goal(name="call", needs=["camera", "display"])],
        people=bidboard.People(count=2),
        devices=bidboard.Devices(uptime=0),
        timeline=[
            {"at": 0, "action": "place", "person": "all", "room": "office"},
            {"at": 0, "action": "goal", "person": "all", "goal": None},
            {"at": more.pop("at", 0), "action": "goal", "person": "all", "goal": "call"},
        ],
        rounds=1,
        **more,
    )


class Mute:
    def bid(self, want):
        return 0 * want.values

    def learn(self, award): ...


async def quitter(agent): ...


BOTH = {"camera": 1, "display": 1}


@pytest.mark.parametrize(
    ("scenario", "reasons"),
    [
        (office(BOTH), ["outbid", "served"]),
        (office(BOTH, at=1.5), ["no goal"] * 2),
        (office(BOTH, at=0.9), ["new goal"] * 2),
        (office({"camera": 0, "display": 2}), ["no devices in reach"] * 2),
        (office(BOTH, mail=bidboard.Mail(loss=1)), ["mail lost"] * 2),
        (office(BOTH, mail=bidboard.Mail(latency=1.5)), ["mail lost"] * 2),
        (office(BOTH, bidders={Mute: 1}), ["no bid"] * 2),
        (office(BOTH, bidders={quitter: 1}), ["agent down"] * 2),
        (office(BOTH, mechanism=lambda sale: []), ["passed over"] * 2),
    ],
)
def test_the_table_says_why_somebody_went_unserved(scenario, reasons):
    people = bidboard.run(scenario, tables=["people"]).to_frame("people")
    assert sorted(people.reason.fillna("served")) == reasons
    assert set(people.missing.dropna()) == ({"camera"} if "reach" in reasons[0] else set())


def test_a_device_that_breaks_after_the_bids_were_sent_is_out_of_reach():
    with Simulation(office(BOTH), rounds=2, tables=["people"]) as sim:
        sim.step()
        sim.act("devices", devices="display-1", working=False)
        sim.step()
    last = sim.result.to_frame("people").query("round == 1")
    assert set(zip(last.reason, last.missing, strict=True)) == {("no devices in reach", "display")}


def test_unasked_tables_cost_nothing(monkeypatch):
    monkeypatch.delattr(Ledger, "_place")
    monkeypatch.delattr("bidboard.scenarios.live.snapshots.awards")
    run = bidboard.run("smart-building", rounds=2)
    with pytest.raises(InputError, match=r'ask for it with tables=\["jobs"\]'):
        run.plot_tree()


def test_tables_go_to_files_as_the_run_goes(tmp_path):
    (tmp_path / "day.csv").write_text(
        "time,person,room\n0,=Ada,lab\n2.5,Zoë,lab\n0,007,lab", "utf-8"
    )
    options = {"rounds": 4, "tables": ALL, "overrides": {"movement": tmp_path / "day.csv"}}
    with Simulation("smart-building", tables_out=tmp_path / "out", **options) as sim:
        sim.step()
        early = sim.result
        assert len(pandas.read_csv(tmp_path / "out/people.csv")) == 2
        list(sim)
    assert len(early.to_frame("people")) == 2
    assert set(pandas.read_csv(tmp_path / "out/people.csv").name) == {"'=Ada", "Zoë", "007"}
    in_memory = bidboard.run("smart-building", **options)
    for name in *ALL, "nodes":
        assert sim.result.to_frame(name).equals(in_memory.to_frame(name))
    bidboard.run("smart-building", tables_out=tmp_path / "out", seed=1, **options)
    with pytest.raises(InputError, match="changed or replaced"):
        early.to_frame("people")


def test_with_files_no_row_stays_in_memory(tmp_path):
    with Simulation("smart-building", rounds=4, tables=ALL, tables_out=tmp_path) as sim:
        for _ in sim:
            assert not any(table.rows for table in sim.result._tables.values())
    assert len(sim.result.to_frame("bids")) == sum(one.bids for one in sim.rounds) > 1000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tables": ["peple"]}, "did you mean 'people'"),
        ({"tables": True}, "must be a list of names"),
        ({"tables_out": "."}, "needs tables too"),
        ({"tables": ["devices"], "tables_out": "."}, "not a table of ours"),
        ({"tables": ["people"], "tables_out": "devices.csv"}, "cannot write it"),
    ],
)
def test_wrong_options_are_refused_and_nothing_is_lost(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "devices.csv").write_text("kind,room\n")
    with pytest.raises(InputError, match=message):
        bidboard.run("smart-building", rounds=1, **options)
    assert (tmp_path / "devices.csv").read_text() == "kind,room\n"


@pytest.mark.parametrize("family", ["arbitrary", "building"])
def test_a_solve_keeps_its_jobs_and_draws_them(family, tmp_path):
    auction = bidboard.generate(family, goods=60, bids=500, seed=1)
    options = {"clock": "simulated", "policy": "ucb", "record": tmp_path / "solve.jsonl"}
    result = bidboard.solve(auction, tables=["jobs", "switches"], **options)
    jobs, nodes = result.to_frame("jobs"), result.to_frame("nodes")
    assert jobs.role.value_counts().to_dict() == {
        n: r.jobs for n, r in result.roles.items() if r.jobs
    }
    assert len(result.to_frame("switches")) == result.switches > 0
    assert nodes.closed.all() and nodes.parent.isna().sum() == 1
    assert nodes.seconds_below[0] == pytest.approx(nodes.seconds.sum())
    assert nodes.seconds_below[0] >= jobs.seconds.sum() * (1 - 1e-9)
    assert bidboard.read_recording(options["record"]).to_frame("nodes").equals(nodes)
    bars = result.plot_roles().axes[0].collections[0]
    assert [to_hex(colour) for colour in bars.get_facecolors()] == [
        ROLE_COLOURS[r] for r in jobs.role
    ]
    marks = result.plot_tree().axes[0].collections[1:]
    assert sum(len(mark.get_offsets()) for mark in marks) == min(len(nodes), 150)
    with pytest.raises(InputError, match="no rounds"):
        result.plot_tree(3)
    with pytest.raises(InputError, match="only a scenario has the table people"):
        bidboard.solve(auction, tables=["people"])


def test_a_solve_that_needed_no_job_is_drawn_too():
    result = bidboard.solve(bidboard.generate("L3", goods=30, bids=1), tables=["jobs"])
    assert result.to_frame("jobs").trial.dtype == bool
    assert result.to_frame("jobs").empty and picture(result.plot_roles()) != picture(
        result.plot_tree()
    )


def test_the_commands_write_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bidboard.write(bidboard.generate("arbitrary", goods=40, bids=300), "bids.txt")
    main(["run", "smart-building", "--rounds", "2", "--tables", "people,switches"])
    main(["solve", "bids.txt", "--tables", "jobs", "--tables-out", "work"])
    written = {path.as_posix(): len(pandas.read_csv(path)) for path in Path().glob("*/*.csv")}
    assert written.keys() == {
        "tables/people.csv",
        "tables/switches.csv",
        "work/jobs.csv",
        "work/nodes.csv",
    }
    assert written["tables/people.csv"] and written["work/jobs.csv"]
