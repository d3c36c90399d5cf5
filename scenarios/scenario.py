"""What a scenario is, with all its settings."""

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
from bidboard.market.world.devices import device_names
from bidboard.market.world.floor import Floor
from bidboard.market.world.settings import Devices, Goal, People, Phase, Room, kinds_in

Plugin = str | Callable[..., Any] | object  # "file.py:Name", a function, a class, or an object.

AUCTION_PAYMENTS = ("critical", "vcg", "core")  # No other mechanism has these rules.

# The settings that a file has as a table, and as a list of tables.
TABLES = ("people", "devices", "mail", "faults", "team")
LISTS = ("rooms", "goals", "phases", "timeline")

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
    """The settings of the network that carries letters between bidder agents and the auctioneer.

    Attributes:
        latency: The seconds that every letter takes.
        jitter: The mean of a further, random delay.
        loss: The share of letters that never arrive.
    """

    latency: float = attrs.field(default=0.005, validator=within(0))
    jitter: float = attrs.field(default=0.002, validator=within(0))
    loss: float = attrs.field(default=0.0, validator=within(0, 1))


@checked
@attrs.frozen(kw_only=True)
class Faults:
    """The settings of random outages. An uptime of 0 means that nothing of that kind ever fails.

    Attributes:
        link_uptime: The mean seconds until a bidder agent's link fails, so that its mail is lost.
        bidder_uptime: The mean seconds until a bidder agent fails.
        solver_uptime: The mean seconds until a solver agent fails.
        downtime: The mean seconds until any of these is back. It must be positive.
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
    """A building, the people in it, and the market that sells its devices to them.

    The attributes are also the keys of a scenario's TOML file. Times are in seconds, and lengths in
    metres. One seed gives the same crowd whatever the period, policy, mechanism or payments. On the
    simulated clock, one seed and the same settings give the same run.

    Attributes:
        name: What results and plots call it. A TOML file's scenario is named after the file.
        rooms: A list of `Room`, perhaps from `read_rooms`. People enter and leave the building by the
            first.
        goals: A list of `Goal`: the things that people may want to do.
        phases: A list of `Phase`, such as talks and breaks. They follow each other, and then
            repeat.
        people: The settings of the crowd, as `People`.
        devices: The settings that all devices have in common, as `Devices`.
        bidders: Each bidding strategy's share of the people; by default all are `truthful`. A
            strategy is a built-in one's name, a class that makes a `Bidder`, or an async function
            of an `Agent`.
        mail: The delays and losses of the bidder agents' letters, as `Mail`.
        faults: How often links and agents fail, as `Faults`.
        team: The solver agents, as `TeamSettings`.
        payments: What winners pay: a rule as for `solve`, or a plug-in.
        rounds: How many rounds to run.
        period: The time from one round's close, when the auctioneer stops taking its bids, to the
            next. Round 0 closes one period after the start.
        solve_share: The share of a period that the solver agents may take to find the winners.
        warm_start: Whether each solve starts from the last round's allocation, repaired to fit the
            new bids, and from its prices and policies. If it does and has under 0.25 s left, it
            only improves that allocation: it makes do with rough prices, and solves small pieces of
            the allocation again.
        tick: The time between the steps in which people move and devices fail.
        clock: `"simulated"`, on which a run repeats exactly, or `"wall"` for real time.
        seed: The seed from which all random choices come.
        timeline: Actions to take at set times. Each is a dict with the time `at`, the name of an
            `action`, and that action's values.
        scripts: Async functions of a `Scene`, which run beside the market.
        own_agents: Async functions of an `Agent`, for agents that stand for no person. A list names
            each after its function, and a dict names them as you like.
        mechanism: How each round's winners are chosen: a built-in mechanism's name, or a plug-in.
        movement: A plug-in that says where people go, or the path of a trace.
        valuation: A plug-in that says what bundles are worth to people.
        measures: Plug-ins that each add a figure to every round, named as `own_agents` are.
        trace: The [options](#options-for-a-trace) for reading the trace that `movement` names.
        strategies: The bidding strategies of single people, by their names in the trace or else by
            their numbers, as in `{"Ada": "shading"}`. The other people share out `bidders`.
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
    trace: Mapping[str, Any] = attrs.Factory(dict)
    strategies: Mapping[Any, Any] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        check_clock(self.clock)
        self._check_plugins()
        check_shares("bidders", self.bidders)
        Floor(self.rooms)
        if not self.goals:
            raise InputError("goals must list at least one goal")
        added = (one.get("kind") for one in self.timeline if one["action"] == "add_device")
        kinds = kinds_in(self.rooms) | {kind for kind in added if isinstance(kind, str)}
        rooms, goals = [room.name for room in self.rooms], [goal.name for goal in self.goals]
        for what, names in (
            ("rooms", rooms),
            ("goals", goals),
            ("devices", device_names(self.rooms)),
        ):
            for name in repeated(names):
                raise InputError(f"two {what} are called {name!r}")
        for goal in self.goals:
            for kind in set(goal.needs) - kinds:
                raise InputError(
                    f"goal {goal.name!r}: {unknown('kind of device', kind, sorted(kinds))}"
                )
        placed = sorted(kinds)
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
