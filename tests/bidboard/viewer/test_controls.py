"""Each control is worked in Chromium, and its effect is read from the run's events."""

import pytest

from tests.bidboard.viewer.support import SMALL, eventually, serving, targets

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow


@pytest.fixture
def tab(demo, page):
    page.goto(f"{demo.address}#charts")
    expect(page.locator("#clock")).to_have_text("0.0000 s · paused")
    return page


def next_round(tab, demo, count=1):
    """Returns the last award."""
    for _ in range(count):
        number = len(demo.events("award"))
        tab.click("#next-round")
        expect(tab.locator(".story").first).to_contain_text(f"Round {number}: ")
        eventually(lambda n=number: len(demo.events("award")) > n and not demo.state["stepping"])
    expect(tab.locator("#clock")).to_have_text(f"{demo.state['now']:.4f} s · paused")
    return demo.events("award")[-1]


def enter(tab, field, text):
    tab.fill(field, text)
    tab.press(field, "Enter")


def jobs_since(demo, time):
    return [job for job in demo.events("job") if job["time"] > time]


@pytest.fixture(scope="module")
def slow_team():
    """Its rounds take several jobs."""
    with serving("smart-building", overrides=SMALL, policy="fixed", roles="lp") as served:
        served.rewind()
        yield served


def test_play_pause_step_and_speed(page, slow_team):
    tab, demo = page, slow_team
    tab.goto(f"{demo.address}#charts")
    expect(tab.locator("#clock")).to_have_text("0.0000 s · paused")
    tab.click("#step")
    expect(tab.locator(".story")).to_contain_text("Round 0: searching")
    assert demo.events("job") == []
    tab.click("#step")
    eventually(lambda: demo.events("job") and not demo.state["stepping"])
    assert demo.events("award") == []

    def longest_stride():
        """The most that the clock moves from one frame to the next."""
        strides, news = [], demo.news()
        while len(strides) < 8:
            last = news
            news = demo.news("&".join(f"{k}={last[k]}" for k in ("epoch", "version", "next")))
            moves = news["version"] - last["version"]
            strides.append((news["state"]["now"] - last["state"]["now"]) / moves)
        return max(strides)

    paused = demo.news()
    tab.select_option("#speed", "0.1")
    tab.click("#play")
    eventually(lambda: demo.state["playing"])
    assert 0 < longest_stride() < 0.0041
    news = demo.news()
    moves = news["version"] - paused["version"] - 2  # Two of the changes were controls.
    assert news["state"]["now"] - paused["state"]["now"] < 0.004 * (moves - 3)  # Slow motion.
    tab.uncheck("#slow-motion")
    tab.select_option("#speed", "16")
    eventually(lambda: demo.state["speed"] == 16 and not demo.state["slow_motion"])
    assert longest_stride() > 0.04
    tab.get_by_role("button", name="Pause").click()
    expect(tab.locator("#clock")).to_contain_text("paused")
    now = demo.state["now"]
    tab.wait_for_timeout(300)
    assert demo.state["now"] == now


def test_restart_with_a_seed(tab, demo):
    first = next_round(tab, demo)
    awards = {}
    for seed in "5", "0":
        enter(tab, "#seed", seed)
        expect(tab.locator("#clock")).to_have_text("0.0000 s · paused")
        awards[seed] = next_round(tab, demo)
    assert awards["0"] == first != awards["5"]


def test_change_the_policy_and_compare_two(tab, demo):
    tab.select_option("#policy", "random")
    next_round(tab, demo)
    assert {change["reason"] for change in demo.events("switch")} == {"drawn at random"}
    tab.select_option("#rival", "fixed")
    expect(tab.locator(".policy")).to_have_text(["random", "fixed"])
    next_round(tab, demo, 2)
    assert {change["reason"] for change in demo.events("switch", 1)} == {"dealt at the start"}
    assert demo.events("crowd", 0) == demo.events("crowd", 1)
    tab.select_option("#rival", "")
    expect(tab.locator(".stage")).to_have_count(1)


def test_change_the_period_and_the_latencies(tab, demo):
    enter(tab, "#period", "0.5")
    next_round(tab, demo, 3)
    assert [one["time"] for one in demo.events("round_start")] == pytest.approx([1, 1.5, 2], 0.01)
    assert demo.events("solved")[-1]["seconds"] < 0.04
    enter(tab, "#solver-latency", "20")
    next_round(tab, demo)
    assert demo.events("solved")[-1]["seconds"] > 0.04
    enter(tab, "#mail-latency", "60000")
    expect(tab.locator("#message")).to_contain_text("60000 ms in the mail")
    demo.step(10)
    assert demo.events("round_start")[-1]["bids"] == 0  # All have lapsed, with none to follow.


def test_add_pin_kill_and_revive_agents(tab, demo):
    tab.click("#add-agent")
    tab.locator("#agents").get_by_label("Pin agent 3").select_option("greedy")
    tab.get_by_label("Kill agent 0").click()
    next_round(tab, demo, 2)
    assert {job["role"] for job in demo.events("job") if job["agent"] == 3} <= {"greedy"}
    assert 0 not in {job["agent"] for job in demo.events("job")}
    for agent in 1, 2:
        tab.get_by_label(f"Kill agent {agent}").click()
    now = demo.state["now"]
    next_round(tab, demo)
    assert {(job["agent"], job["role"]) for job in jobs_since(demo, now)} == {(3, "greedy")}
    tab.locator("#agents").get_by_label("Pin agent 3").select_option("")
    now = demo.state["now"]
    next_round(tab, demo)
    assert {job["role"] for job in jobs_since(demo, now)} - {"greedy"}
    tab.get_by_label("Revive agent 0").click()
    tab.get_by_label(
        "Kill agent 3"
    ).click()  # Or it may finish the round before agent 0's first job.
    now = demo.state["now"]
    next_round(tab, demo)
    assert 0 in {job["agent"] for job in jobs_since(demo, now)}


def test_break_and_mend_a_device(tab, demo):
    device = next_round(tab, demo)["winners"][0]["devices"][0]
    tab.select_option("#device", str(device))
    tab.click("#break")
    expect(tab.locator(".floor .note")).to_contain_text("1 broken")
    demo.do("bid", devices=[device], price=999)
    assert all(device not in win["devices"] for win in next_round(tab, demo)["winners"])
    tab.click("#mend")
    assert any(win["devices"] == [device] for win in next_round(tab, demo)["winners"])


def test_send_in_a_crowd(tab, demo):
    tab.select_option("#room", label="cafe")
    enter(tab, "#crowd", "12")
    award = next_round(tab, demo, 2)
    expect(tab.locator(".floor .note")).to_contain_text("28 people")
    assert max(offer["bidder"] for offer in award["offers"]) >= 16
    expect(tab.locator("#interventions")).to_contain_text(
        "12 more people are heading for the cafe."
    )


def click_on(tab, figure, key):
    target = targets(tab, f".{figure}")[key]
    tab.locator(f".{figure} canvas").click(position={"x": target["x"], "y": target["y"]})


def test_bid_lose_win_and_withdraw(tab, demo):
    rival = next_round(tab, demo)["winners"][0]
    first, *others = rival["devices"]
    click_on(tab, "floor", f"device {first}")
    for device in others:
        tab.select_option("#device", str(device))
        tab.click("#pick")
    expect(tab.locator("#picked button")).to_have_count(len(rival["devices"]))
    enter(tab, "#price", "0.01")
    next_round(tab, demo)
    expect(tab.locator("#person")).to_contain_text("Outbid by:Person")
    enter(tab, "#price", "900")
    winners = next_round(tab, demo)["winners"]
    assert [win["devices"] for win in winners if win["bidder"] == -1] == [rival["devices"]]
    expect(tab.locator("#person")).to_contain_text("Bid 900, paid 900")
    tab.click("#withdraw")
    assert all(win["bidder"] >= 0 for win in next_round(tab, demo)["winners"])
    tab.locator("#picked button").first.click()
    expect(tab.locator("#picked button")).to_have_count(len(others))


def test_a_person_shows_what_they_won_or_who_outbid_them(tab, demo):
    award = next_round(tab, demo)
    won, lost = award["winners"][0], award["losers"][0]
    click_on(tab, "floor", f"person {won['bidder']}")
    expect(tab.locator("#person")).to_contain_text(f"paid {won['paid']:.2f}")
    expect(tab.locator("#person")).to_contain_text(" bids for ")
    tab.click("#person button")
    expect(tab.locator("#person")).to_be_hidden()
    click_on(tab, "floor", f"person {lost['bidder']}")
    rival = next(w for w in award["winners"] if set(w["devices"]) & set(lost["devices"]))
    expect(tab.locator("#person")).to_contain_text(f"Person {rival['bidder']}, with")


def test_a_bad_value_gets_a_message_and_the_run_goes_on(tab, demo):
    for field in "#period", "#mail-latency", "#solver-latency", "#crowd", "#price", "#seed":
        enter(tab, field, f"no{field}")
        expect(tab.locator("#message.error")).to_contain_text(f"not 'no{field}'")
    expect(tab.locator("#period")).to_have_value("1")
    assert next_round(tab, demo)["winners"]


def test_the_keyboard_reaches_everything(tab, demo):
    tab.keyboard.press("n")
    expect(tab.locator(".story")).to_contain_text("proved the best")
    visible = "button, select, input, a, canvas"
    count = tab.locator(visible).filter(visible=True).count()
    for _ in range(count):
        tab.keyboard.press("Tab")
        tab.evaluate("document.activeElement.dataset.reached = 1")
    expect(tab.locator("[data-reached]")).to_have_count(count)
    tab.focus(".lanes canvas")
    tab.keyboard.press("ArrowRight")
    expect(tab.locator("#tip")).to_contain_text(f"Why: {demo.events('switch')[0]['reason']}")
    tab.focus(".floor canvas")
    tab.keyboard.press("ArrowRight")
    tab.keyboard.press("Enter")
    expect(tab.locator("#person h2")).to_have_text("Person 0")
    tab.keyboard.press("Escape")
    expect(tab.locator("#person")).to_be_hidden()
    tab.keyboard.press("Space")
    eventually(lambda: demo.state["playing"])


def test_a_reloaded_tab_catches_up(tab, demo):
    next_round(tab, demo, 2)
    shown = tab.locator(".stage").inner_text()
    tab.reload()
    expect(tab.locator(".stage")).to_have_text(shown, use_inner_text=True)
    tab.select_option("#speed", "16")
    tab.click("#play")
    eventually(lambda: demo.state["playing"])
    tab.goto("about:blank")
    eventually(lambda: len(demo.events("award")) >= 6)
    demo.step()
    tab.goto(f"{demo.address}#charts")
    expect(tab.locator(".story")).to_contain_text(f"Round {len(demo.events('award')) - 1}: ")
