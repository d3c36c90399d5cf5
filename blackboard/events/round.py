"""A market's round, as its event and a run's results give it."""

import os
from collections.abc import Mapping, Sequence

import attrs

from bidboard.market.formats.tables.csv_writer import write_csv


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


def write_rounds(rounds: Sequence[Round], path: str | os.PathLike[str]) -> None:
    roles = sorted({role for one in rounds for role in one.role_seconds})
    columns = [field.name for field in attrs.fields(Round) if field.name != "role_seconds"]
    rows = (
        attrs.asdict(one) | {f"{role}_seconds": one.role_seconds.get(role, 0.0) for role in roles}
        for one in rounds
    )
    write_csv(path, [*columns, *(f"{role}_seconds" for role in roles)], rows)
