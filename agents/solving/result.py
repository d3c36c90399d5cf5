"""The answer to an auction is one best allocation. A solve can also settle ties and list runners-up.

Of two allocations that are as good, the one that holds the first bid on which they differ wins. So
the order of the bids decides, whatever the clock, the seed or the team. Totals that differ only by
the rounding of their prices, as 0.1 + 0.2 and 0.3 do, count as a tie.

- With `ties="earliest"`, this rule is applied. That takes one more solve if there is no tie, and
  about one for each bid of a tied allocation if there is.
- With `ties="any"`, any best allocation is returned, and `tied` is None.
- With neither, the rule is applied to auctions of up to 200 bids, for at most 3 s plus five times
  the solve's seconds. These solves use the roles `lp` and `clique` under the policy `adaptive`,
  whatever your team is, so they cost every policy the same. They count in `seconds`.

The rule needs proofs. If the time limit or the `gap` leaves none, `tied` is None, with a warning if
you asked for the rule. Past the range in which `optimal` is [exact](../proofs.md), `tied` is no
surer than `optimal` is.

`next_best=3` lists the three next best allocations. They keep every rule, and one may simply be a
better allocation less one of its winners. Each takes up to one solve for each winner of the one
before it.
"""

import math
import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import attrs

from bidboard.blackboard.tables.table import Kept
from bidboard.blackboard.tables.tabled import Tabled
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats
from bidboard.market.files.words.spelling import plain_name
from bidboard.market.files.writers.rows import frame_of, write_csv
from bidboard.market.money import money

Status = Literal["optimal", "gap", "time_limit", "stalled", "interrupted", "feasible", "infeasible"]


@attrs.frozen(kw_only=True)
class Winner:
    """One winning bid in a `Result`.

    Attributes:
        index: The bid's position among the auction's bids, from 0.
        bidder: The bidder's name.
        price: The price that was bid.
        goods: The names of the goods.
        payment: What the bidder pays for this bid, or in a tender is paid. It is None unless a
            payment rule was given.
        quantities: How many units of each good it wins. It is empty if they are all 1.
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
    """What the solver agents together did in one role, during one solve.

    Attributes:
        jobs: How many jobs they ran.
        seconds: How long those jobs took in all.
        counted_seconds: How long the same jobs last on the simulated clock.
        prunes: How many subtrees of the search the jobs cut off.
        improvements: How many jobs raised the revenue.
        tightenings: How many jobs lowered a bound on the board.
        closed: The share of the search tree that the jobs closed. Each independent part of an
            auction counts as 1.
        pool_jobs: How many jobs ran in other processes, on this machine or on a cluster.
        processes: The ids of those processes.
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
class Result(Tabled):
    """What `solve` returns: the winners, and how much better any other allocation could be.

    Attributes:
        status: Why the solve ended. The next table has the values.
        allocation: The winning bids, as an `Allocation`.
        upper_bound: No allocation earns more than this. In a tender, the cheapest allocation costs
            no more than this.
        seconds: The time from the auction being in memory, with the compiled code loaded, to the
            answer.
        nodes: How many nodes of the search tree were visited.
        switches: How many times an agent changed its role.
        handed: How many subtrees one search handed over to another kind of search.
        roles: The `RoleTotals` of each role, by its name.
        races: How often a race ended in each of "abort", "prune" and "solve". In a race, an agent
            in the role `nag` searches another agent's node in a different order;
            [`Nag`](roles.md#nag) explains the endings.
        faults: A message for each role or policy that raised an exception or made a false claim.
            The answer holds in spite of these [faults](../faults.md).
        payments: What each winning bid pays, by its position, if a payment rule was given.
        payments_proved: False if a payment rests on an estimate, or on a solve that was not proved.
        good_prices: An estimate of what each good is worth, if a role worked one out. It is only
            rough if presolve folded bids; `presolve=False` gives the linear relaxation's prices.
        lower_bound: In a tender, no allocation costs less than this. It is None in a sale, and in a
            tender that cannot be filled.
        cause: One sentence on why the rules cannot be met, if the status is "infeasible".
        unoffered: The goods of an infeasible tender of which too little is on offer.
        tied: Whether another allocation is as good, or None if the rule for ties was not applied.
        next_best: The runners-up as `Allocation` objects, best first, if they were asked for.

    Status:
        optimal: It is [proved](../proofs.md) that no allocation is better.
        gap: The answer is within the `gap` that you asked for, or only the last digits of a huge
            revenue are unproved.
        time_limit: The time ran out.
        interrupted: Ctrl-C, a signal or the `stop` event ended the solve.
        stalled: The allowed roles can do no more. The greedy winners of "critical" payments also
            have this status, unless they are known to be optimal.
        infeasible: No allocation keeps the rules, and there are no winners.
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
    _tables: Mapping[str, Kept] = attrs.Factory(dict)

    def __repr__(self) -> str:
        total = f"{'cost' if self._tender else 'revenue'} {money(self.revenue)}"
        total = total if self.upper_bound < math.inf else "no cost"
        return (
            f"<Result {self.status}: {total}, gap {self.gap:.3%}, "
            f"{len(self.allocation):,} winners, {self.seconds:.3g} s>"
        )

    @property
    def revenue(self) -> float:
        """The sum of the winning bids' prices."""
        return self.allocation.revenue

    @property
    def cost(self) -> float | None:
        """What a tender's winning bids cost. None in a sale, or if no way to buy every good is
        known.
        """
        return self.revenue if self._tender and self.upper_bound < math.inf else None

    @property
    def gap(self) -> float:
        """The most that the answer can be from the best, as a share of `upper_bound` or of `cost`."""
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
        """A `Winner` for each winning bid, in the order of the bids."""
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
        """What `bidboard solve --json` prints. Its keys are the names above.

        A tender has `cost` and `lower_bound` in place of `revenue` and `upper_bound`. `allocation`
        and `good_prices` are left out, and each payment stands with its winner. A runner-up has its
        `revenue` or `cost`, and the positions of its `winners`. `payments_proved`, `next_best`,
        `cause`, `unoffered` and a winner's `payment` and `quantities` appear only where they apply.
        """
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

    def to_frame(self, table: str = "winners") -> Any:
        """A pandas data frame with one row for each winner, or of a [table](events.md#tables).

        With `jobs`, a result also has the [figures](events.md#figures) `plot_roles` and `plot_tree`.
        """
        if table != "winners":
            return self._frame(table, "winners")
        columns = _columns(self, quantities=self.allocation.auction.quantities is not None)
        return frame_of(columns, (attrs.asdict(winner, recurse=False) for winner in self.winners))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a row for each winner, with its `index`, `bidder`, `price`, `goods` and any
        `payment`.
        """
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
