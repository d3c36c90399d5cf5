"""What a scenario is. docs/scenarios.md describes every setting."""

from collections.abc import Callable, Mapping

import attrs

from bidboard.agents.auctioneer.payments.rules import PaymentRule, prepare
from bidboard.agents.bidders.strategy import Bidder
from bidboard.agents.runtime.clocks import ClockName, check_clock
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.checks import as_tuple, check_shares, within
from bidboard.market.errors import InputError, unknown
from bidboard.market.settings import checked
from bidboard.market.world.floor import Floor
from bidboard.market.world.settings import Devices, Goal, People, Phase, Room


@checked
@attrs.frozen(kw_only=True)
class Mail:
    """A letter takes `latency`, plus a random delay of mean `jitter`. A share `loss` never arrives."""

    latency: float = attrs.field(default=0.005, validator=within(0))
    jitter: float = attrs.field(default=0.002, validator=within(0))
    loss: float = attrs.field(default=0.0, validator=within(0, 1))


@checked
@attrs.frozen(kw_only=True)
class Faults:
    """Mean seconds until each bidder's link, each bidder or each solver agent fails; 0 is never.

    Each is back after `downtime` on average.
    """

    link_uptime: float = attrs.field(default=0.0, validator=within(0))
    bidder_uptime: float = attrs.field(default=0.0, validator=within(0))
    solver_uptime: float = attrs.field(default=0.0, validator=within(0))
    downtime: float = attrs.field(default=5.0, validator=within(1e-3))


@checked
@attrs.frozen(kw_only=True)
class Scenario:
    """A building, its crowd, and the market that serves them.

    Attributes:
        period: Seconds from one round's close to the next.
        solve_share: The share of a period that the team may take.
        warm_start: Begin each round from the last one's allocation, prices and policies.
        tick: Seconds between the world's moves.
        bidders: Each strategy's share of the people: a name, or what makes a `Bidder`.
    """

    name: str = "scenario"
    rooms: tuple[Room, ...] = attrs.field(converter=as_tuple)
    goals: tuple[Goal, ...] = attrs.field(converter=as_tuple)
    phases: tuple[Phase, ...] = attrs.field(default=(), converter=as_tuple)
    people: People = attrs.Factory(People)
    devices: Devices = attrs.Factory(Devices)
    bidders: Mapping[str | Callable[[], Bidder], float] = attrs.Factory(lambda: {"truthful": 1.0})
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

    def __attrs_post_init__(self) -> None:
        check_clock(self.clock)
        prepare(self.payments)
        check_shares("bidders", self.bidders)
        Floor(self.rooms)
        if not self.goals:
            raise InputError("goals must list at least one goal")
        kinds = {kind for room in self.rooms for kind, count in room.devices.items() if count}
        rooms, goals = [room.name for room in self.rooms], [goal.name for goal in self.goals]
        for what, names in ("rooms", rooms), ("goals", goals):
            for name in {name for name in names if names.count(name) > 1}:
                raise InputError(f"two {what} are called {name!r}")
        for goal in self.goals:
            for kind in set(goal.needs) - kinds:
                raise InputError(
                    f"goal {goal.name!r}: {unknown('kind of device', kind, sorted(kinds))}"
                )
        for phase in self.phases:
            for what, used, known in ("room", phase.rooms, rooms), ("goal", phase.goals, goals):
                for name in set(used) - set(known):
                    raise InputError(f"phase {phase.name!r}: {unknown(what, name, known)}")
