"""The answer to one auction."""

import math
import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import attrs

from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats
from bidboard.market.files.frames import frame_of
from bidboard.market.files.words.spelling import plain_name
from bidboard.market.files.writers.rows import write_csv
from bidboard.market.money import money

Status = Literal["optimal", "gap", "time_limit", "stalled", "interrupted", "feasible", "infeasible"]


@attrs.frozen(kw_only=True)
class Winner:
    """A winning bid. `index` is its position among the auction's bids, from 0.

    `quantities` has the units of each of its goods, or is empty if they are all 1.
    """

    index: int
    bidder: Hashable
    price: float
    goods: tuple[Hashable, ...]
    payment: float | None = None
    quantities: tuple[int, ...] = ()


def _as_dict(winner: Winner) -> dict[str, Any]:
    return {
        "index": winner.index,
        "bidder": plain_name(winner.bidder),
        "price": winner.price,
        "goods": [plain_name(good) for good in winner.goods],
        **({"quantities": list(winner.quantities)} if winner.quantities else {}),
        **({} if winner.payment is None else {"payment": winner.payment}),
    }


def with_quantities(goods: Sequence[Hashable], quantities: Sequence[int]) -> list[str]:
    counted = zip(goods, quantities or [1] * len(goods), strict=True)
    return [f"{count}x {good}" if count > 1 else str(good) for good, count in counted]


@attrs.frozen(kw_only=True)
class RoleTotals:
    """What the team did in one role.

    Attributes:
        counted_seconds: How long the same jobs last on the simulated clock.
        prunes: Subtrees cut off.
        improvements: Jobs that raised the revenue.
        tightenings: Jobs that lowered a bound on the board.
        closed: The weight of the tree closed. Each independent part of an auction weighs 1.
        pool_jobs: Jobs done in other processes: the pool's, or a cluster's.
        processes: Those processes' ids.
    """

    jobs: int
    seconds: float
    counted_seconds: float
    prunes: int
    improvements: int
    tightenings: int
    closed: float
    pool_jobs: int
    processes: tuple[int, ...]


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Result:
    """An allocation, and how much better any other can be.

    Attributes:
        upper_bound: No allocation earns more. In a tender, the optimum costs no more.
        lower_bound: In a tender, no allocation costs less; None if it is infeasible.
        cause: Why the rules cannot be met, if the status is "infeasible".
        unoffered: The goods of an infeasible tender of which too little is on offer.
        tied: Whether another allocation is as good, if the rule for ties was applied.
        next_best: The runners-up, best first, if they were asked for.
        handed: How many subtrees one search had another close, within its own jobs.
        races: How many nagging episodes ended in "abort", "prune" and "solve".
        faults: Roles and policies that raised or were refuted. The answer holds in spite of them.
        payments: What each winner pays, by its position, if a payment rule was given.
        payments_proved: False if a payment rests on a solve that was not proved optimal.
        good_prices: An estimate of what each real good is worth, if a role posted one.
    """

    status: Status
    allocation: Allocation
    upper_bound: float
    seconds: float
    nodes: int = 0
    switches: int = 0
    handed: int = 0
    roles: Mapping[str, RoleTotals] = attrs.Factory(dict)
    races: Mapping[str, int] = attrs.Factory(dict)
    faults: tuple[str, ...] = ()
    payments: Mapping[int, float] | None = None
    payments_proved: bool | None = None
    good_prices: Floats | None = attrs.field(default=None, repr=False)
    lower_bound: float | None = None
    cause: str | None = None
    unoffered: tuple[Hashable, ...] = ()
    tied: bool | None = None
    next_best: tuple[Allocation, ...] | None = None

    def __repr__(self) -> str:
        total = f"{'cost' if self._tender else 'revenue'} {money(self.revenue)}"
        total = total if self.upper_bound < math.inf else "no cost"
        return (
            f"<Result {self.status}: {total}, gap {self.gap:.3%}, "
            f"{len(self.allocation):,} winners, {self.seconds:.3g} s>"
        )

    @property
    def revenue(self) -> float:
        return self.allocation.revenue

    @property
    def cost(self) -> float | None:
        """Of a tender's winning bids; None in a sale, or if no way to buy every good is known."""
        return self.revenue if self._tender and self.upper_bound < math.inf else None

    @property
    def gap(self) -> float:
        """The share of the upper bound that the revenue falls short of, or that a cost may fall by."""
        if self.lower_bound is not None:
            size = max(abs(self.upper_bound), abs(self.lower_bound))
            return 1.0 if self.cost is None else size and (self.cost - self.lower_bound) / size
        if self.status == "infeasible":
            return 0.0
        if self.revenue < 0:  # A bid that must win offers less than nothing.
            return (self.upper_bound - self.revenue) / max(abs(self.upper_bound), -self.revenue)
        return 1 - self.revenue / self.upper_bound if self.upper_bound else 0.0

    @property
    def winners(self) -> tuple[Winner, ...]:
        return tuple(
            Winner(
                index=index,
                bidder=bid.bidder,
                price=bid.price,
                goods=bid.goods,
                quantities=bid.quantities,
                payment=(self.payments or {}).get(index),
            )
            for index, bid in zip(self.allocation.winners, self.allocation, strict=True)
        )

    @property
    def _tender(self) -> bool:
        return self.allocation.auction.rules.tender

    def to_dict(self) -> dict[str, Any]:
        """What `bidboard solve --json` prints."""
        total, bound = ("cost", "lower_bound") if self._tender else ("revenue", "upper_bound")
        keys = ("status", total, bound, "gap", "seconds", "nodes", "switches", "handed")
        shown = {key: getattr(self, key) for key in keys}
        shown["winners"] = [_as_dict(winner) for winner in self.winners]
        shown["roles"] = {
            name: {**attrs.asdict(totals), "processes": list(totals.processes)}
            for name, totals in self.roles.items()
        }
        shown |= {"races": dict(self.races), "faults": list(self.faults)}
        if self.payments is not None:
            shown["payments_proved"] = self.payments_proved
        shown["tied"] = self.tied
        if self.cause is not None:
            shown |= {"cause": self.cause, "unoffered": list(map(plain_name, self.unoffered))}
        if self.next_best is not None:
            shown["next_best"] = [
                {total: a.revenue, "winners": list(a.winners)} for a in self.next_best
            ]
        return shown

    def to_frame(self) -> Any:
        """A pandas data frame with one row for each winner."""
        columns = _columns(self, quantities=self.allocation.auction.quantities is not None)
        return frame_of(columns, (attrs.asdict(winner, recurse=False) for winner in self.winners))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """One row for each winner. A name such as "=A1" stays text in a spreadsheet."""
        write_csv(path, *winners_table(self))


def winners_table(result: Result) -> tuple[list[str], list[dict[str, Any]], tuple[str, ...]]:
    """Columns, rows, and the columns that hold money."""
    rows = [_as_dict(winner) for winner in result.winners]
    for row in rows:
        row["goods"] = ";".join(with_quantities(row["goods"], row.get("quantities", ())))
    return _columns(result, quantities=False), rows, ("price", "payment")


def _columns(result: Result, *, quantities: bool) -> list[str]:
    columns = ["index", "bidder", "price", "goods"]
    return columns + ["quantities"] * quantities + ["payment"] * (result.payments is not None)
