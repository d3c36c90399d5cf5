"""What a job tells the board, and what the board makes of it."""

import math
from collections.abc import Sequence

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


@attrs.frozen(kw_only=True, eq=False)
class Branch:
    """A part of a node: its allocations that hold all of `accepted` and none of `rejected`.

    With `one_of`, only those that also hold one of these bids; a role may ignore that and search
    more than it must. `share` is the part's size relative to its siblings'. `start` is a warm
    start for whoever next takes the part in the same role.
    """

    accepted: Ints = attrs.field(default=NO_BIDS, converter=_bids)
    rejected: Ints = attrs.field(default=NO_BIDS, converter=_bids)
    one_of: Ints | None = attrs.field(default=None, converter=_any_bids)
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
    """The result of one job. Every field is optional.

    Attributes:
        winners: An allocation. The board checks it, and keeps it if it is the best so far.
        merge: The board is to take only the regions in which `winners` beat the incumbent's.
        prices: Good prices for the whole problem. The board works out their bound itself.
        priced: More work would improve those prices little.
        bound: No allocation in the job's node that beats the incumbent earns more than this.
        branches: What is left to search of the leased node. Empty, if nothing is.
        keep: The agent keeps its lease: on the first branch, if there are branches.
        closed: The share of the node's weight that this job ruled out, short of closing it.
            With no lease, the share that it did of all the work towards a bound that will.
        start: A warm start for this role at the job's node and below.
        nodes: How many nodes the job visited.
        prunes: How many subtrees it cut off.
        handed: For each role of `Turn.hand_to` that it used: that name, how many subtrees the
            role closed, and its share of the job's work.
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
    """What came of one job.

    Attributes:
        depth: The depth of the job's node, or None if it had none.
        closed: The weight of the tree that it closed. The whole tree weighs 1.
        gap_removed: The share of the gap that it removed, a node's gap counting by its weight.
        tightened: Whether it lowered a bound on the board.
        gain: The revenue that it added to the incumbent, as a share of the new revenue.
        seconds_to_proof: The role's, after this job. See `RoleStats`.
        node: The number of the job's node, or None if it had none.
        trial: Whether the job was a trial.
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
