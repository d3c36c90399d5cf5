"""The audit of a search's own steps. `trail.py` follows the witness; this sets that up and reports."""

import numpy as np

from bidboard.agents.roles.search.trail import Trail
from bidboard.blackboard.checks.witness import Witness
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.errors import AuditError


def watch(trail: Trail, witness: Witness | None, names: Ints, accepted: Ints = NO_BIDS) -> None:
    """Begin at a node that holds the witness. The trail numbers bids by their place in `names`."""
    trail.at.watched, trail.audit.flawed = -1, False
    if witness is None:
        return
    rest = np.setdiff1d(witness.bids, accepted)
    if len(missing := np.setdiff1d(rest, names)):
        raise AuditError(f"its search began without bid {missing[0]}, which the witness holds")
    trail.witness[: len(rest)] = np.flatnonzero(np.isin(names, rest))
    trail.at.watched, trail.audit.n_bids, trail.audit.least = 0, len(rest), witness.least
    trail.audit.revenue = witness.revenue


def raise_any_flaw(trail: Trail, names: Ints) -> None:
    audit = trail.audit
    if not audit.flawed:
        return
    if audit.bid >= 0:
        deed = f"ruled bid {names[audit.bid]} out of a subtree"
    elif audit.bound < audit.least:
        deed = f"bounded a subtree by {audit.bound:.15g}"
    else:
        deed = f"closed a subtree whose bound is {audit.bound:.15g}"
    raise AuditError(
        f"at depth {audit.depth} of its own search, it {deed}; "
        f"the witness is in that subtree, and earns {audit.revenue:.15g}"
    )
