"""What a demo shows: a scenario, one auction, or a recording."""

import contextlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from bidboard.agents.auctioneer.mechanisms import MECHANISMS
from bidboard.agents.auctioneer.payments.rules import PaymentRule
from bidboard.agents.auctioneer.ties import TieRule
from bidboard.agents.policies import POLICIES
from bidboard.agents.policies.contract import Policy
from bidboard.agents.runtime.plugins import name_of as plugin_name
from bidboard.agents.team.settings import TeamSettings
from bidboard.blackboard.events.recording import FORMAT, Recording, read_recording
from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError
from bidboard.market.files.disk import read_bytes
from bidboard.market.files.door import as_auction
from bidboard.market.settings import plain
from bidboard.scenarios.loading import BUILT_IN_SCENARIOS, ScenarioSource, load_scenario
from bidboard.scenarios.scenario import Plugin, Scenario

AGENTS = 4  # Unless the user or the scenario says. Two make a dull picture.
TIME_LIMIT = 60.0
ENDLESS = 10**9

# Commands that give no source may still name this one's rooms, goals and phases in their settings.
CONFERENCE = {
    "people.count": 48,
    "people.alternatives": 60,
    "people.stay": 12.0,
    "team.agents": 5,
    "period": 2.0,
    "rounds": ENDLESS,
}

DemoSource = ScenarioSource | Auction | Recording
Policies = Mapping[str, str | Callable[[], Policy] | Policy]


@attrs.frozen(kw_only=True)
class Subject:
    """Something to run live.

    Attributes:
        time_limit, payments, ties: For a single auction.
        origin: Its file, if it has one.
        tour: Whether the page opens with the guided tour.
    """

    name: str
    content: Scenario | Auction
    team: TeamSettings
    seed: int
    time_limit: float
    payments: PaymentRule = "bid"
    ties: TieRule | None = None
    origin: Path | None = None
    tour: bool = False

    @property
    def policies(self) -> Policies:
        """All that the page may choose from, by name. Its own is the first."""
        return {str(plain(self.team.policy)): self.team.policy} | {name: name for name in POLICIES}

    @property
    def mechanisms(self) -> Mapping[str, Plugin]:
        """The same for mechanisms."""
        if not isinstance(self.content, Scenario):
            return {}
        own = self.content.mechanism
        return {plugin_name(own): own} | {name: name for name in MECHANISMS}


def load(
    source: DemoSource | None, overrides: Mapping[str, Any], reading: ReadOptions
) -> Scenario | Auction | Recording:
    if source is None:
        return _default(overrides)
    if isinstance(source, Scenario) or _names_a_scenario(source):
        assert not isinstance(source, Auction | Recording)
        return load_scenario(source, overrides)
    if overrides:
        raise InputError("only a scenario has settings to change")
    if isinstance(source, Recording):
        return source
    if isinstance(source, Auction):
        return as_auction(source, **reading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a scenario, an auction or a recording, not {source!r:.60}")
    opening = read_bytes(source)[:400].replace(b"\0", b"")  # It may have been saved as UTF-16.
    return read_recording(source) if FORMAT.encode() in opening else as_auction(source, **reading)


def _default(overrides: Mapping[str, Any]) -> Scenario:
    try:
        return load_scenario("open-day", {"rounds": ENDLESS, **overrides})
    except InputError:
        with contextlib.suppress(InputError):
            return load_scenario("conference", {**CONFERENCE, **overrides})
        raise


def name_of(source: DemoSource | None, content: Scenario | Auction | Recording) -> str:
    if isinstance(content, Scenario):
        return content.name
    if isinstance(source, str | os.PathLike):
        return Path(source).name
    return "auction" if isinstance(content, Auction) else "recording"


def _names_a_scenario(source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source)
    mistyped = not path.suffix and not path.exists()
    return (
        os.fspath(source) in BUILT_IN_SCENARIOS
        or path.suffix.lower() in (".toml", ".py")
        or mistyped
    )
