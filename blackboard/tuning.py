"""The numbers that steer scheduling and the board's estimates. docs/tuning.md explains each."""

from collections.abc import Mapping
from typing import TypeVar

import attrs

from bidboard.market.checks import within
from bidboard.market.errors import InputError, unknown

Number = TypeVar("Number", int, float)


def _number(default: Number, low: float = 0.0, high: float = 1e6) -> Number:
    return attrs.field(default=default, validator=within(low, high, whole=isinstance(default, int)))


@attrs.frozen(kw_only=True)
class Tuning:
    """One team's values. They change how long a proof takes, and never what is proved."""

    # How long a job is.
    shortest_job: float = _number(1.5e-3, 1e-9)
    longest_job: float = _number(30e-3, 1e-9)
    pair_growth: float = _number(1 / 2)
    team_growth: float = _number(1 / 6)
    idle_growth: float = _number(1 / 32)
    # How searches share out their nodes.
    few_open: int = _number(32)
    barely_begun: float = _number(0.9, high=1)
    guest: float = _number(0.1, high=1)
    take_over: float = _number(1.5, 1)
    cheap_branch: float = _number(2.0)
    head_start: int = _number(3)
    large_team: int = _number(16)
    heavy: float = _number(2.0)
    first_woken: int = _number(4, 1)
    # How time is shared among the parts, and how much goes into making them.
    first_stay: float = _number(0.02)
    first_share: float = _number(0.3)
    more_urgent: float = _number(2.0, 1)
    least_share: float = _number(0.01)
    split_share: float = _number(0.02)
    branch_seconds: float = _number(1e-3, 1e-9)
    down_payment: float = _number(0.05, 1e-6)
    worth_dividing: float = _number(0.01)
    presolve_share: float = _number(0.08, 1e-6, 1)
    presolve_seconds: float = _number(1.0)
    # How the board judges a role.
    fade: float = _number(0.75, high=1)
    untried: float = _number(100.0, 1e-3)
    proof_fall: float = _number(10.0, 1e-3)
    largest_fall: float = _number(3.0)
    look_back: float = _number(2.5, 1.1)
    many_nodes: int = _number(30)
    hopeless: float = _number(10.0, 1)


DEFAULT = Tuning()


def tuning_of(changes: Mapping[str, float]) -> Tuning:
    for name in changes.keys() - attrs.fields_dict(Tuning).keys():
        raise unknown("tuning parameter", str(name), attrs.fields_dict(Tuning))
    try:
        return attrs.evolve(DEFAULT, **changes) if changes else DEFAULT  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"tuning.{error}") from None
