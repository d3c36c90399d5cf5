"""The demo's page in a notebook's cell."""

import contextlib
import html
from typing import Unpack

from bidboard.agents.runtime.pausing import Pausable
from bidboard.agents.solving.result import Result
from bidboard.blackboard.events.recording import Recording, read_recording
from bidboard.blackboard.events.stream import Event
from bidboard.market.checks import check_number, plain_numbers
from bidboard.market.errors import InputError
from bidboard.market.files.disk import write_text
from bidboard.scenarios.branching.history import Diverged
from bidboard.scenarios.rounds import Run
from bidboard.scenarios.simulation import SEEDED, Simulation, repeated
from bidboard.viewer.demo import DemoOptions, prepare_demo, serve
from bidboard.viewer.subject import DemoSource

# The notebooks on this machine, which may put a live page in a frame.
NOTEBOOKS = "http://localhost:* https://localhost:* http://127.0.0.1:* vscode-webview: vscode-file:"
_RECORD_IT = 'make it with record="run.jsonl", and show that file'
_SERVERS: dict[str, Pausable[str]] = {}  # By the name of what each shows.


class Cell:
    """A page that a notebook shows. `close` ends its server, if it has one at an `address`."""

    def __init__(self, page: bytes, height: int, server: Pausable[str] | None = None) -> None:
        self._page, self._height, self._server = page, height, server
        self.address = None if server is None else server.wait()

    def __repr__(self) -> str:
        return f"<The demo's page{f', at {self.address}' if self.address else ', for a notebook'}>"

    def _repr_html_(self) -> str:
        if self.address:
            source = f"src='{html.escape(self.address)}'"
        else:
            text = self._page.decode().replace("&", "&amp;").replace("'", "&#39;")
            source = f"srcdoc='{text}'"
        style = f"width: 100%; height: {self._height}px; border: 1px solid #8886"
        return f"<iframe title='bidboard' style='{style}' allowfullscreen {source}></iframe>"

    def close(self) -> None:
        if self._server is not None:
            self._server.close()


def show(
    source: DemoSource | Run | Simulation | None = None,
    *,
    height: int = 640,
    **options: Unpack[DemoOptions],
) -> Cell:
    """Return the demo's page, which a notebook shows if this is the last line of a cell.

    It takes what `demo` takes, and also a `Run`, or a `Simulation` for its rounds so far. `height` is in
    pixels.

    A run or a recording needs no server, so it also works in a hosted or saved notebook. A run keeps no
    events, so unless it was recorded it is played once more, which needs the simulated clock.

    A scenario or an auction is live, with all the controls. Its server runs in the background, so the
    browser must be on the same machine. It ends with the notebook's kernel, when you call the page's
    `close()`, or when you show another of the same name.
    """
    check_number("height", height, 100, 10_000, whole=True)
    options = {"port": 0, "browser": False, **plain_numbers(options)}
    if isinstance(source, Result):
        raise InputError(f"a result keeps no events; show its auction, or {_RECORD_IT}")
    name = None
    if isinstance(source, Run | Simulation):
        run = source if isinstance(source, Run) else source.result
        source, name = _recording_of(run), run.scenario
    page, live = prepare_demo("show", source, options, name)
    if live is None:
        if (export := options.get("export")) is not None:
            write_text(export, page)
        return Cell(page, height)
    name = str(live.about()["name"])
    if (earlier := _SERVERS.pop(name, None)) is not None:
        earlier.close()
    server = Pausable[str](
        "demo", lambda it: serve(page, live, options, it.stop, it.pause, NOTEBOOKS)
    )
    cell, _SERVERS[name] = Cell(page, height, server), server
    server.resume()
    return cell


def _recording_of(run: Run) -> Recording:
    if (origin := run._origin) is None:
        raise InputError(f"this run has lost its scenario, as a pickled one does; {_RECORD_IT}")
    if origin.record is not None:
        with contextlib.suppress(InputError):
            if (recording := read_recording(origin.record)).rounds == run.rounds:
                return recording
    if run.clock != "simulated":
        raise InputError(f"a run on the wall clock cannot be played again; {_RECORD_IT}")
    events: list[Event] = []
    try:
        repeated(run, events.append)
    except Diverged as error:
        raise InputError(f"in the run's replay, {error}; {SEEDED}; or else {_RECORD_IT}") from None
    return Recording(command="run", seed=run.seed, settings={}, events=tuple(events), complete=True)
