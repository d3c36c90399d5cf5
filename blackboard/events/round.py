"""A market's round, as its event and a run's results give it."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from bidboard.market.files.writers.rows import write_csv

AMOUNTS = ("revenue", "upper_bound", "paid", "welfare")  # The columns that hold money.


@attrs.frozen(kw_only=True)
class Round:
    """One round, from its close to the next one's. docs/scenarios.md defines the measures."""

    round: int
    time: float
    phase: str
    people: int
    bids: int
    winners: int
    status: str
    revenue: float
    upper_bound: float
    gap: float
    paid: float
    payments_proved: bool
    seconds: float
    missed_deadline: bool
    switches: int
    role_seconds: Mapping[str, float]
    welfare: float
    device_use: float
    stale_devices: float
    waiting: int
    waiting_time: float
    fairness: float
    handovers: int
    measures: Mapping[str, float | None] = attrs.Factory(dict)


def round_table(rounds: Sequence[Round]) -> tuple[list[str], list[dict[str, Any]]]:
    """Columns and rows. Each role's seconds, and each of a user's measures, has a column."""
    roles = sorted({role for one in rounds for role in one.role_seconds})
    columns = [
        name for name in attrs.fields_dict(Round) if name not in ("role_seconds", "measures")
    ]
    rows = [
        {name: getattr(one, name) for name in columns}
        | {f"{role}_seconds": one.role_seconds.get(role, 0.0) for role in roles}
        | dict(one.measures)
        for one in rounds
    ]
    return list(rows[0]) if rows else columns, rows


def write_rounds(rounds: Sequence[Round], path: str | os.PathLike[str]) -> None:
    write_csv(path, *round_table(rounds), AMOUNTS)
