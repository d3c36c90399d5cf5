import pytest

from benchmarks.browser import NEEDED, chromium, executable
from tests.bidboard.viewer.support import PATIENCE


# Not for the whole session: Playwright keeps an asyncio loop running in the main thread.
@pytest.fixture(scope="module")
def browser():
    if executable() is None:
        pytest.skip(NEEDED)
    pytest.importorskip("playwright.sync_api").expect.set_options(timeout=1000 * PATIENCE)
    with chromium() as launched:
        yield launched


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
