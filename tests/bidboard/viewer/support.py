"""A demo served from a thread, and the ways in which tests look at it."""

import contextlib
import http.client
import json
import queue
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

import trio

import bidboard

PATIENCE = 120  # Seconds. The first test may have to compile the kernels.
SMALL = {"people.count": 16, "people.alternatives": 10, "devices.uptime": 0, "rounds": 10_000}

SCREENS = (1280, 720), (1920, 1080), (390, 844)
MARKUP = "</script><img src=x onerror=alert(1)><!--{{script}}"
DRAWN = (
    "() => new Promise((done) => { drawPage(); requestAnimationFrame(() => done(drawPage())); })"
)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.02)
    return value


class Served:
    def __init__(self, address):
        self.address = address
        self.host = urlsplit(address).netloc
        self._read_up_to = ""

    def request(self, method, path, body=None, **headers):
        with contextlib.closing(http.client.HTTPConnection(self.host, timeout=PATIENCE)) as line:
            line.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
            reply = line.getresponse()
            return reply.status, reply.read()

    def news(self, query=""):
        return json.loads(self.request("GET", f"/events?{query}")[1])

    @property
    def state(self):
        return self._latest()["state"]

    @property
    def epoch(self):
        return self._latest()["epoch"]

    def _latest(self):
        """Only what is new: to parse the whole log at every poll would starve the demo's thread."""
        news = self.news(self._read_up_to)
        self._read_up_to = f"epoch={news['epoch']}&next={news['next']}"
        return news

    def events(self, kind, side=0):
        """The data of all events of a kind, each with its time."""
        events = self.news()["events"]
        return [{**data, "time": time} for s, time, k, data in events if (s, k) == (side, kind)]

    def control(self, action, **values):
        body = json.dumps({"action": action, **values})
        _, answer = self.request("POST", "/control", body, content_type="application/json")
        return json.loads(answer)

    def do(self, action, **values):
        assert "error" not in (answer := self.control(action, **values)), answer

    def rewind(self, seed="0", policies=("adaptive",), **lineup):
        """Back to the start, paused."""
        epoch = self.epoch
        self.do("play", playing=False)
        self.do("restart", seed=seed, policies=list(policies), **lineup)
        eventually(lambda: self.epoch != epoch and 0 < self.state["now"] < 1e-6)

    def step(self, count=1, action="next_round"):
        for _ in range(count):
            self.do(action)
            eventually(lambda: not self.state["stepping"])


@contextlib.contextmanager
def serving(source=None, live=True, **options):
    started, stop = queue.SimpleQueue(), trio.Event()

    async def main():
        async def demo(task_status):
            await bidboard.demo_async(
                source, port=0, browser=False, stop=stop, task_status=task_status, **options
            )

        try:
            async with trio.open_nursery() as nursery:
                started.put((await nursery.start(demo), trio.lowlevel.current_trio_token()))
        finally:
            started.put(None)

    thread = threading.Thread(target=trio.run, args=(main,), daemon=True)
    thread.start()
    address, token = started.get(timeout=2 * PATIENCE)
    try:
        served = Served(address)
        eventually(lambda: not live or served.state["sides"])
        yield served
    finally:
        token.run_sync_soon(stop.set)
        thread.join(PATIENCE)
        assert not thread.is_alive()


@contextlib.contextmanager
def watching(page, source=None, view="story", **options):
    page.add_init_script(path=Path(__file__).with_name("layout.js"))
    with serving(source, **options) as demo:
        page.goto(f"{demo.address}#{view}")
        yield demo
        page.goto("about:blank")


def caught_up(page, demo):
    """Waits until the page shows all that a paused run has done."""
    news = demo.news()
    there = "([epoch, now]) => player.epoch === epoch && player.state.now === now"
    eventually(lambda: page.evaluate(there, [news["epoch"], news["state"]["now"]]))
    page.evaluate(DRAWN)


def layout_faults(page):
    """What overlaps, is cut off or needs scrolling, on each kind of screen."""
    faults, before = {}, page.viewport_size
    for width, height in SCREENS:
        page.set_viewport_size({"width": width, "height": height})
        page.evaluate(DRAWN)
        faults[width] = page.evaluate("layoutFaults()")
    page.set_viewport_size(before)
    page.evaluate(DRAWN)
    return {width: found for width, found in faults.items() if found}


def targets(page, figure):
    """What can be pointed at in a figure, by key, each with its tip."""
    listed = "(canvas) => canvas.targets.map((one) => ({ ...one, tell: one.tell(), choose: null }))"
    return {one.get("key"): one for one in page.locator(f"{figure} canvas").first.evaluate(listed)}
