"""A market's round, as its event and a run's results give it."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from bidboard.market.files.writers.rows import write_csv

AMOUNTS = ("revenue", "upper_bound", "paid", "welfare")  # The columns that hold money.


@attrs.frozen(kw_only=True)
class Round:
    """The measures of one round. They cover the time from its close to the next round's.

    A truthful bidder can pay more than the welfare that it gets. It bids what a bundle is worth
    where its person stands, a fifth of a period before the close, and it pays for a whole period.
    Welfare counts only what the person then gets, while they walk away, finish their goal or lose a
    device. With the payments `"bid"`, each such loss comes out of the bidder's pocket. `"vcg"`
    leaves it a margin, and a shorter period makes the losses smaller.

    Attributes:
        round, time: The round's number, from 0, and when it closed.
        phase, people: The name of the phase, and the number of people in the building, at the
            close.
        bids, winners: How many bids there were, and how many won.
        revenue: The sum of the winning bids.
        status, upper_bound, gap: How the round's solve ended, as in a `Result`.
        paid, payments_proved: What the winners paid, and whether that rests on proved solves.
        seconds: The time from the close to the awards.
        missed_deadline: Whether that took more than a period.
        switches: How often a solver agent changed its role.
        role_seconds: For each role, the time that solver agents spent in it.
        welfare: The true value that people got from the bundles that they held, as they moved and
            their goals ended.
        device_use: The share of the devices that were of use to their holders. A shared device
            counts by the share of its units.
        stale_devices: How many devices were held by somebody who no longer gained from them,
            counted in the same way.
        waiting, waiting_time: How many goals were unserved at the round's end, and for how long
            they had been so on average.
        fairness: Jain's index of welfare among the people with a goal. It is 1 if all n got the
            same, 1/n if one got everything, and 0 if nobody got anything.
        handovers: How many goals went on being served, but by other devices. This is unrelated to the
            hand-overs between roles.
        measures: The value of each of the scenario's own `measures`.
    """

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
