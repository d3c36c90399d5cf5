"""No output replaces an input, however its path is spelt."""

import os
from pathlib import Path

import pytest

import bidboard
from bidboard.cli.main import main

FILES = {
    "bids.csv": "bidder,price,goods\nAnn,10,A\nBob,20,A;B\n",
    "witness.json": '{"winners": [{"index": 1}]}',
    "base.toml": 'extends = "smart-building"\nrounds = 1\nmovement = "day.csv"\n',
    "market.toml": 'extends = "base.toml"\n',
    "day.csv": "time,person,room\n0,Ann,hallway\n",
    "mine.py": "from overwritten_helper import Mine\n",
    "overwritten_helper.py": (
        "class Mine:\n    def choose(self, view): return 'lp'\n    def learn(self, outcome): ...\n"
    ),
    "talk-2.csv": "bidder,price,goods\nAnn,10,A\n",
    "dump/round-00000.txt": 'extends = "smart-building"\nrounds = 1\n',
    "out/results.csv": "bidder,price,goods\nAnn,10,A\n",
    "plan.toml": 'auctions = ["out/results.csv"]\n',
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    os.symlink("bids.csv", "link.csv")
    os.symlink(".", "here")
    os.link("bids.csv", "twin.csv")
    yield
    assert {name: Path(name).read_text() for name in FILES} == FILES
    assert not Path("new").exists()


@pytest.mark.parametrize(
    "command",
    [
        "solve bids.csv --csv bids.csv",
        "solve bids.csv --csv ./dump/../bids.csv",
        "solve bids.csv --csv bids.csv/",
        "convert bids.csv bids.csv/. --to json",
        "solve bids.csv --csv link.csv",
        "solve link.csv --csv here/bids.csv",
        "solve bids.csv --record twin.csv",
        "solve bids.csv --witness witness.json --csv witness.json",
        "solve bids.csv --witness witness.json --record witness.json",
        "solve bids.csv --policy mine.py:Mine --csv mine.py",
        "convert bids.csv here/bids.csv",
        "run market.toml --csv market.toml",
        "run market.toml --record base.toml",
        "run market.toml --csv day.csv",
        "run dump/round-00000.txt --dump-auctions dump",
        "demo bids.csv --record link.csv --no-browser --port 0",
        "demo talk-2.csv --record talk.csv --no-browser --port 0",
        "study plan.toml --out out",
    ],
)
def test_a_command_refuses_to_write_over_its_input(command, capsys):
    assert main(command.split()) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert "would be overwritten" in error


def test_two_outputs_may_share_only_a_device(capsys):
    assert main(["solve", "bids.csv", "--csv", "new", "--record", "here/new"]) == 2
    assert "two outputs" in capsys.readouterr().err
    assert main(["solve", "bids.csv", "--csv", os.devnull, "--record", os.devnull]) == 0


def test_a_recording_is_not_exported_over_itself():
    bidboard.solve("bids.csv", record="run.jsonl")
    with pytest.raises(bidboard.InputError, match="would be overwritten"):
        bidboard.demo("run.jsonl", export=Path("run.jsonl").absolute())
    assert bidboard.read_recording("run.jsonl").complete


def test_a_module_that_the_program_has_imported_is_an_input(monkeypatch):
    Path("own_program.py").write_text("")
    monkeypatch.syspath_prepend(os.getcwd())
    __import__("own_program")
    with pytest.raises(bidboard.InputError, match="would be overwritten"):
        bidboard.Simulation("smart-building", record="own_program.py")


def test_a_script_may_write_one_file_again_and_again_during_a_command(capsys):
    Path("saver.py").write_text(
        "import bidboard\n"
        "async def save(scene):\n"
        "    for _ in range(2):\n"
        "        bidboard.read(bidboard.convert('bids.csv', 'copy.json') and 'copy.json')\n"
    )
    assert (
        main(["run", "market.toml", "--set", "scripts=saver.py:save", "--csv", "rounds.csv"]) == 0
    )
    assert len(bidboard.read("copy.json")) == 2
