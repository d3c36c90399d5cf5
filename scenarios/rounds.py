"""The results of a run, round by round."""

import os
import statistics
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from bidboard.blackboard.events.round import Round, round_table, write_rounds
from bidboard.blackboard.tables.table import Kept
from bidboard.blackboard.tables.tabled import Tabled
from bidboard.market.files.writers.rows import frame_of
from bidboard.market.money import money
from bidboard.scenarios.origin import Origin

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@attrs.frozen(kw_only=True)
class BidderTotals:
    """One bidder agent's totals over a whole run.

    Attributes:
        bidder: Its person's number. An agent without a person has a number from -2 down.
        strategy: The name of its strategy, or of the agent if it has no person.
        welfare: The true value that its person got from the devices that they held.
        paid: All that it paid.
        wanting: The seconds for which its person had a goal, added up over the goals.
    """

    bidder: int
    strategy: str
    welfare: float
    paid: float
    wanting: float


@attrs.frozen(kw_only=True, repr=False)
class Run(Tabled):
    """The result of running a scenario.

    It keeps each round's measures, and any [tables](events.md#tables) that were asked for. It keeps no
    auction, board or letter, so a long run needs little memory.

    Attributes:
        scenario, clock, seed: The scenario's name, and the clock and seed that it ran with.
        rounds: A `Round` for each round that is over.
        summary: A dict of figures for the whole run, with the keys below.
        bidders: A `BidderTotals` for each person, and then for each of the scenario's `own_agents`.
        faults: A message for each plug-in, script or agent that failed.
        interrupted: Whether it ended early: it was stopped, or the first of `faults` ended it.
        unread_events: The most events that a slow observer had not been given by the end.

    The summary has these keys, and also the mean of each of the scenario's own `measures`.

    Key:
        rounds, duration: The number of rounds, and the seconds that they covered.
        welfare, revenue, paid, handovers, switches: Totals over the rounds.
        bids, gap, seconds, device_use, stale_devices, waiting, waiting_time: Means over the rounds.
        proved, missed_deadlines, unproved_payments: How many rounds were proved optimal, were late,
            and had payments that rest on unproved solves.
        fairness: Jain's index of each person's welfare per second of having a goal.
        letters, letters_lost: How many letters were sent, and how many of those were lost.
        pool_jobs: How many jobs ran in the pool's worker processes.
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
    _tables: Mapping[str, Kept] = attrs.field(factory=dict, eq=False)
    _origin: Origin | None = attrs.field(default=None, eq=False)

    def __repr__(self) -> str:
        facts = [f"{len(self.rounds):,} rounds", f"seed {self.seed}"]
        for key in "welfare", "paid":
            facts.append(f"{key} {money(round(self.summary.get(key, 0), 2), cents=True)}")
        facts += [f"faults: {len(self.faults)}"] * bool(self.faults)
        return f"<Run of {self.scenario}: {', '.join(facts + ['interrupted'] * self.interrupted)}>"

    def to_dict(self) -> dict[str, Any]:
        """Return what `bidboard run --json` prints."""
        return attrs.asdict(self, recurse=False, filter=lambda field, _: field.name[0] != "_") | {
            "rounds": [attrs.asdict(one) for one in self.rounds],
            "bidders": [attrs.asdict(one) for one in self.bidders],
            "faults": list(self.faults),
        }

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write one row for each round, as `bidboard run --csv` does."""
        write_rounds(self.rounds, path)

    def to_frame(self, table: str = "rounds") -> Any:
        """Return a pandas data frame with one row for each round, or of a table that was kept.

        With `jobs`, a run also has the [figures](events.md#figures) `plot_roles` and `plot_tree`.
        """
        if table != "rounds":
            return self._frame(table, "rounds")
        return frame_of(*round_table(self.rounds))

    def plot(self, *columns: str) -> "Figure":
        """Return a Matplotlib figure of columns of `to_frame` over time, with a line at each action.

        By default it shows the welfare, the goals that are waiting, and the scenario's own
        measures.
        """
        from bidboard.blackboard.figures.rounds import plot_rounds

        return plot_rounds(self.scenario, self.rounds, self._actions, columns)

    def plot_floor(self) -> "Figure":
        """Return a Matplotlib figure of the building at the end of the run.

        Each floor has a panel, with its doors. A line leads from each person to each device that they
        hold, and a shared device shows how full it is.
        """
        from bidboard.blackboard.figures.floor import plot_floor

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
