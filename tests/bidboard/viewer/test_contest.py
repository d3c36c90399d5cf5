"""Contests, with the score worked out again from both sides' events."""

import functools

import pytest

from bidboard.viewer.log import Log
from tests.bidboard.viewer.support import caught_up, eventually, layout_faults, targets, watching

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow


def start(page, demo, button):
    """And pause before the first round."""
    epoch = demo.epoch
    page.click(button)
    eventually(lambda: demo.epoch != epoch)
    page.evaluate("player.sending")
    eventually(lambda: demo.state["playing"] or demo.state["contest"] == "hand")
    demo.do("play", playing=False)
    caught_up(page, demo)


def play_to(page, demo, rounds):
    demo.step(rounds - len(demo.events("award")))
    caught_up(page, demo)
    return [int(points) for points in page.locator(".corner .points").all_inner_texts()]


def sooner_proofs(demo):
    sides = [
        [one["seconds"] if one["status"] == "optimal" else 99 for one in demo.events("solved", n)]
        for n in (0, 1)
    ]
    return [sum(1.05 * a < b for a, b in zip(*pair, strict=True)) for pair in (sides, sides[::-1])]


def test_the_viewer_steers_by_hand_against_adaptive(page):
    with watching(page, view="contest") as demo:
        demo.rewind(seed="3")
        expect(page.locator("#offers")).to_be_visible()
        assert layout_faults(page) == {}
        start(page, demo, "#offers >> text=You against adaptive")
        expect(page.locator("#verdict")).to_contain_text("Pick a role")
        assert play_to(page, demo, 2) == sooner_proofs(demo) == [0, 2]  # lp is wrong for studios.
        expect(page.locator("#verdict")).to_contain_text(
            "Round 1 goes to adaptive: a proved answer in"
        )
        page.click(".hand >> text=Colouring")
        expect(page.locator(".hand [aria-pressed=true]")).to_have_text("Colouring")
        page.locator(".corner .team li").first.click()
        expect(page.locator(".corner .doing").first).to_have_text("Quick sums")
        now = demo.state["now"]
        assert play_to(page, demo, 4) == sooner_proofs(demo)
        roles = {(job["agent"] > 0, job["role"]) for job in demo.events("job") if job["time"] > now}
        assert roles == {(False, "trv"), (True, "clique")}
        assert demo.events("intervention", 1) == []
        assert "stay pinned" in demo.control("pin", agent=0, role=None, side=0)["error"]
        assert demo.events("crowd", 0) == demo.events("crowd", 1)
        assert demo.state["seed"] == "3"
        assert layout_faults(page) == {}
        page.click("#end-contest")
        expect(page.locator("#offers")).to_be_visible()


def test_two_policies_have_a_running_score_and_the_same_axes(page, tmp_path):
    with watching(page, view="contest") as demo:
        start(page, demo, "#offers >> text=Two policies")
        page.select_option("#right", "random")
        start(page, demo, "#start-contest")
        expect(page.locator(".corner h2")).to_have_text(["adaptive", "random"])
        for rounds in 2, 5:
            points = play_to(page, demo, rounds)
            assert points == sooner_proofs(demo)
        assert points[0] > points[1]
        assert layout_faults(page) == {}

        page.click("nav >> text=Charts")
        expect(page.locator(".stage .points")).to_contain_text([str(one) for one in points])
        assert layout_faults(page) == {}
        page.set_viewport_size({"width": 1280, "height": 720})
        caught_up(page, demo)
        for side in 1, 2:  # However many roles have worked, their rows leave room for labels.
            rows = targets(page, f".stage:nth-child({side}) .success")
            assert len(rows) > 2
            assert all(row["height"] > 12 for row in rows.values())
        scales = []
        for side in 0, 1:
            began = demo.events("solve", side)[-1]["time"]
            seen = [one for one in demo.events("progress", side) if one["time"] >= began]
            dots = [*targets(page, f".stage:nth-child({side + 1}) .gap").values()]
            across = (dots[-1]["x"] - dots[0]["x"]) / (seen[-1]["time"] - seen[0]["time"])
            # The two markets may have parted, so each side's axis is read off its last two deals.
            heights = {one["revenue"]: dot["y"] for one, dot in zip(seen, dots, strict=True)}
            (before, low), (best, high) = [*heights.items()][-2:]
            up = (high - low) / (best - before)
            scales.append((across, up, high - up * best))
        assert scales[0] == pytest.approx(scales[1], rel=0.01)
        (saved := tmp_path / "saved.html").write_bytes(demo.request("GET", "/export")[1])
    page.goto(saved.as_uri())
    page.press("#scrub", "End")
    expect(page.locator(".corner .points")).to_have_text([str(one) for one in points])


def test_two_mechanisms_are_scored_by_welfare_in_a_reloaded_tab_too(page, monkeypatch):
    monkeypatch.setattr("bidboard.viewer.live.Log", functools.partial(Log, 200_000))
    with watching(page, view="contest") as demo:
        start(page, demo, "#offers >> text=Two mechanisms")
        expect(page.locator(".corner h2")).to_have_text(["auction", "first-come"])
        demo.step(9)
        caught_up(page, demo)
        assert len(demo.events("award")) < 9
        ours, theirs = ([one["welfare"] for one in demo.events("round", side)] for side in (0, 1))
        won = sum(a > b for a, b in zip(ours, theirs, strict=True))
        assert won > len(ours) / 2
        for _ in "live", "reloaded":
            expect(page.locator(".corner .points")).to_have_text([str(won), str(len(ours) - won)])
            totals = [f"welfare {sum(side):,.0f} in all" for side in (ours, theirs)]
            expect(page.locator(".corner .total")).to_have_text(totals)
            assert layout_faults(page) == {}
            page.reload()


def test_a_contest_on_one_auction(page, middling):
    with watching(page, middling, "contest") as demo:
        expect(page.locator("#offers [value=mechanisms]")).to_be_hidden()
        refusal = demo.control("restart", seed="0", policies=["ucb"], mechanisms=["auction"])
        assert "needs a scenario" in refusal["error"]
        demo.do("slow_motion", on=False)
        page.click("#offers >> text=Two policies")
        expect(page.locator("#verdict")).to_contain_text("The auction goes to")
        seconds = [demo.events("solved", side)[0]["seconds"] for side in (0, 1)]
        winner = ["adaptive", "fixed"][seconds[1] < seconds[0]]
        expect(page.locator("#verdict b")).to_have_text(winner)
        assert layout_faults(page) == {}


def brittle(sale):
    return [] if sale.round < 2 else 1 / 0


def test_a_side_that_fails_is_told_of_and_holds_nothing_up(page):
    with watching(page, view="contest", overrides={"mechanism": brittle}) as demo:
        expect(page.locator("#offers button:visible")).to_have_count(1)  # The team has no work.
        start(page, demo, "#offers >> text=Two mechanisms")
        demo.step(5)
        assert len(demo.events("award", 1)) == 5
        expect(page.locator("#verdict")).to_contain_text(
            "The run has ended for brittle. Something failed:"
        )


def test_a_contest_that_is_over_has_a_winner_and_again_repeats_it(page):
    change = {"at": 4, "action": "policy", "policy": "fixed"}
    with watching(page, view="contest", overrides={"rounds": 2, "timeline": [change]}) as demo:
        demo.step(3)
        first, epoch = demo.events("award"), demo.epoch
        page.click("#play:text-is('Again')")
        eventually(lambda: demo.epoch != epoch and demo.state["playing"])
        demo.step(3)
        assert demo.events("award") == first
        start(page, demo, "#offers >> text=Two policies")
        demo.step(3)
        expect(page.locator("#verdict")).to_have_text("The contest goes to adaptive, by 2 to 0.")
