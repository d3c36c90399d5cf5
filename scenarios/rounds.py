"""The results of a run, round by round."""

import os
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from bidboard.blackboard.events.round import Round, write_rounds


@attrs.frozen(kw_only=True)
class BidderTotals:
    """One bidder over a whole run. `wanting` is the seconds that its person had goals, added up."""

    bidder: int
    strategy: str
    welfare: float
    paid: float
    wanting: float


@attrs.frozen(kw_only=True)
class Run:
    """`summary` has the totals and means over all rounds, and `bidders` each bidder's totals."""

    scenario: str
    clock: str
    seed: int
    rounds: tuple[Round, ...]
    summary: Mapping[str, Any]
    bidders: tuple[BidderTotals, ...]
    faults: tuple[str, ...]
    interrupted: bool

    def to_dict(self) -> dict[str, Any]:
        """What `bidboard run --json` prints."""
        return attrs.asdict(self, recurse=False) | {
            "rounds": [attrs.asdict(one) for one in self.rounds],
            "bidders": [attrs.asdict(one) for one in self.bidders],
            "faults": list(self.faults),
        }

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """One row for each round."""
        write_rounds(self.rounds, path)


def summarise(rounds: Sequence[Round], duration: float) -> dict[str, Any]:
    def total(name: str) -> Any:
        return sum(getattr(one, name) for one in rounds)

    def mean(name: str) -> float:
        return statistics.fmean(getattr(one, name) for one in rounds) if rounds else 0.0

    return {
        "rounds": len(rounds),
        "duration": duration,
        **{name: total(name) for name in ("welfare", "revenue", "paid", "handovers", "switches")},
        **{name: mean(name) for name in ("bids", "gap", "seconds", "device_use", "stale_devices")},
        **{name: mean(name) for name in ("waiting", "waiting_time")},
        "proved": sum(one.status == "optimal" for one in rounds),
        "missed_deadlines": total("missed_deadline"),
        "unproved_payments": len(rounds) - total("payments_proved"),
    }
