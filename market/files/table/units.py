"""Reads how many units a table's bids ask for, and checks that something says how many there are."""

import shlex
from collections.abc import Hashable, Sequence
from typing import Any

from bidboard.market.errors import InputError
from bidboard.market.files.table.bundles import Bundles
from bidboard.market.files.table.table import Table, read_counts
from bidboard.market.files.words.spelling import singulars, spelling


def supply_flag(good: Hashable) -> str:
    return f"--supply {shlex.quote(' '.join(f'{good}=N'.split())[-100:])}"


def take_quantities(table: Table, bundles: Bundles) -> None:
    column = table.columns.known["quantity"]
    for row, cell in enumerate(table.column(column)):
        names, counts = bundles.names[row], read_counts(table, row, cell, "quantity")
        if not names or not counts or (counts == [1] and row not in bundles.units):
            continue
        if list(bundles.units.get(row, counts)) != counts and set(bundles.units[row]) != {1}:
            cause = f"the quantity {cell!r:.40} is not that in the row's goods; give it only once"
            raise table.refusal(row, cause)
        if len(counts) != len(names) and counts != [1]:
            raise table.refusal(
                row,
                f"the quantity {cell!r:.40} is for {len(names)} goods; give one for each, as in '2;1', "
                f"or {table.columns.flag(column, 'ignore')} if it only counts them",
            )
        if len(counts) == len(names):
            bundles.names[row] = [name for name, n in zip(names, counts, strict=True) if n != 0]
            bundles.units[row] = [count or 1 for count in counts if count != 0]


def check_units(
    table: Table, bundles: Bundles, rows: list[int], supply: dict[Hashable, int]
) -> None:
    """Several units need a supply, unless they are plainly units and it may be stated later."""
    stocked, stocks_all = {*map(str, (*supply, *table.stocked()))}, table.stocks_all()
    given = (table.supply, table.options.get("supply"), supply)
    counts = [n for by in given for n in (by.values() if isinstance(by, dict) else [by])]
    if any(isinstance(count, int | float) and count > 1 for count in counts):
        for row in bundles.everything[:1]:
            cause = "'all' may mean one unit of each good or every unit; write out the goods"
            raise table.refusal(row, cause)
    for row in rows:
        names = bundles.names[row]
        if len(set(names)) < len(names):
            bundles.units.setdefault(row, [1] * len(names))
        if row not in bundles.units or stocks_all:
            continue
        seen = set()
        for name, count in zip(names, bundles.units[row], strict=True):
            if str(name) not in stocked and (
                name in seen or (count > 1 and name in bundles.guessed)
            ):
                asks = (
                    f"names {name!r:.40} twice"
                    if name in seen
                    else f"asks for {count} of {name!r:.40}"
                )
                remedy = "if one is meant, name it once" if name in seen else bundles.guessed[name]
                raise table.refusal(
                    row,
                    f"the bid {asks}, and nothing says how many units there are; give "
                    f"{supply_flag(name)} with their number for N; {remedy}",
                )
            seen.add(name)


def unwanted_goods(
    table: Table, declared: list[Hashable], names: list[Sequence[Hashable]]
) -> list[Any]:
    """The goods that have a supply and no bids. One may be a misspelling of a good that lacks it."""
    if table.is_closed or not isinstance(table.supply, dict):
        return []
    named = set(map(str, set(declared).union(*names)))
    unwanted = [good for good in table.supply if good not in named]
    for good in unwanted:
        for name in named - table.supply.keys():
            if spelling(good) in map(spelling, (name, name + "s", *singulars(name))):
                cause = (
                    f"the supply is of {good!r:.40}, but bids name {name!r:.40}; write them alike"
                )
                raise InputError(f"{table.name}: {cause}")
    return unwanted
