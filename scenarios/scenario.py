"""What a scenario is. docs/scenarios.md describes every setting."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, get_args

import attrs

from bidboard.agents.auctioneer.mechanisms import AUCTION, MECHANISMS
from bidboard.agents.auctioneer.payments.rules import BuiltInRule, PaymentRule
from bidboard.agents.bidders.post import AUCTIONEER
from bidboard.agents.runtime.clocks import ClockName, check_clock
from bidboard.agents.runtime.plugins import distinct_names
from bidboard.agents.team.settings import TeamSettings
from bidboard.blackboard.events.round import Round
from bidboard.market.checks import as_tuple, check_number, check_shares, repeated, within
from bidboard.market.errors import InputError, unknown
from bidboard.market.settings import Checked, checked, lower_case_keys
from bidboard.market.world.floor import Floor
from bidboard.market.world.settings import Devices, Goal, People, Phase, Room

Plugin = str | Callable[..., Any] | object  # "file.py:Name", a function, a class, or an object.

AUCTION_PAYMENTS = ("critical", "vcg", "core")  # No other mechanism has these rules.

# The other columns of a run's rounds, its summary and a study's rows.
COLUMNS = {
    *attrs.fields_dict(Round),
    *("rounds", "duration", "proved", "missed_deadlines", "unproved_payments", "error"),
    *("letters", "letters_lost", "subject", "family", "policy", "agents", "latency"),
    *("time_limit", "replicate", "seed", "release"),
}


@checked
@attrs.frozen(kw_only=True)
class Mail:
    """The settings of the bidders' mail.

    A letter takes `latency`, plus a random delay of mean `jitter`. A share `loss` never arrives.
    """

    latency: float = attrs.field(default=0.005, validator=within(0))
    jitter: float = attrs.field(default=0.002, validator=within(0))
    loss: float = attrs.field(default=0.0, validator=within(0, 1))


@checked
@attrs.frozen(kw_only=True)
class Faults:
    """The settings of outages.

    An uptime is the mean seconds until each bidder's link, each bidder or each solver agent fails;
    0 is never. Each is back after `downtime` on average.
    """

    link_uptime: float = attrs.field(default=0.0, validator=within(0))
    bidder_uptime: float = attrs.field(default=0.0, validator=within(0))
    solver_uptime: float = attrs.field(default=0.0, validator=within(0))
    downtime: float = attrs.field(default=5.0, validator=within(1e-3))


def _listed(given: Any) -> tuple[Plugin, ...]:
    """One may stand alone."""
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return tuple(given) if several else (given,)


def _by_name(given: Any) -> dict[str, Plugin]:
    if isinstance(given, Mapping):
        return dict(given)
    listed = _listed(given)
    names = distinct_names(listed)
    for name in repeated(names):
        raise InputError(f"{name} is listed twice; name each, as in {{'a': {name}, 'b': {name}}}")
    return dict(zip(names, listed, strict=True))


def _timeline(entries: Iterable[Mapping[str, Any]]) -> tuple[Mapping[str, Any], ...]:
    if isinstance(entries, Checked):
        return entries
    timeline = Checked(lower_case_keys(entry, f"timeline.{n}.") for n, entry in enumerate(entries))
    for number, entry in enumerate(timeline):
        for key in (key for key in ("at", "action") if key not in entry):
            raise InputError(f"timeline.{number}.{key} is missing")
        check_number(f"timeline.{number}.at", entry["at"], 0, 1e12)
        if isinstance(entry.get("values"), Mapping):  # As an `intervention` event has them.
            entry.update(entry.pop("values"))
    return timeline


@checked
@attrs.frozen(kw_only=True)
class Scenario:
    """A building, its crowd, and the market that serves them.

    Attributes:
        period: Seconds from one round's close to the next.
        solve_share: The share of a period that the team may take.
        warm_start: Begin each round from the last one's allocation, prices and policies.
        tick: Seconds between the world's moves.
        bidders: Each strategy's share of the people: a name, what makes a `Bidder`, or an async
            function of an `Agent`.
        timeline: Dicts with `at` in seconds, an `action`, and its values. See docs/scripts.md.
        scripts: Async functions of a `Scene`.
        own_agents: Async functions of an `Agent` with no person. A dict also names them.
        mechanism, payments, movement, valuation, measures: See docs/plugins.md.
    """

    name: str = "scenario"
    rooms: tuple[Room, ...] = attrs.field(converter=as_tuple)
    goals: tuple[Goal, ...] = attrs.field(converter=as_tuple)
    phases: tuple[Phase, ...] = attrs.field(default=(), converter=as_tuple)
    people: People = attrs.Factory(People)
    devices: Devices = attrs.Factory(Devices)
    bidders: Mapping[Any, float] = attrs.Factory(lambda: {"truthful": 1.0})
    mail: Mail = attrs.Factory(Mail)
    faults: Faults = attrs.Factory(Faults)
    team: TeamSettings = attrs.Factory(TeamSettings)
    payments: PaymentRule = "bid"
    rounds: int = attrs.field(default=30, validator=within(1, whole=True))
    period: float = attrs.field(default=1.0, validator=within(1e-3, 1e5))
    solve_share: float = attrs.field(default=0.6, validator=within(0, 1))
    warm_start: bool = True
    tick: float = attrs.field(default=0.25, validator=within(1e-3, 1e5))
    clock: ClockName = "simulated"
    seed: int = attrs.field(default=0, validator=within(0, 2.0**128, whole=True))
    timeline: tuple[Mapping[str, Any], ...] = attrs.field(default=(), converter=_timeline)
    scripts: Sequence[Plugin] = attrs.field(default=(), converter=_listed)
    own_agents: dict[str, Plugin] = attrs.field(default=(), converter=_by_name)
    mechanism: Plugin = AUCTION
    movement: Plugin | os.PathLike[str] | None = None
    valuation: Plugin | None = None
    measures: dict[str, Plugin] = attrs.field(default=(), converter=_by_name)

    def __attrs_post_init__(self) -> None:
        check_clock(self.clock)
        self._check_plugins()
        check_shares("bidders", self.bidders)
        Floor(self.rooms)
        if not self.goals:
            raise InputError("goals must list at least one goal")
        kinds = {kind for room in self.rooms for kind, count in room.devices.items() if count}
        rooms, goals = [room.name for room in self.rooms], [goal.name for goal in self.goals]
        for what, names in ("rooms", rooms), ("goals", goals):
            for name in repeated(names):
                raise InputError(f"two {what} are called {name!r}")
        for goal in self.goals:
            for kind in set(goal.needs) - kinds:
                raise InputError(
                    f"goal {goal.name!r}: {unknown('kind of device', kind, sorted(kinds))}"
                )
        placed = sorted({kind for room in self.rooms for kind in room.devices})
        for kind in self.devices.capacity:
            if kind not in placed:
                odd = unknown("kind of device", str(kind), placed)
                raise InputError(f"devices.capacity.{kind} is for a kind that no room has: {odd}")
        for phase in self.phases:
            for what, used, known in ("room", phase.rooms, rooms), ("goal", phase.goals, goals):
                for name in set(used) - set(known):
                    raise InputError(f"phase {phase.name!r}: {unknown(what, name, known)}")

    def _check_plugins(self) -> None:
        """As far as that needs no user's file."""
        for what, given, built_in in (
            ("mechanism", self.mechanism, list(MECHANISMS)),
            ("payment rule", self.payments, get_args(BuiltInRule)),
        ):
            if isinstance(given, str) and given not in built_in and ".py" not in given:
                raise unknown(what, given, built_in)
        if self.mechanism != AUCTION and self.payments in AUCTION_PAYMENTS:
            raise InputError(
                f"the payments {self.payments!r} need the mechanism {AUCTION!r}; "
                "with payments = 'bid', another mechanism sets its own"
            )
        for key, names, taken in (
            ("own_agents", self.own_agents, {AUCTIONEER}),
            ("measures", self.measures, COLUMNS),
        ):
            for name in names:
                if not isinstance(name, str) or not name or name in taken:
                    raise InputError(f"{key} cannot use the name {name!r}; choose another")
