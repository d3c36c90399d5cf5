import re
import signal
import socket
import subprocess

import pytest

import bidboard
from tests.bidboard.viewer.support import Served, eventually
from tests.helpers import COMMAND, cli


def test_it_serves_an_auction_file_until_ctrl_c(files, tmp_path):
    record = tmp_path / "solve.jsonl"
    arguments = "demo", files["endless"], "--port", "0", "--no-browser", "--record", record
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as process:
        try:
            demo = Served(re.search(r"http://127\.0\.0\.1:\d+/", process.stderr.readline())[0])
            assert b"<title>bidboard" in demo.request("GET", "/")[1]
            eventually(lambda: demo.events("job"))
            process.send_signal(signal.SIGINT)
            lines = process.communicate(timeout=60)[1].splitlines()
            assert [line for line in lines if "compiling kernels" not in line] == []
        finally:
            process.kill()
    assert process.returncode == 130
    assert bidboard.read_recording(record).complete


def test_a_port_in_use_is_one_clear_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = cli("demo", "smart-building", "--port", port, "--no-browser")
    assert done.returncode == 2
    assert done.stderr == f"bidboard: error: port {port} is in use; choose another, or 0 for any\n"


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("conferense", {}, "did you mean 'conference'"),
        ("absent.txt", {}, "absent.txt: cannot read it"),
        ("other.json", {}, "other.json:1: 'bids' is missing"),
        ("run.jsonl", {"seed": 1}, "takes no seed"),
        ("run.jsonl", {"overrides": {"period": 2}}, "only a scenario"),
        ("run.jsonl", {"export": "absent/page.html"}, "cannot write it"),
        ("outage", {"export": "page.html"}, "only a recording"),
        ("outage", {"time_limit": 1}, "no time limit"),
        ("outage", {"policy": "usb"}, "did you mean 'ucb'"),
        ("outage", {"agents": 0}, "agents must be"),
        ("outage", {"xor": True}, "xor is for reading an auction"),
        ("outage", {"payments": "vgc"}, "did you mean 'vcg'"),
        ("run.jsonl", {"payments": "vcg"}, "takes no payments"),
        (None, {"overrides": {"rooms.hal.width": 9}}, "did you mean 'hall'"),
        ("outage", {"port": 70_000}, "port must be"),
        ("outage", {"record": "absent/run.jsonl"}, "cannot write it"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is cut off")
def test_bad_input_is_refused_before_anything_is_served(
    source, options, cause, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.json").write_text("{}\n")
    (tmp_path / "run.jsonl").write_text('{"format": "bidboard-recording", "version": 1}\n')
    with pytest.raises(bidboard.InputError, match=cause):
        bidboard.demo(source, **{"port": 0, "browser": False, **options})
