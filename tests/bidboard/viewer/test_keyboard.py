"""The page without a pointer, and as an accessibility checker sees it."""

import pytest

from tests.bidboard.viewer.support import caught_up, eventually, watching
from tests.helpers import ROOT

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow

AXE = ROOT / "node_modules/axe-core/axe.min.js"
MARK_STOPS = """() => {
  const stops = [...document.querySelectorAll("a, button, select, input, [tabindex='0']")]
    .filter((one) => one.checkVisibility({ visibilityProperty: true }))
    .filter((one) => !one.disabled && !one.closest("[inert]"));
  window.unreached = new Set(stops);
  addEventListener("focusin", ({ target }) => unreached.delete(target));
  document.activeElement.blur();
  return stops.length;
}"""
LINEUPS = {"alone": {}, "hand": {"policies": ["adaptive"] * 2, "by_hand": "lp"}}


@pytest.fixture(
    params=[(view, lineup) for view in ("story", "contest", "charts") for lineup in LINEUPS]
)
def view(page, request):
    name, lineup = request.param
    with watching(page, view=name) as demo:
        demo.rewind(**LINEUPS[lineup])
        demo.step(2)
        caught_up(page, demo)
        yield page


def test_tab_reaches_every_control_and_figure(view):
    stops = view.evaluate(MARK_STOPS)
    for _ in range(stops + 5):
        view.keyboard.press("Tab")
    assert stops > 8 and view.evaluate("[...unreached].map((one) => one.outerHTML)") == []


@pytest.mark.skipif(not AXE.exists(), reason="this needs axe-core, which `make lint` installs")
def test_axe_finds_nothing_serious(view):
    view.evaluate(AXE.read_text("utf-8"))
    for size in {"width": 1280, "height": 720}, {"width": 390, "height": 844}:
        view.set_viewport_size(size)
        view.evaluate("drawPage()")
        found = view.evaluate("axe.run({ preload: false })")["violations"]
        serious = [one for one in found if one["impact"] in ("serious", "critical")]
        assert [(one["id"], node["html"]) for one in serious for node in one["nodes"]] == []


def test_space_pauses_and_does_not_repeat_the_last_click(page):
    with watching(page, view="charts") as demo:
        demo.rewind()
        caught_up(page, demo)
        page.click("#send-crowd")
        page.keyboard.press("Space")
        eventually(lambda: demo.state["playing"])
        assert len(demo.events("intervention")) == 1


def test_arrow_keys_only_browse_a_menu_and_the_seed_shown_is_in_force(page):
    with watching(page, view="charts") as demo:
        demo.rewind("5")
        caught_up(page, demo)
        epoch = demo.epoch
        page.fill("#seed", "77")
        for menu, shown in ("#rival", ""), ("#policy", "adaptive"):
            page.press(menu, "ArrowDown")
            page.press(menu, "Tab")
            expect(page.locator(menu)).to_have_value(shown)
        expect(page.locator("#seed")).to_have_value("5")
        assert demo.epoch == epoch and not demo.events("intervention")
        page.press("#rival", "ArrowDown")
        page.press("#rival", "Enter")
        eventually(lambda: demo.state["contest"] == "policies")
        assert demo.state["seed"] == "5"
