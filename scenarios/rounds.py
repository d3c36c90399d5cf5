"""The results of a run, round by round."""

import os
import statistics
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from bidboard.blackboard.events.round import Round, round_table, write_rounds
from bidboard.market.files.frames import frame_of
from bidboard.market.money import money

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@attrs.frozen(kw_only=True)
class BidderTotals:
    """One bidder over a whole run. `wanting` is the seconds that its person had goals, added up."""

    bidder: int
    strategy: str
    welfare: float
    paid: float
    wanting: float


@attrs.frozen(kw_only=True, repr=False)
class Run:
    """The result of running a scenario.

    Attributes:
        summary: The totals and means over all rounds.
        bidders: Each person's totals, and then those of the scenario's own agents.
        interrupted: Whether it ended early: it was stopped, or the first of `faults` ended it.
        unread_events: The most events that a slow observer had not been given by the end.
    """

    scenario: str
    clock: str
    seed: int
    rounds: tuple[Round, ...]
    summary: Mapping[str, Any]
    bidders: tuple[BidderTotals, ...]
    faults: tuple[str, ...]
    interrupted: bool
    unread_events: int = attrs.field(default=0, eq=False)
    _floor: Mapping[str, Any] = attrs.field(factory=dict, eq=False)
    _actions: tuple[tuple[float, str], ...] = attrs.field(default=(), eq=False)

    def __repr__(self) -> str:
        facts = [f"{len(self.rounds):,} rounds", f"seed {self.seed}"]
        for key in "welfare", "paid":
            facts.append(f"{key} {money(round(self.summary.get(key, 0), 2), cents=True)}")
        facts += [f"faults: {len(self.faults)}"] * bool(self.faults)
        return f"<Run of {self.scenario}: {', '.join(facts + ['interrupted'] * self.interrupted)}>"

    def to_dict(self) -> dict[str, Any]:
        """What `bidboard run --json` prints."""
        return attrs.asdict(self, recurse=False, filter=lambda field, _: field.name[0] != "_") | {
            "rounds": [attrs.asdict(one) for one in self.rounds],
            "bidders": [attrs.asdict(one) for one in self.bidders],
            "faults": list(self.faults),
        }

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """One row for each round."""
        write_rounds(self.rounds, path)

    def to_frame(self) -> Any:
        """A pandas data frame with one row for each round."""
        return frame_of(*round_table(self.rounds))

    def plot(self, *columns: str) -> "Figure":
        """Columns of `to_frame` over time, with a line at each action.

        By default the welfare, the goals that are waiting, and the scenario's own measures.
        """
        from bidboard.scenarios.plots import plot_rounds

        usual = "welfare", "waiting", *(self.rounds[0].measures if self.rounds else ())
        return plot_rounds(self.scenario, self.rounds, self._actions, columns or usual)

    def plot_floor(self) -> "Figure":
        """The building at the end, with a line from each person to each device that they hold."""
        from bidboard.scenarios.plots import plot_floor

        return plot_floor(self._floor)


def summarise(
    rounds: Sequence[Round], duration: float, measures: Iterable[str] = ()
) -> dict[str, Any]:
    def total(name: str) -> Any:
        return sum(getattr(one, name) for one in rounds)

    def mean(name: str) -> float:
        return statistics.fmean(getattr(one, name) for one in rounds) if rounds else 0.0

    def own_mean(name: str) -> float | None:
        values = [value for one in rounds if (value := one.measures[name]) is not None]
        return statistics.fmean(values) if values else None

    return {
        "rounds": len(rounds),
        "duration": duration,
        **{name: total(name) for name in ("welfare", "revenue", "paid", "handovers", "switches")},
        **{name: mean(name) for name in ("bids", "gap", "seconds", "device_use", "stale_devices")},
        **{name: mean(name) for name in ("waiting", "waiting_time")},
        "proved": sum(one.status == "optimal" for one in rounds),
        "missed_deadlines": total("missed_deadline"),
        "unproved_payments": len(rounds) - total("payments_proved"),
        **{name: own_mean(name) for name in measures},
    }
