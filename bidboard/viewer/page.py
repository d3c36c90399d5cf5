"""The page, as one HTML file. Live it asks the server for events; otherwise it holds them all.

Among its assets, `model/` adds events up in the same way live and in a replay, `figures/` draw on
canvases, and `views/` lay them out.
"""

import base64
import hashlib
from collections.abc import Iterable, Mapping
from importlib import resources

from bidboard.blackboard.events.recording import Recording
from bidboard.blackboard.figures.colours import ROLE_COLOURS, SPARE_COLOURS
from bidboard.viewer.live import PACE
from bidboard.viewer.log import UNSHOWN, line_of, to_json

# They share one scope. Beside each folder's name are its scripts.
SCRIPTS = {
    ".": "common words",
    "model": "nodes work solve narrator what_if model score players",
    "figures": "surface plan floor tree lanes progress rounds",
    "views": "person team ending controls story charts contest tour",
}
STYLES = ("page", "views/story", "views/contest", "views/charts")


def live_page() -> bytes:
    return _page("null")


def replay_page(about: Mapping[str, object], lines: Iterable[str]) -> bytes:
    """`about` has at least the run's name."""
    return _page(f'{{"about":{to_json({**about, "pace": PACE})},"events":[{",".join(lines)}]}}')


def recording_page(name: str, recording: Recording) -> bytes:
    shown = (event for event in recording.events if event.kind not in UNSHOWN)
    about = {"name": name, "cut_off": not recording.complete}
    return replay_page(about, (line_of(0, event) for event in shown))


def _page(recording: str) -> bytes:
    style = "\n".join(_asset(f"{name}.css") for name in STYLES)
    palette = f"const PALETTE = {to_json({'roles': ROLE_COLOURS, 'spare': SPARE_COLOURS})};"
    paths = [f"{folder}/{name}.js" for folder, names in SCRIPTS.items() for name in names.split()]
    script = "\n".join(['"use strict";', palette, *map(_asset, [*paths, "main.js"])])
    # Nothing but this script and this style may run, whatever a name in the events holds.
    policy = (
        f"default-src 'none'; connect-src 'self'; img-src data:; base-uri 'none'; "
        f"form-action 'none'; script-src {_digest(script)}; style-src {_digest(style)}"
    )
    page = _asset("page.html")
    for place, text in (
        ("policy", policy),
        ("style", style),
        ("script", script),
        ("recording", recording),  # Last, so that nothing in it is taken for a place.
    ):
        page = page.replace(f"{{{{{place}}}}}", text)
    return page.encode()


def _asset(name: str) -> str:
    return (resources.files("bidboard.viewer") / "assets" / name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
