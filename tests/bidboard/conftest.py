import shutil

import pytest

from tests.bidboard.viewer.support import PATIENCE

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


# Not for the whole session: Playwright keeps an asyncio loop running in the main thread.
@pytest.fixture(scope="module")
def browser():
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        pytest.skip("the browser tests need chromium on PATH (on Debian: apt-get install chromium)")
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=1000 * PATIENCE)
    with api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=executable, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """A tab that fails the test if it logs an error or a warning."""
    tab = browser.new_page(viewport={"width": 1440, "height": 860})
    tab.set_default_timeout(1000 * PATIENCE)
    complaints = []
    tab.on("pageerror", lambda error: complaints.append(error.stack))
    tab.on("console", lambda line: line.type in ("error", "warning") and complaints.append(line))
    yield tab
    tab.close()
    assert complaints == []
