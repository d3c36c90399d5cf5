"""The columns of each table, with their types."""

from collections.abc import Iterable
from typing import Any

from bidboard.market.checks import one_of
from bidboard.market.errors import InputError

Row = tuple[Any, ...]

# A column holds text, unless a letter after its name says whole numbers, floats or booleans.
_SPELT = {
    "people": "time:f person:i name strategy room x:f y:f floor:i goal bids:i price:f served:b reason "
    "missing devices device_names paid:f welfare:f",
    "devices": "time:f device:i name kind room x:f y:f floor:i working:b capacity:i bids:i sold:i "
    "price:f holders holder_names",
    "bids": "bid:i bidder:i person:i name goal devices device_names units price:f won:b paid:f",
    "jobs": "time:f agent:i part:i role seconds:f node:i depth:i trial:b closed:f gap_removed:f "
    "tightened:b gain:f nodes:i prunes:i seconds_to_proof:f",
    "switches": "time:f agent:i part:i previous role reason figures",
    "nodes": "part:i node:i parent_part:i parent:i closed:b role seconds:f seconds_below:f",
}
_READERS = {"": str, "i": int, "f": float, "b": "True".__eq__}
TYPES = dict(zip(_READERS.values(), (str, int, float, bool), strict=True))  # By the way to read it.

# For each column of each table, the way to read it from text.
COLUMNS: dict[str, dict[str, Any]] = {
    table: {
        name: _READERS[kind] for name, _, kind in (word.partition(":") for word in text.split())
    }
    for table, text in _SPELT.items()
}
OF_A_SOLVE = ("jobs", "switches", "nodes")
ALWAYS_RECORDED = ("people", "devices")


def table_names(given: Any, of_rounds: bool) -> tuple[str, ...]:
    """Those that the option `tables` asks for."""
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",")]
    if not isinstance(given, Iterable | None):
        raise InputError(f'tables must be a list of names, such as ["jobs"], not {given!r:.60}')
    names = {one_of("table", name, COLUMNS) for name in (() if given is None else given)}
    for name in sorted(names.difference(COLUMNS if of_rounds else OF_A_SOLVE)):
        raise InputError(f"only a scenario has the table {name}; a solve keeps jobs and switches")
    names |= {"nodes"} if "jobs" in names else set()
    return tuple(name for name in COLUMNS if name in names)
