"""The demo's frames and memory in one tab, at the start of a run and after a long time."""

# A frame's time is that of the page's script and of painting its canvases, in headless Chromium. The
# page's memory is its JavaScript heap, and the server's is its resident size.

import contextlib
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import numpy as np
import psutil

from benchmarks.browser import chromium
from benchmarks.common import heading, row

# Reading a pixel back makes the browser paint now, so that a frame's time includes that.
WATCH = """async (seconds) => {
  const draw = drawPage, frames = [], times = [], began = player.state.now;
  drawPage = () => {
    const start = performance.now();
    draw();
    for (const canvas of document.querySelectorAll("canvas")) {
      if (canvas.checkVisibility()) probe.drawImage(canvas, 0, 0, 1, 1, 0, 0, 1, 1);
    }
    probe.getImageData(0, 0, 1, 1);
    frames.push(performance.now() - start);
    times.push(start);
  };
  const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  await new Promise((resume) => setTimeout(resume, 1000 * seconds));
  drawPage = draw;
  return { frames, times, simulated: player.state.now - began };
}"""


def demo(
    scenarios: Sequence[str] = ("open-day", "campus"),
    *,
    after: Annotated[float, "simulated seconds to the second look"] = 3600.0,
    seconds: Annotated[float, "real seconds for each look at a view"] = 20.0,
) -> None:
    heading(
        *("scenario", "at (s)", "view", "frame, median (ms)", "99th percentile", "frames a second"),
        *("longest pause (ms)", "simulated s a second", "page (MB)", "elements", "server (MB)"),
    )
    for scenario in scenarios:
        with _served(scenario) as (address, server), chromium() as browser:
            tab = browser.new_page(viewport={"width": 1920, "height": 1080})
            tab.goto(address)
            for moment in 0.0, after:
                _hurry_to(tab, moment)
                for view in "story", "charts":
                    figures = *_look(tab, view, seconds), server.memory_info().rss / 1e6
                    row(scenario, f"{moment:,.0f}", view, *figures)


@contextlib.contextmanager
def _served(scenario: str) -> Iterator[tuple[str, psutil.Process]]:
    command = [sys.executable, "-m", "bidboard", "demo", scenario, "--port", "0", "--no-browser"]
    command += ["--set", "rounds=1000000000"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            found = (re.search(r"http://\S+", line) for line in process.stderr or ())
            yield next(filter(None, found))[0], psutil.Process(process.pid)
        finally:
            process.kill()


def _hurry_to(tab: Any, moment: float) -> None:
    """The tab stays open, and takes in every event."""
    pace = (
        "([speed, on]) => player.control('speed', {speed}) && player.control('slow_motion', {on})"
    )
    while not tab.evaluate("player.models[0].award !== null"):
        tab.wait_for_timeout(100)
    tab.evaluate(pace, [100, False])
    while tab.evaluate("player.state.now") < moment:
        tab.wait_for_timeout(200)
    tab.evaluate(pace, [1, True])


def _look(tab: Any, view: str, seconds: float) -> list[object]:
    tab.click(f"nav a[href='#{view}']")
    seen = tab.evaluate(WATCH, seconds)
    tools = tab.context.new_cdp_session(tab)
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6
    return [
        *np.percentile(seen["frames"] or [0], [50, 99]).tolist(),
        len(seen["frames"]) / seconds,
        float(np.diff(seen["times"]).max(initial=0)),
        seen["simulated"] / seconds,
        heap,
        tools.send("Memory.getDOMCounters")["nodes"],
    ]
