import json
import os
import signal
import subprocess
import sys
import time

import pytest

import bidboard
from tests.helpers import COMMAND, cli, cli_json, cli_process


def test_solve_keeps_the_contract(files, middling):
    found = cli_json("solve", files["middling"], "--payments", "bid", through=cli_process)
    assert found["status"] == "optimal"
    assert {"revenue", "upper_bound", "seconds", "nodes", "switches"} <= set(found)
    assert {"jobs", "seconds", "prunes", "improvements"} <= set(found["roles"]["lp"])
    winner = found["winners"][0]
    bid = middling.bid(winner["index"])
    assert winner == {
        "index": winner["index"],
        "bidder": bid.bidder,
        "price": bid.price,
        "goods": list(bid.goods),
        "payment": bid.price,
    }
    assert (
        bidboard.Allocation(middling, [w["index"] for w in found["winners"]]).revenue
        == found["revenue"]
    )


def test_results_of_every_role_are_plain_json():
    auction = bidboard.generate("uniform", goods=60, bids=600)
    events = []
    result = bidboard.solve(
        auction, policy="random", agents=4, clock="simulated", observers=[events.append]
    )
    assert json.loads(
        json.dumps([result.to_dict(), [event.data for event in events]], allow_nan=False)
    )


def test_bound_and_run_keep_the_contract(files, tmp_path):
    assert {"upper_bound", "lower_bound", "iterations", "seconds"} <= set(
        cli_json("bound", files["middling"])
    )
    found = cli_json(
        "run",
        "smart-building",
        "--rounds",
        2,
        "--set",
        "people.count=3",
        "--csv",
        tmp_path / "r.csv",
    )
    assert {"bids", "revenue", "upper_bound", "welfare", "seconds", "switches"} <= set(
        found["rounds"][1]
    )
    assert (found["summary"]["rounds"], found["rounds"][0]["people"]) == (2, 3)
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 3


def test_generate_then_solve_with_a_policy_from_a_file(tmp_path):
    (tmp_path / "own.py").write_text(
        "class P:\n    def choose(s, v): print('hm'); return 'clique'\n    def learn(s, o): pass"
    )
    assert (
        cli("generate", "L7", "--goods", 40, "--bids", 200, "-o", "a.gz", cwd=tmp_path).returncode
        == 0
    )
    found = cli_json("solve", "a.gz", "--policy", "own.py:P", cwd=tmp_path)
    assert (found["status"], found["roles"]["lp"]["jobs"]) == ("optimal", 0)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs processor affinity")
def test_sixteen_simulated_agents_print_the_same_on_one_core_and_on_all(files):
    arguments = (
        "solve",
        files["endless"],
        "--clock",
        "simulated",
        "--agents",
        16,
        "--time-limit",
        0.05,
    )
    one_core = {min(os.sched_getaffinity(0))}
    found = cli_json(*arguments)
    assert found == cli_json(
        *arguments, through=cli_process, preexec_fn=lambda: os.sched_setaffinity(0, one_core)
    )
    assert found["switches"] > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "bad.txt"], "bad.txt:3: 'x' is not a number"),
        (["bound", "missing.txt"], "missing.txt: cannot read it: No such file"),
        (["solve", "bad.txt", "--agents", "two"], "invalid int value"),
        (["run", "smart-bulding"], "did you mean 'smart-building'"),
        (["run", "outage", "--set", "period"], "--set takes KEY=VALUE"),
        (["run", "outage", "--record", "no/where"], "no/where: cannot write it"),
        (["solve", "good.txt", "--roles", "GHC,SA"], "ghc,sa"),
        (["solve", "good.txt", "--policy", "mine.py"], "as in mine.py:Mine"),
        (["run", "good.txt"], "type: bidboard solve good.txt"),
        ([], "COMMAND"),
    ],
)
def test_bad_input_is_one_line_and_status_2(files, tmp_path, arguments, message):
    (tmp_path / "bad.txt").write_text("goods 2\nbids 1\n0 x 1 #\n")
    (tmp_path / "good.txt").write_text("goods 2\nbids 1\n0 5 1 #\n")
    (tmp_path / "mine.py").write_text("class Mine: pass")
    done = cli(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


def test_a_process_exits_with_the_commands_status(tmp_path):
    done = cli_process("bound", "missing.txt", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.splitlines()[-1].startswith("bidboard: error: missing.txt: cannot read it")


@pytest.mark.parametrize("worth", [10, 1e6])
def test_a_run_fits_80_columns(worth):
    changes = [f"--set=goals.{goal}.worth={worth}" for goal in range(5)]
    done = cli("run", "smart-building", "--rounds", 2, "--set", "people.count=400", *changes)
    assert 60 < max(map(len, done.stdout.splitlines())) <= 80


def test_the_status_follows_a_long_list_of_winners(files):
    lines = cli("solve", files["middling"]).stdout.splitlines()
    assert len(lines) > 24
    assert lines[0].startswith("optimal")
    assert lines[0] in lines[-3:]


@pytest.mark.parametrize("command", ["solve", "run"])
def test_ctrl_c_prints_the_best_so_far(files, tmp_path, command):
    record = tmp_path / "record"
    subject = (
        [files["endless"]] if command == "solve" else ["smart-building", "--rounds", "1000000"]
    )
    with subprocess.Popen(
        [*COMMAND, command, *subject, "--record", record, "--json"], stdout=subprocess.PIPE
    ) as process:
        while process.poll() is None and not (record.exists() and b'"job"' in record.read_bytes()):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 130
    assert (
        found["status"] == "interrupted" and found["revenue"] > 0
        if command == "solve"
        else found["interrupted"]
    )


def test_a_terminal_shows_revenue_bound_gap_and_roles(files):
    reader, writer = os.openpty()
    command = [*COMMAND, "solve", files["endless"], "--time-limit", "1", "--agents", "2"]
    command += ["--policy", "fixed", "--roles", "core,lp"]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=writer, env={**os.environ, "TERM": "xterm"}
    ):
        os.close(writer)
        screen = b""
        with open(reader, "rb", buffering=0) as terminal, pytest.raises(OSError):
            while True:
                screen += terminal.read(4096)
    assert all(word in screen for word in (b"revenue", b"bound", b"gap", b"agent 1", b"core"))


def test_help_imports_nothing_heavy():
    code = "import sys, bidboard.cli.main; print({'numpy', 'numba', 'trio', 'rich'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
        == "set()\n"
    )


def test_a_script_needs_no_main_guard(files, tmp_path):
    script = tmp_path / "script.py"
    call = f"bidboard.solve({str(files['middling'])!r}, policy='fixed', roles='ad3,lp', agents=2)"
    script.write_text(f"import bidboard\nprint({call}.roles['ad3'].pool_jobs > 0)")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("True\n", "")
