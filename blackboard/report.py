"""What a job tells the board, and what the board makes of it."""

import math
from collections.abc import Sequence
from operator import index
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from bidboard.market.arrays import NO_BIDS, Floats, Ints


def _bids(bids: ArrayLike) -> Ints:
    return np.asarray(bids, np.int32)


def _any_bids(bids: ArrayLike | None) -> Ints | None:
    """Its type is left as it is, for `check_report` to judge."""
    return None if bids is None else np.asarray(bids) if np.size(bids) else NO_BIDS


def _not_nan(_: object, field: "attrs.Attribute[float]", value: float) -> None:
    if math.isnan(value):
        raise ValueError(f"{field.name} is not a number")


class Count(NamedTuple):
    """At least and at most so many of these bids win."""

    bids: Ints
    least: int
    most: int


def _counts(rows: Sequence[tuple[ArrayLike, int, int]]) -> tuple[Count, ...]:
    return tuple(Count(_bids(bids), index(least), index(most)) for bids, least, most in rows)


@attrs.frozen(kw_only=True, eq=False)
class Branch:
    """A piece of a node that is left to search. It becomes a child of that node.

    Attributes:
        accepted: The bids that win in all of its allocations, besides those of the node.
        rejected: The bids that win in none of them.
        one_of: If given, each of its allocations also holds one of these bids. A role may ignore
            this, and search more than it must.
        counts: Tuples `(bids, least, most)`. In each of its allocations, at least and at most so many
            of those bids win. A role may ignore these too.
        bound: The most that an allocation in it can earn.
        share: Its expected size, relative to the other branches of the report.
        start: A warm start, which is any object that helps the same role to begin here later.
    """

    accepted: Ints = attrs.field(default=NO_BIDS, converter=_bids)
    rejected: Ints = attrs.field(default=NO_BIDS, converter=_bids)
    one_of: Ints | None = attrs.field(default=None, converter=_any_bids)
    counts: tuple[Count, ...] = attrs.field(default=(), converter=_counts)
    bound: float = attrs.field(default=math.inf, converter=float, validator=_not_nan)
    share: float = attrs.field(default=1.0, converter=float, validator=attrs.validators.ge(0.0))
    start: object = None


def _handed(rows: Sequence[tuple[str, int, float]]) -> tuple[tuple[str, int, float], ...]:
    for row in rows:
        if not (isinstance(row, tuple) and len(row) == 3 and row[1] >= 0 and 0 <= row[2] <= 1):
            raise ValueError(f"handed must list (role, subtrees, share from 0 to 1), not {row!r}")
    return tuple((str(role), int(count), float(share)) for role, count, share in rows)


@attrs.frozen(kw_only=True, eq=False)
class Report:
    """What a job tells the board. Every field is optional, and is given by keyword.

    Attributes:
        winners: The bids of an allocation. The board checks it, and keeps it if it is the best so
            far.
        merge: Whether the board merges `winners` with the incumbent. The bids that win in only one of
            the two fall into regions that share no good, and each region is taken from whichever
            earns more there. So agents can improve a large allocation in different places at once.
        prices: A price for each good of the problem. The board works out their bound itself.
        priced: Whether more work would improve those prices little.
        bound: No allocation in the job's node that beats the incumbent earns more than this.
        branches: A `Branch` for each piece of the leased node that is left to search. An empty list
            closes the node.
        keep: Whether the agent keeps its lease, and finds the node in `Turn.lease` next time. If
            there are branches, it keeps the first.
        closed: The share of the node's weight that this job ruled out, short of closing it. A search
            that keeps its node should report this or a lower `bound`, since the board sees nothing
            else of its progress. A tightener that shows nothing until it is done, as `sweep` does,
            reports the job's share of all that work.
        start: A warm start, which is any object that helps this role to begin at the job's node or
            below. It comes back from the board's `start_for`.
        nodes: How many nodes the job visited.
        prunes: How many subtrees it cut off.
        handed: A tuple for each role of `Turn.hand_to` that the job used: its name, how many subtrees
            it closed, and its share of the job's work.
    """

    winners: ArrayLike | None = None
    merge: bool = False
    prices: Floats | None = None
    priced: bool = False
    bound: float = attrs.field(default=math.inf, converter=float, validator=_not_nan)
    branches: Sequence[Branch] | None = None
    keep: bool = False
    closed: float = attrs.field(default=0.0, converter=float, validator=_not_nan)
    start: object = None
    nodes: int = attrs.field(default=0, converter=int)
    prunes: int = attrs.field(default=0, converter=int)
    handed: Sequence[tuple[str, int, float]] = attrs.field(default=(), converter=_handed)


@attrs.frozen(kw_only=True)
class Outcome:
    """What came of one job, as the board tells it to the agent's policy and to the role.

    Attributes:
        role: The name of the job's role.
        seconds: The job's length, at speed 1.
        node: The number of the job's node, or None if it had none.
        depth: The depth of that node, or None.
        trial: Whether the job was a trial.
        closed: The weight of the tree that it closed. The whole tree weighs 1.
        gap_removed: The share of the gap that it removed. A node's gap counts by the node's weight.
        tightened: Whether it lowered a bound on the board.
        gain: The revenue that it added to the incumbent, as a share of the new revenue.
        nodes: How many nodes it visited.
        prunes: How many subtrees it cut off.
        seconds_to_proof: The role's `RoleStats.seconds_to_proof` after this job.
    """

    role: str
    seconds: float
    depth: int | None = None
    closed: float = 0.0
    gap_removed: float = 0.0
    tightened: bool = False
    gain: float = 0.0
    nodes: int = 0
    prunes: int = 0
    seconds_to_proof: float = 0.0
    node: int | None = None
    trial: bool = False
