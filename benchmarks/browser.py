"""Headless Chromium, for all that looks at the demo's page."""

import contextlib
import shutil
from collections.abc import Iterator
from typing import Any

NEEDED = "this needs chromium on PATH (on Debian: apt-get install chromium)"
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def executable() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextlib.contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    if executable() is None:
        raise SystemExit(NEEDED)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=executable(), args=QUIET)
        with contextlib.closing(launched):
            yield launched
