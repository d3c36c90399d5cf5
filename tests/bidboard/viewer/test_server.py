import json
import math
import socket

import pytest

import bidboard
from bidboard.viewer.log import Log, to_json
from bidboard.viewer.subject import load
from tests.bidboard.viewer.support import SMALL, eventually, serving

JSON = {"content_type": "application/json"}


def test_pacing_does_not_change_the_run(demo):
    demo.step(5, "step")
    demo.do("speed", speed=16)
    demo.do("play", playing=True)
    eventually(lambda: len(demo.events("award")) >= 4)
    demo.do("play", playing=False)
    seen = []
    bidboard.run("smart-building", overrides=SMALL, rounds=4, agents=3, observers=[seen.append])
    plain = [json.loads(to_json([0, e.time, e.kind, e.data])) for e in seen if e.time < 4.5]
    paced = [event for event in demo.news()["events"] if event[2] != "team"]
    assert len(plain) > 50
    assert paced[: len(plain) - 2] == plain[:-2]  # The last tick may come after the pause.


def test_two_sides_with_one_policy_stay_alike_through_interventions(demo):
    demo.rewind("3", ["ucb", "ucb"])
    demo.step(2, "step")
    demo.do("add_agent")
    demo.do("crowd", count=5, room=2)
    demo.do("devices", devices=[0, 1], working=False)
    demo.do("bid", devices=[2], price=50)
    before = len(demo.events("award"))
    demo.step(3)
    events = demo.news()["events"]
    left, right = ([event[1:] for event in events if event[0] == side] for side in (0, 1))
    assert left == right
    assert len(demo.events("award")) == before + 3


@pytest.mark.parametrize("payments", ["vcg", "critical"])
def test_a_guest_pays_by_the_scenarios_rule(payments):
    with serving("smart-building", overrides=SMALL | {"payments": payments}) as demo:
        demo.rewind()
        demo.do("bid", devices=[5, 3], price=500)
        demo.step()
        (won,) = (win for win in demo.events("award")[0]["winners"] if win["bidder"] == -1)
        assert won["devices"] == [3, 5]
        assert 0 <= won["paid"] < 100


def test_the_market_outlives_all_its_agents(demo):
    for agent in range(3):
        demo.do("agent", agent=agent, up=False)
    demo.step()
    demo.do("agent", agent=1, up=True)
    demo.step()
    assert [solved["status"] for solved in demo.events("solved")] == ["stalled", "optimal"]


def test_an_agent_joins_a_solve_that_is_under_way_and_the_answer_holds(middling):
    with serving(middling, agents=1) as demo:
        demo.rewind()
        demo.step(3, "step")
        demo.do("add_agent")
        demo.do("pin", agent=1, role="lp")
        demo.step(3, "step")
        demo.do("agent", agent=0, up=False)
        assert "single auction" in demo.control("crowd", count=1, room=0)["error"]
        demo.step()
        (solved,) = demo.events("solved")
        assert solved["status"] == "optimal"
        assert solved["revenue"] == pytest.approx(bidboard.solve(middling).revenue)
        assert {job["role"] for job in demo.events("job") if job["agent"] == 1} == {"lp"}
        assert "over" in demo.control("add_agent")["error"]


@pytest.mark.parametrize(
    ("action", "values", "cause"),
    [
        ("speed", {"speed": 0}, "speed must be"),
        ("period", {"seconds": math.nan}, "period in seconds must be"),
        ("period", {"seconds": "soon"}, "not 'soon'"),
        ("period", {}, "takes seconds"),
        ("mail_latency", {"milliseconds": -1}, "latency in ms must be"),
        ("agent", {"agent": 3, "up": False}, "from 0 to 2"),
        ("agent", {"agent": 0, "up": "no"}, "true or false"),
        ("pin", {"agent": 0, "role": ["lp"]}, "unknown role"),
        ("policy", {"policy": "adaptiv"}, "did you mean 'adaptive'"),
        ("policy", {"policy": "ucb", "side": 1}, "side must be"),
        ("crowd", {"count": 10**6, "room": 0}, "from 1 to 100"),
        ("crowd", {"count": 1, "room": -1}, "room must be"),
        ("devices", {"devices": [0, 10**30], "working": False}, "device must be"),
        ("bid", {"devices": [], "price": 1}, "pick 1 to"),
        ("bid", {"devices": [0], "price": math.inf}, "price must be"),
        ("withdraw", {}, "no bid"),
        ("restart", {"seed": "-1", "policies": ["ucb"]}, "seed must be"),
        ("restart", {"seed": "1", "policies": []}, "one policy"),
        ("restart", {"seed": "1", "policies": ["ucb"], "mechanisms": ["a.py:B"]}, "unknown mech"),
        ("restart", {"seed": "1", "policies": ["ucb"], "mechanisms": []}, "for each policy"),
        ("restart", {"seed": "1", "policies": ["ucb"], "by_hand": "lp"}, "two policies"),
        ("restart", {"seed": "1", "policies": ["ucb"] * 2, "by_hand": "a.py:B"}, "unknown role"),
        ("crowd", {"count": 1, "room": 0, "side": 0}, "can differ between the sides"),
        ({"not": "a name"}, {}, "unknown action"),
    ],
)
def test_a_bad_value_gets_a_message_and_changes_nothing(demo, action, values, cause):
    before = demo.news()
    assert cause in demo.control(action, **values)["error"]
    assert demo.news() == before
    demo.step()
    assert len(demo.events("award")) == 1


def test_the_page_can_name_no_code_to_load(demo, tmp_path):
    script, sign = tmp_path / "mine.py", tmp_path / "loaded"
    script.write_text(f"open({str(sign)!r}, 'w').close()\nclass Mine: ...\n")
    name = f"{script}:Mine"
    assert "unknown policy" in demo.control("policy", policy=name)["error"]
    assert "unknown policy" in demo.control("restart", seed="0", policies=[name])["error"]
    assert "unknown role" in demo.control("pin", agent=0, role=name)["error"]
    assert demo.request("GET", f"/{script}")[0] == 404
    assert not sign.exists()


def test_only_its_own_page_is_answered(demo):
    assert demo.address.startswith("http://127.0.0.1:")
    play = json.dumps({"action": "play", "playing": True})
    for path in "/", "/events", "/export":
        assert demo.request("GET", path, host="localhost:1234")[0] == 200
        for host in "foreign.example", "localhost.foreign.example", "192.0.2.1", "[", "":
            assert demo.request("GET", path, host=host)[0] == 403
    for origin in "http://foreign.example", "null", "http://127.0.0.1:1":
        assert demo.request("POST", "/control", play, origin=origin, **JSON)[0] == 403
    assert demo.request("POST", "/control", play, content_type="text/plain")[0] == 415
    for body, status in ("[]", 400), ("{", 400), (" " * 20_000, 413):
        assert demo.request("POST", "/control", body, **JSON)[0] == status
    assert demo.request("GET", "/events?next=x")[0] == 400
    assert not demo.state["playing"]


def test_a_tab_that_never_reads_does_not_hold_the_run_up(demo):
    host, port = demo.host.split(":")
    with socket.socket() as stuck:
        stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stuck.connect((host, int(port)))
        stuck.sendall(f"GET / HTTP/1.1\r\nHost: {demo.host}\r\n\r\n".encode() * 200)
        demo.step(3)
    demo.step()
    assert len(demo.events("award")) == 4


def test_each_start_is_recorded_with_its_interventions(tmp_path):
    with serving("smart-building", overrides=SMALL, record=tmp_path / "talk.jsonl") as demo:
        demo.rewind("7", ["ucb", "random"])
        demo.do("devices", devices=[4], working=False)
        demo.step(2)
        shown = [event[1:] for event in demo.news()["events"] if event[0] == 1]
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["talk-2.jsonl", "talk-2b.jsonl", "talk.jsonl"]
    recording = bidboard.read_recording(tmp_path / "talk-2b.jsonl")
    assert (recording.complete, recording.seed) == (True, 7)
    assert recording.settings["team"]["policy"] == "random"
    assert [
        json.loads(to_json([e.time, e.kind, e.data])) for e in recording.events if e.kind != "rows"
    ] == shown
    assert [e.data["action"] for e in recording.events if e.kind == "intervention"] == ["devices"]


def test_a_long_log_keeps_its_recent_rounds_and_what_still_holds():
    events = []
    bidboard.run("outage", rounds=20, observers=[events.append])
    log = Log(detail=40_000)
    for event in events:
        log.add(0, event)
    kept = [json.loads(line) for line in log.everything()]

    def last_states(pairs):
        return {data["device"]: data["working"] for kind, data in pairs if kind == "device"}

    assert log.since(0) is None
    assert log.since(log.end - 2) == log.everything()[-2:]
    assert len(kept) < len(events) / 2
    assert kept[0][2] == "building"
    assert [data["round"] for _, _, kind, data in kept if kind == "round"] == list(range(20))
    assert last_states(e[2:] for e in kept) == last_states((e.kind, e.data) for e in events) != {}


@pytest.mark.slow
def test_the_log_of_one_long_solve_is_bounded_too(endless):
    log, events = Log(detail=20_000), []
    bidboard.solve(endless, clock="simulated", time_limit=1, agents=4, observers=[events.append])
    log.add(0, bidboard.Event(0.0, "winners", {}))
    for event in events:
        log.add(1, event)
    assert json.loads(log.everything()[0])[2] == "winners"
    kinds = [kind for side, _, kind, _ in map(json.loads, log.everything()) if side]
    assert sum(map(len, log.everything())) < 50_000 < sum(len(to_json(e.data)) for e in events)
    assert kinds.index("solve") < kinds.index("trimmed") < kinds.index("job")
    assert kinds[-1] == "solved"


def test_settings_for_the_conference_still_work_with_no_source():
    assert load(None, {"people.count": 9}, {}).name == "open-day"
    assert load(None, {"phases.talk.duration": 5}, {}).phases[0].duration == 5


def test_a_contest_leaves_out_what_would_make_its_sides_alike():
    timeline = [
        {"at": 0.5, "action": "policy", "policy": "random"},
        {"at": 0.5, "action": "set", "key": "mechanism", "value": "auction"},
        {"at": 0.5, "action": "pin", "agent": 0, "role": "greedy"},
        {"at": 0.5, "action": "add_agent"},
    ]
    settings = SMALL | {"timeline": timeline, "payments": "vcg"}
    with serving("smart-building", overrides=settings) as demo:
        demo.rewind(policies=["adaptive", "ucb"])
        demo.step()
        assert [demo.events("team", side)[-1]["policy"] for side in (0, 1)] == ["adaptive", "ucb"]
        demo.rewind(policies=["ucb", "ucb"], mechanisms=["auction", "first-come"])
        demo.step()
        awards = [demo.events("award", side)[0] for side in (0, 1)]
        assert [award["mechanism"] for award in awards] == ["auction", "first-come"]
        assert any(win["paid"] < win["price"] for win in awards[0]["winners"])
        demo.rewind(policies=["adaptive", "adaptive"], by_hand="trv")
        demo.do("add_agent")
        demo.step()
        pins = [{a["pinned"] for a in demo.events("team", side)[-1]["agents"]} for side in (0, 1)]
        assert pins == [{"trv"}, {None}]
