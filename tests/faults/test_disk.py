"""A full disk is /dev/full, or a limit on the size of files, which fails a write part-way."""

import json
import os
import subprocess

import pytest

import bidboard
from bidboard.scenarios.studies.journal import Journal
from tests.faults.processes import needs_linux
from tests.helpers import COMMAND, cli, cli_json, cli_process

resource = pytest.importorskip("resource")
pytestmark = [needs_linux, pytest.mark.usefixtures("files")]
RUN = ("run", "smart-building", "--rounds", 3, "--clock", "simulated", "--json")


def with_room(size, *arguments, **options):
    return cli_process(
        *arguments,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},  # Python would leave them cut off.
        **options,
    )


def errors_of(done):
    lines = [line for line in done.stderr.splitlines() if "compiling" not in line]
    assert done.returncode == 2
    assert all(line.startswith("bidboard: error: ") for line in lines), done.stderr
    return sorted(line.removeprefix("bidboard: error: ").partition(";")[0] for line in lines)


def test_a_run_on_a_full_disk_keeps_its_rounds_and_the_old_files(tmp_path):
    (tmp_path / "dump").mkdir()
    old = [tmp_path / name for name in ("dump/round-00000.txt", "record", "rounds.csv")]
    for path in old:
        path.write_text("good")
    outputs = ("--record", "record", "--csv", "rounds.csv", "--dump-auctions", "dump")
    done = with_room(300, *RUN, *outputs, cwd=tmp_path)
    names = (tmp_path / "record.partial", "dump/round-00000.txt", "rounds.csv")
    assert errors_of(done) == [f"{name}: cannot write it: File too large" for name in names]
    assert len(json.loads(done.stdout)["rounds"]) == 3
    assert [path.read_text() for path in old] == ["good"] * 3
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == {*old, names[0]}


def test_a_whole_recording_replaces_the_old_one(middling, tmp_path):
    (path := tmp_path / "record").write_text("old")
    bidboard.solve(middling, roles="greedy", record=path)
    assert bidboard.read_recording(path).complete
    assert list(tmp_path.iterdir()) == [path]


def test_a_recording_that_the_disk_cut_off_can_be_read(files, optimum, tmp_path):
    done = with_room(2000, "solve", files["middling"], "--record", "record", "--json", cwd=tmp_path)
    assert errors_of(done) == ["record: cannot write it: File too large"]
    assert json.loads(done.stdout)["revenue"] == optimum
    recording = bidboard.read_recording(tmp_path / "record")
    assert recording.events
    assert not recording.complete


def test_generate_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.txt").write_text("good")
    done = with_room(1000, "generate", "L3", "--goods", 50, "--bids", 500, "-o", path)
    assert errors_of(done) == [f"{path}: cannot write it: File too large"]
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "good")


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_study_goes_on_once_there_is_room(plan, tmp_path):
    arguments = ("study", plan(12), "--out", tmp_path / "out", "--workers", 1)
    journal = tmp_path / "out" / "runs.jsonl"
    assert errors_of(with_room(8000, *arguments)) == [f"{journal}: cannot write it: File too large"]
    kept = journal.read_text().count("\n") - 1
    found = cli_json(*arguments)
    assert (found["resumed"], len(found["rows"]), found["failed"]) == (kept, 12, 0)
    assert kept > 0


def test_a_study_that_cannot_start_workers_says_so(plan, tmp_path):
    Journal(tmp_path / "runs.jsonl")
    (error,) = errors_of(with_room(0, "study", plan(2), "--out", tmp_path))
    assert error.startswith("cannot start a worker process")


def test_without_room_in_shared_memory_jobs_run_on_threads(files, optimum):
    options = ("--policy", "fixed", "--roles", "ad3,lp", "--agents", 2, "--json")
    done = with_room(100, "solve", files["middling"], *options)
    found = json.loads(done.stdout)
    assert (done.returncode, done.stderr, found["revenue"]) == (0, "", optimum)
    assert found["roles"]["ad3"]["jobs"] > found["roles"]["ad3"]["pool_jobs"] == 0


@pytest.mark.parametrize(
    "arguments",
    [
        (*RUN, "--record"),
        (*RUN, "--csv"),
        (*RUN, "--dump-auctions"),
        ("generate", "L3", "--goods", 5, "--bids", 5, "-o"),
        ("study", "scaling", "--out"),
    ],
    ids=lambda arguments: arguments[-1],
)
def test_an_unwritable_path_is_refused_before_the_work(tmp_path, arguments):
    (tmp_path / "file").touch()
    done = cli(*arguments, "file/below", cwd=tmp_path)
    (error,) = errors_of(done)
    assert error.startswith("file/below")
    assert done.stdout == ""


def into(stdout, *arguments, stderr=subprocess.PIPE):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=stderr, text=True, timeout=240)


def test_full_standard_output_costs_no_file(tmp_path):
    with open("/dev/full", "w") as full:
        for arguments in (["--help"], [*RUN, "--rounds", 20, "--csv", tmp_path / "rounds.csv"]):
            assert errors_of(into(full, *arguments)) == [
                "standard output: cannot write it: No space left on device"
            ]
    assert len((tmp_path / "rounds.csv").read_text().splitlines()) == 21


def test_full_standard_error_costs_no_answer(files, optimum):
    arguments = ("solve", files["middling"], "--record", "/dev/full", "--json")
    with open("/dev/full", "w") as full:
        done = into(subprocess.PIPE, *arguments, stderr=full)
    assert (done.returncode, json.loads(done.stdout)["revenue"]) == (2, optimum)


def test_a_reader_that_has_left_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        done = into(pipe, "--help")
    assert (done.returncode, done.stderr) == (0, "")
