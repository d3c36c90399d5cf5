"""Lays out bids in JSON as the rows of a table, whose titles are their keys."""

import itertools
import json
from collections.abc import Hashable, Sequence
from typing import Any

import attrs

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import unknown
from bidboard.market.files.json.document import Document, Object
from bidboard.market.files.json.shapes import counted_goods
from bidboard.market.files.table.assembly import assemble
from bidboard.market.files.table.columns import MEANINGS, Columns, Row, columns_of
from bidboard.market.files.table.table import Table
from bidboard.market.files.words.titles import PRICES, read_title


def auction_of(
    document: Document,
    bids: Sequence[Object],
    options: ReadOptions,
    goods: Sequence[Hashable] | None = None,
    supply: Any = None,
) -> Auction:
    titles, rows = _rows(document, bids, options)
    columns = columns_of(titles, document.name, rows, options)
    _check_cells(document, bids, rows, columns, {str(good): good for good in reversed(goods or ())})
    table = Table(document.name, columns, rows, document.locate, options, blank=None, supply=supply)
    return assemble(table if goods is None else attrs.evolve(table, goods=goods, is_closed=True))


def _rows(
    document: Document, bids: Sequence[Object], options: ReadOptions
) -> tuple[list[str], list[Row]]:
    """The titles, and each bid's values in their order. Bids may use different keys for one thing."""
    told = {
        str(title).lower(): meaning for title, meaning in (options.get("columns") or {}).items()
    }
    titles: dict[str, str] = {}  # By their lower case.
    shapes: dict[tuple[str, ...], dict[str, str]] = {}  # For a bid's keys, the key for each title.
    for bid in bids:
        if tuple(bid) not in shapes:
            shapes[tuple(bid)] = keys = dict(zip(document.fields(bid), bid, strict=True))
            for lowered in [lowered for lowered in keys if lowered not in titles]:
                title = read_title(keys[lowered].strip())
                if title.meaning is None and not title.is_harmless and lowered not in told:
                    raise document.error(
                        bid, str(unknown("key", keys[lowered][:40], MEANINGS[:-2]))
                    )
                same = [
                    other for other in titles if other not in keys and _is_synonym(other, lowered)
                ]
                if same and lowered not in told:
                    keys[same[0]] = keys[lowered]
                else:
                    titles[lowered] = keys[lowered].strip()
    meanings = {read_title(title).meaning for title in titles.values()} | set(told.values())
    titles |= {} if meanings & {*PRICES, "bid"} else {"price": "price"}
    titles |= {} if "goods" in meanings else {"goods": "goods"}
    order: dict[Any, list[Any]] = {
        shape: [*map(keys.get, titles)] for shape, keys in shapes.items()
    }
    return [*titles.values()], [(bid.ordinal, [*map(bid.get, order[tuple(bid)])]) for bid in bids]


def _is_synonym(one: str, other: str) -> bool:
    meanings = {read_title(key).meaning for key in (one, other)}
    is_plain = "cost" not in one + other and all(read_title(key).is_usual for key in (one, other))
    return (is_plain and len(meanings) == 1) or meanings in ({"bidder"}, {"bidder", "name"})


def _is_sound(values: list[Any], meaning: str | None) -> bool:
    """A quick look, which spares most files the check of each value."""
    kinds = set(map(type, values))
    if meaning == "goods" and kinds == {list}:
        values = list(itertools.chain.from_iterable(values))
        kinds = set(map(type, values))
    if meaning in PRICES:
        return kinds <= {int, float}
    return kinds <= {int, str} and all(str(name).isascii() and name != "" for name in set(values))


def _lists_objects(value: object) -> bool:
    return isinstance(value, list) and set(map(type, value)) == {Object}


def _check_cells(
    document: Document,
    bids: Sequence[Object],
    rows: list[Row],
    columns: Columns,
    declared: dict[str, Hashable],
) -> None:
    """Make the values what a table's cells may be. A key is text, even if its good is a number."""
    name_in = document.name_in
    for column, (key, meaning) in enumerate(zip(columns.titles, columns.meanings, strict=True)):
        if _is_sound([cells[column] for _, cells in rows], meaning):
            continue
        for bid, (_, cells) in zip(bids, rows, strict=True):
            if (value := cells[column]) is None:
                if meaning == "goods":
                    raise document.error(bid, f"{key!r} is missing")
            elif meaning == "goods" and _lists_objects(value):
                counted = counted_goods(document, value)
                cells[column] = {declared.get(name, name): n for name, n in counted.items()}
            elif meaning in ("goods", "dummies") and isinstance(value, list):
                cells[column] = [name_in(bid, key, name) for name in value]
            elif meaning == "goods" and isinstance(value, Object):
                cells[column] = {declared.get(x, name_in(bid, key, x)): n for x, n in value.items()}
            elif meaning in ("goods", "dummies", "bidder", "group", "id"):
                cells[column] = name_in(bid, key, value)
            elif value == "":
                cells[column] = None
            elif isinstance(value, list | Object) and meaning in (None, "notes", "ignore"):
                cells[column] = json.dumps(value)
            elif isinstance(value, Object) or (
                isinstance(value, list) and meaning not in ("quantity", "supply")
            ):
                raise document.error(bid, f"{key!r} must be one value, not {value!r:.40}")
