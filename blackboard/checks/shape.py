"""Checks a report from a role that is not trusted, before the board or a kernel relies on it."""

import math

import numpy as np

from bidboard.blackboard.report import Branch, Report
from bidboard.market.problem import Problem, as_winners


def check_report(problem: Problem, report: object) -> None:
    """The board checks winners and prices itself. Kernels take a branch's bids on trust."""
    if not isinstance(report, Report):
        raise TypeError(f"{report!r} is not a Report")
    if report.branches is None:
        return
    if not isinstance(report.branches, list | tuple):
        raise TypeError(f"branches must be a list, not {report.branches!r}")
    for branch in report.branches:
        if not isinstance(branch, Branch):
            raise TypeError(f"{branch!r} is not a Branch")
        if not math.isfinite(branch.share):
            raise ValueError("a branch's share must be finite")
        for bids in (
            branch.accepted,
            branch.rejected,
            branch.one_of,
            *(c.bids for c in branch.counts),
        ):
            if bids is not None and not _are_bids(problem, np.asarray(bids)):
                raise ValueError(f"a branch lists {bids!r}, which are not bids of the problem")
        as_winners(problem, branch.accepted)


def _are_bids(problem: Problem, values: np.ndarray) -> bool:
    whole = values.ndim == 1 and (values.dtype.kind in "iu" or not len(values))
    return whole and bool(((values >= 0) & (values < len(problem.prices))).all())
