"""A study's report in a real browser, and beside the demo."""

import pytest

import bidboard
from bidboard.blackboard.figures.colours import ROLE_COLOURS, role_colours
from bidboard.viewer.page import replay_page

pytestmark = pytest.mark.slow

LONG = "a_policy_with_a_very_long_name_that_has_no_space_anywhere_in_it_at_all"
PLAN = {
    "title": LONG,
    "time_limits": [0.01],
    "held": True,
    "schedules": 6,
    "policies": [
        {"name": LONG, "policy": "random", "roles": "lp,clique,tabu"},
        {"policy": "exp3", "sweep": {"exploration": [0.1, 0.25, 0.5], "discount": [0.5, 0.9]}},
        {"name": "\u65e5\u672c <b>$x$", "policy": "fixed", "roles": "lp"},
        {"policy": "fixed", "roles": "clique"},
    ],
    "auctions": [{"generate": "L3", "goods": 30, "sweep": {"bids": list(range(60, 160, 10))}}],
    "scenarios": [{"scenario": "smart-building", "set": {"rounds": 2, "people.count": 8}}],
}
OUTSIDE = """() => {
  document.querySelectorAll("details").forEach((one) => (one.open = true));
  const beyond = (one, frame) => {
    const [inner, outer] = [one, frame].map((element) => element.getBoundingClientRect());
    return inner.width > 0 && (inner.left < outer.left - 2 || inner.right > outer.right + 2);
  };
  return [
    ...[...document.querySelectorAll("h1, p, table, svg")].filter((one) => beyond(one, document.body)),
    ...[...document.querySelectorAll("td, th")].filter((one) => one.scrollWidth > one.clientWidth + 1),
    ...[...document.querySelectorAll("svg text")].filter((one) => beyond(one, one.closest("svg"))),
  ].map((one) => one.textContent.slice(0, 80));
}"""

BROKEN_NUMBERS = """() => {
  const broken = [];
  for (const cell of document.querySelectorAll("th, td")) {
    for (const node of [...cell.childNodes].filter((one) => one.nodeType === Node.TEXT_NODE)) {
      for (const found of node.data.matchAll(/\\w*=?\\d[\\d.]*/g)) {
        const range = new Range();
        range.setStart(node, found.index);
        range.setEnd(node, found.index + found[0].length);
        if (range.getClientRects().length > 1) broken.push(found[0]);
      }
    }
  }
  return broken;
}"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return bidboard.study(PLAN, out=tmp_path_factory.mktemp("study")).report


@pytest.mark.parametrize("width", [390, 1024, 1280])
def test_nothing_is_cut_off(page, report, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(report.as_uri())
    assert page.evaluate(OUTSIDE) == page.evaluate(BROKEN_NUMBERS) == []
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.locator("h1 + #finding").inner_text().startswith("On 10 auctions")
    assert page.locator("td", has_text="drawn at random").first.is_visible()


def test_roles_have_the_demos_colours(page, report):
    roles = sorted(["mine", "nine", "enim", "tabu", "lp"])  # As the page meets them.
    page.set_content(
        replay_page(
            {"name": ""}, ['[0, 0, "solve", {"bids": 1, "goods": 1, "agents": 1}]']
        ).decode()
    )
    colours = role_colours(roles)
    assert page.evaluate("(roles) => roles.map(roleColour)", roles) == [colours[r] for r in roles]
    assert len(set(colours.values())) == len(roles)
    timeline = next(report.parent.glob("figures/roles-l3*.svg")).read_text()
    assert ROLE_COLOURS["lp"] in timeline
