"""How a single auction ends, as the data of the `winners` event."""

from typing import Any

import numpy as np

from bidboard.agents.solving.result import Result, winners_table
from bidboard.market.allocation import supply_of
from bidboard.market.arrays import segments
from bidboard.market.files.words.spelling import plain_name
from bidboard.market.files.writers.rows import csv_text

_KEPT = ("status", "revenue", "cost", "winners", "payments_proved", "tied", "cause")


def ending(result: Result, rule: str) -> dict[str, Any]:
    """With the CSV that `solve --csv` writes, so that a page with no server can save it."""
    whole = result.to_dict()
    return {key: whole[key] for key in _KEPT if key in whole} | {
        "payments": rule,
        "unsold": _unsold(result),
        "csv": csv_text(*winners_table(result)).decode(),
    }


def _unsold(result: Result) -> list[list[object]]:
    """Each good of which something is left, with the units left and its supply."""
    auction = result.allocation.auction
    edges = segments(auction.starts, np.array(result.allocation.winners, np.int64))
    units = None if auction.quantities is None else auction.quantities[edges]
    supply = supply_of(auction)[: auction.n_goods]
    left = supply - np.bincount(auction.goods[edges], units, len(supply))[: len(supply)]
    return [
        [plain_name(auction.good_names[good]), int(left[good]), int(supply[good])]
        for good in np.flatnonzero(left > 0).tolist()
    ]
