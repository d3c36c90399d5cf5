"""Show a scenario, an auction or a recording in a browser."""

import os
import sys
import threading
import webbrowser
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Unpack

import attrs
import trio

from bidboard.agents.auctioneer.payments import rules
from bidboard.agents.auctioneer.ranks import ranks_for
from bidboard.agents.auctioneer.ties import TieRule
from bidboard.agents.runtime.blocking import run_blocking
from bidboard.agents.runtime.clocks.clock import plain_nursery
from bidboard.agents.team.settings import TeamSettings
from bidboard.blackboard.events.recording import Recording, recording_files, recording_to
from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions, read_options
from bidboard.market.checks import check_names, check_number, plain_numbers, seed_sequence
from bidboard.market.errors import InputError, warn
from bidboard.market.files.disk import write_text
from bidboard.market.outputs import sparing_inputs
from bidboard.scenarios.live.play import prepare
from bidboard.scenarios.loading import load_scenario
from bidboard.scenarios.run import ScenarioOptions
from bidboard.scenarios.scenario import Scenario
from bidboard.viewer.live import LiveDemo, later_takes
from bidboard.viewer.notes import facts
from bidboard.viewer.page import live_page, recording_page
from bidboard.viewer.server import Site, address_of, listen
from bidboard.viewer.subject import AGENTS, TIME_LIMIT, DemoSource, Subject, load, name_of

_TEAM = ("agents", "policy", "roles", "news_delay", "news_loss")
_LIVE_ONLY = ("seed", *_TEAM, "time_limit", "payments", "ties", "record")


class DemoOptions(ScenarioOptions, ReadOptions, total=False):
    """The keyword arguments of `demo` and `demo_async`. An auction also takes the options of `read`.

    Attributes:
        port: The port to listen on, or 0 for any free one. By default 8642, or any if that is in
            use.
        host: The address to listen on; by default 127.0.0.1. Whoever reaches it controls the run.
        browser: Whether to open the page in a browser. It is on by default.
        seed, policy, roles, overrides: As for `run`.
        agents: How many solver agents there are. By default the scenario's number, or else 4.
        time_limit: Simulated seconds for a single auction; by default 60.
        payments: As for `solve` and `run`. A single auction's winners pay their bids by default.
        ties: As for `solve`, for a single auction.
        record: A file to record every event in, with the viewer's actions. After `talk.jsonl`, the
            first restart goes to `talk-2.jsonl`, and the second side of a contest to
            `talk-2b.jsonl`.
        export: A file to write a recording to, as a page that needs no server. Nothing is then
            served.
    """

    port: int | None
    host: str
    browser: bool
    time_limit: float
    payments: rules.PaymentRule
    ties: TieRule
    export: str | os.PathLike[str] | None


def demo(source: DemoSource | None = None, **options: Unpack[DemoOptions]) -> None:
    """Serve the demo's page until Ctrl-C, and print its address on standard error.

    `source` is a `Scenario`, an `Auction` or a `Recording`, a file that holds one, or a built-in
    scenario's name. By default it is `open-day`, without an end and with a tour.
    """
    options = plain_numbers(options)
    page, live = prepare_demo("demo", source, options)
    run_blocking(lambda stop: serve(page, live, options, stop, _print_address))


async def demo_async(
    source: DemoSource | None = None,
    *,
    stop: trio.Event | None = None,
    task_status: trio.TaskStatus[str] = trio.TASK_STATUS_IGNORED,
    **options: Unpack[DemoOptions],
) -> None:
    """The same as `demo`, for trio programs.

    Start it with `await nursery.start(...)`, which returns the page's address. Setting the event
    `stop` ends it.
    """
    options = plain_numbers(options)
    page, live = await trio.to_thread.run_sync(prepare_demo, "demo", source, options)
    stop = trio.Event() if stop is None else stop
    await serve(page, live, options, stop, task_status.started)


def _print_address(address: str) -> None:
    print(f"The demo is at {address} (Ctrl-C ends it)", file=sys.stderr, flush=True)


def prepare_demo(
    caller: str, source: DemoSource | None, options: DemoOptions, name: str | None = None
) -> tuple[bytes, LiveDemo | None]:
    """The page, and the run behind it unless it shows a recording."""
    check_names(caller, options, DemoOptions.__annotations__)
    record = options.get("record")
    takes = () if record is None else later_takes(Path(record))
    with sparing_inputs(options.get("export"), *recording_files(record), *takes):
        return _load(source, options, name)


def _load(
    source: DemoSource | None, options: DemoOptions, name: str | None
) -> tuple[bytes, LiveDemo | None]:
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    reading = read_options(given)
    content = load(source, given.get("overrides", {}), reading)
    name = name or name_of(source, content)
    if not isinstance(content, Auction):
        for option in (option for option, value in reading.items() if value is not False):
            raise InputError(f"{option} is for reading an auction, and {name} is not one")
    if isinstance(content, Recording):
        for option in (option for option in _LIVE_ONLY if option in given):
            raise InputError(f"a recording plays as it was made, so it takes no {option}")
        if not content.complete:
            warn(f"{name} is cut off, so it ends before the run did")
        return recording_page(name, content), None
    if "export" in given:
        raise InputError("only a recording can be exported; make one with --record")
    if isinstance(content, Scenario) and "payments" in given:
        content = load_scenario(content, {"payments": given.pop("payments")})
    subject = attrs.evolve(_subject(name, content, given), tour=source is None)
    plugins = None
    if isinstance(content, Scenario):
        plugins = prepare(attrs.evolve(content, team=subject.team))
    if isinstance(source, str | os.PathLike) and Path(source).suffix:
        subject = attrs.evolve(subject, origin=Path(source).absolute())
    record = Path(given["record"]) if "record" in given else None
    return live_page(), LiveDemo(subject, facts(subject, plugins), record)


def _subject(name: str, content: Scenario | Auction, given: Mapping[str, Any]) -> Subject:
    team, seed, payments = TeamSettings(), 0, given.get("payments", "bid")
    if isinstance(content, Scenario):
        if "time_limit" in given:
            raise InputError("a scenario takes no time limit; its period and solve_share set one")
        if "ties" in given:
            raise InputError("a scenario takes no rule for ties; that is for a single auction")
        team, seed = content.team, content.seed
    else:
        content.check_supply()
        rules.check_auction(content, rules.prepare(payments))
        ranks_for(content, given.get("ties"), 0, payments)
    changes = {key: given[key] for key in _TEAM if key in given}
    team = attrs.evolve(team, **{"agents": team.agents or AGENTS, "pool": "off", **changes})
    team.load()
    seed, time_limit = given.get("seed", seed), given.get("time_limit", TIME_LIMIT)
    seed_sequence(seed)
    check_number("time_limit", time_limit, 0)
    return Subject(
        name=name,
        content=content,
        team=team,
        seed=seed,
        time_limit=time_limit,
        payments=payments,
        ties=given.get("ties"),
    )


async def serve(
    page: bytes,
    live: LiveDemo | None,
    options: DemoOptions,
    stop: trio.Event,
    started: Callable[[str], None],
    framed_by: str = "'none'",
) -> None:
    if (export := options.get("export")) is not None:
        await trio.to_thread.run_sync(write_text, export, page)
        return
    host = options.get("host") or "127.0.0.1"
    with listen(host, options.get("port")) as listener:
        with recording_to(options.get("record"), (), "run", 0, {}):
            pass  # A file that cannot be written is better known before a browser opens.
        address = address_of(listener)
        started(address)
        if options.get("browser", True):
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        async with plain_nursery() as nursery:
            if live is not None:
                nursery.start_soon(live.run)
            await Site(page, live, host, listener, framed_by).serve(stop)
            nursery.cancel_scope.cancel()
