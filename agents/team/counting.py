"""Warns of a role whose jobs count far less work than they take.

On the simulated clock a job lasts only its counted work, so such a role wins any comparison. On the
wall clock its jobs outrun their budgets.
"""

import logging
import math
import weakref

from bidboard.agents.roles.contract import Role
from bidboard.agents.runtime.executor import Done

LEAST_SECONDS, LEAST_RATIO = 0.1, 10.0

# For each class: the CPU's seconds and the counted ones. It is warned of once in a process.
_totals: weakref.WeakKeyDictionary[type[Role], tuple[float, float]] = weakref.WeakKeyDictionary()


def check_counting(name: str, role: Role, done: Done) -> None:
    taken, counted = _totals.get(type(role), (0.0, 0.0))
    taken, counted = taken + done.cpu_seconds, counted + done.counted_seconds
    if taken > LEAST_SECONDS + LEAST_RATIO * counted:
        logging.getLogger("bidboard").warning(
            "warning: the jobs of role %s have taken %.3g s of a CPU and counted only %.3g s, so "
            "simulated times flatter it; call meter.spend(work), with about a unit a nanosecond, "
            "and compile any kernels in compile_for",
            *(name, taken, counted),
        )
        counted = math.inf
    _totals[type(role)] = taken, counted
