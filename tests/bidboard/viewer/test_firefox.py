"""The main paths in Firefox. Playwright drives only a build of its own, so this uses Selenium."""

import shutil
from pathlib import Path

import pytest

import bidboard
from tests.bidboard.viewer.support import SCREENS, eventually, serving

webdriver = pytest.importorskip("selenium.webdriver")
FIREFOX, DRIVER = (
    shutil.which("firefox") or shutil.which("firefox-esr"),
    shutil.which("geckodriver"),
)
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not (FIREFOX and DRIVER), reason="this needs firefox and geckodriver on PATH"
    ),
]


class Tab:
    def __init__(self, driver):
        self.driver, self.run = driver, driver.execute_script

    def open(self, address):
        self.driver.get(address)
        self.run(Path(__file__).with_name("layout.js").read_text())
        self.run(
            "window.errors = []; addEventListener('error', ({ message }) => errors.push(message))"
        )

    def find(self, selector):
        def shown():
            found = self.driver.find_elements("css selector", selector)
            return [one for one in found if one.is_displayed()]

        return eventually(shown)[0]

    def wait_for(self, selector, text):
        eventually(lambda: text in self.find(selector).text.replace("\xa0", " "))

    def resize(self, width, height):
        size = {"width": width, "height": height}
        self.driver.browsing_context.set_viewport(self.driver.current_window_handle, size)
        self.driver.execute_async_script(
            "dispatchEvent(new Event('resize')); setTimeout(arguments[0], 400)"
        )

    def check(self):
        for width, height in reversed(SCREENS):
            self.resize(width, height)
            assert self.run("return [innerWidth, layoutFaults(), errors]") == [width, [], []]


def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location, options.enable_bidi = str(Path(FIREFOX).resolve()), True
    options.add_argument("--headless")
    return webdriver.Firefox(options, webdriver.FirefoxService(DRIVER))


@pytest.fixture(scope="module")
def tab():
    with firefox() as driver:
        yield Tab(driver)


def test_story_what_if_going_back_a_contest_and_the_charts(tab):
    with serving() as demo:
        demo.rewind()
        tab.open(demo.address)
        tab.resize(*SCREENS[0])
        tab.find("#next-round").click()
        tab.wait_for("#sentence", "of 24 people got devices")
        tab.find("#team [aria-label='Kill agent 3']").click()
        tab.wait_for("#sentence", "one agent is down")
        tab.find("#next-round").click()
        tab.wait_for("#sideline", "Without killing agent 3")
        tab.check()
        tab.find("#go-back option[value='0']").click()
        tab.wait_for("#when", "Round 0")
        tab.find("nav a[href='#charts']").click()
        tab.find("#send-crowd").click()
        tab.wait_for("#interventions", "20 more people")
        tab.find("#rival").send_keys(webdriver.Keys.ARROW_DOWN, webdriver.Keys.TAB)
        assert demo.state["contest"] is None
        tab.check()
        tab.find("nav a[href='#contest']").click()
        tab.find("#offers [value=hand]").click()
        tab.wait_for("#verdict", "Pick a role")
        tab.find(".hand button").click()
        tab.wait_for("#verdict", "Round ")
        demo.do("play", playing=False)
        tab.check()


def test_a_finished_run_in_a_notebooks_frame(tab, tmp_path):
    cell = bidboard.show(bidboard.run("smart-building", rounds=2))
    (path := tmp_path / "cell.html").write_text(
        f"<meta charset=utf-8>{cell._repr_html_()}", "utf-8"
    )
    tab.driver.get(path.as_uri())
    tab.driver.switch_to.frame(0)
    tab.find("#scrub").send_keys(webdriver.Keys.END)
    tab.wait_for("#sentence", "In 2 rounds")
    tab.find("nav a[href='#charts']").click()
    tab.wait_for(".story", "The run is over")
    tab.driver.switch_to.default_content()
