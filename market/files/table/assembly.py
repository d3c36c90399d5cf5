"""Puts a table's rows together as an auction with its rules."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

from bidboard.market.auction import Auction
from bidboard.market.bids.arguments import NamedBid, named_arguments
from bidboard.market.bids.rule_table import GOOD_LIMITS, RULE_OF_COLUMN
from bidboard.market.errors import placed, warn
from bidboard.market.files.oddities import warn_of_oddities
from bidboard.market.files.packages.lists import split
from bidboard.market.files.table.amounts import Amounts, Figures
from bidboard.market.files.table.bundles import Bundles, listed_bundles
from bidboard.market.files.table.direction import is_tender
from bidboard.market.files.table.extras import bidders_matter, check_extras
from bidboard.market.files.table.limits import (
    Reserves,
    bidder_limits,
    check_whose_budget,
    good_limits,
    listed_supply,
)
from bidboard.market.files.table.statuses import MAY_NOT, MUST, read_statuses
from bidboard.market.files.table.table import NOTHING, Table, is_unstated, read_count
from bidboard.market.files.table.units import check_units, take_quantities, unwanted_goods
from bidboard.market.files.table.wide import Limits, limit_rows, marked_bundles
from bidboard.market.files.words.prose import BARRED_GOODS
from bidboard.market.files.words.spelling import respellings

_NO_BIDDER = re.compile(r"(?i)^(reserve|minimum)( price| bid)?$|\b(withdrawn|disqualified)\b")
_DITTO = re.compile(r"(?i)[\"\u201c\u201d\u3003]|''|ditto|same|(same )?as above")


def assemble(table: Table) -> Auction:
    """Every row has a cell for each column. The options' own rules are left to the caller."""
    tender, known = is_tender(table), table.columns.known
    if "goods" in known:
        bundles, limits, unpriced = listed_bundles(table), Limits(), _catalogue(table)
    else:
        limited = limit_rows(table)
        (bundles, limits), unpriced = marked_bundles(table, limited), set(limited)
        for row in limited:  # Their labels are no bidders or prices.
            table.rows[row][1][:] = [table.blank] * len(table.columns.titles)
    for row, cell in enumerate(() if table.is_exact else table.cells("goods")):
        if isinstance(cell, str) and BARRED_GOODS.search(cell):
            cause = f"{cell!r:.40} may hold a status; give that a 'status' column, or"
            raise table.refusal(row, f"{cause} {bundles.as_written}")
    if "quantity" in known:
        take_quantities(table, bundles)
    bidders = _names(table, "bidder")
    bid_of = _bids_of_rows(table, bidders, unpriced)
    _check_bidders(table, bidders, bid_of)
    check_extras(table, bundles, bidders)
    reserved = [stated for stated in limits.get("reserves", ()) if not is_unstated(stated[2])]
    amounts = Amounts(table, bundles, [(row, cell) for row, _, cell in reserved])
    stated = ((row, bid_of[row], status) for row, status in read_statuses(table))
    statuses = table.agreed((x for x in stated if x[1] is not None), "the bid")
    stocked = [
        (r, good, read_count(table, r, x, "supply")) for r, good, x in limits.get("supply", ())
    ]
    supply = listed_supply(table, bundles, tender) | good_limits(table, "supply", stocked)
    if tender and "budget" in known:
        check_whose_budget(table, amounts, bundles)
    rules: dict[str, Any] = {"tender": tender, "supply": supply}
    of_bidders = bidder_limits(table, amounts, bidders)
    if known.keys() & {"reserve", "unit-reserve", "bid-reserve"}:
        reserves = Reserves(table, amounts, bundles, bid_of)
        rules |= {"reserves": reserves.of_goods, "bid_reserves": reserves.of_bids}
    if reserved:
        figures = [(row, good, x) for (row, good, _), x in zip(reserved, amounts.more, strict=True)]
        rules["reserves"] = rules.get("reserves", {}) | good_limits(table, "reserve", figures)
    rules["must_win"] = [bid for bid, status in statuses.items() if status == MUST]
    rules["may_not_win"] = [bid for bid, status in statuses.items() if status == MAY_NOT]
    prices = _prices(table, *amounts.prices(), bid_of, set(rules["may_not_win"]))
    heads, arguments = _collect(table, bundles, bidders, bid_of, supply)
    # An unnamed bidder is called by its position, which may be another's name. So limits are listed.
    owners = dict(zip(arguments["bidders"], (bidders[row] for row in heads), strict=True))
    rules |= {rule: [*map(by.get, owners.values())] for rule, by in of_bidders.items()}
    with placed(table.name):
        stated_rules = {rule: value for rule, value in rules.items() if value}
        auction = Auction(prices, **arguments).with_rules(**stated_rules)
    warn_of_oddities(table.name, auction, auction.starts, lambda bid: table.place(heads[bid]))
    return auction


def _catalogue(table: Table) -> set[int]:
    """The rows that are no bids, but only give the supply or the reserve of a good."""
    known = table.columns.known
    limits = [known[meaning] for meaning in known if RULE_OF_COLUMN.get(meaning) in GOOD_LIMITS]
    empty = [known[meaning] for meaning in ("price", "bidder", "id") if meaning in known]
    return {
        row
        for row, (_, cells) in enumerate(table.rows if limits else ())
        if all(cells[n] == table.blank for n in empty)
        and any(cells[n] != table.blank for n in limits)
    }


def _names(table: Table, meaning: str) -> list[Any]:
    cells = table.cells(meaning)
    if table.is_exact or meaning not in table.columns.known:
        return cells
    distinct = dict.fromkeys(cells)
    texts = [name for name in distinct if isinstance(name, str)]
    for name in filter(_DITTO.fullmatch, texts):
        raise table.refusal(cells.index(name), f"{name!r} is no {meaning}; write out the name")
    if meaning == "bidder":
        for name in filter(_NO_BIDDER.search, texts):
            cause = f"the bidder {name!r:.40} looks like a rule; give that a column, or rename the bidder"
            raise table.refusal(cells.index(name), cause)
    changes: dict[Hashable, Hashable] = {}
    if meaning == "group":
        changes = {name: None for name in distinct if str(name).casefold() in NOTHING | {""}}
    changes |= respellings(table.name, meaning, (name for name in distinct if name not in changes))
    return [changes.get(cell, cell) for cell in cells] if changes else cells


def _bids_of_rows(table: Table, bidders: list[Hashable], unpriced: set[int]) -> list[int | None]:
    """Rows that share an id and a bidder are one bid. The later ones may leave the bidder out."""
    ids = table.cells("id") if "goods" in table.columns.known else [None] * len(bidders)
    if not unpriced and not any(cell is not None for cell in ids):
        return [*range(len(ids))]
    bids: dict[Hashable, int] = {}
    found: list[int | None] = []
    for row, number in enumerate(ids):
        if row and number is not None and bidders[row] is None and number == ids[row - 1]:
            bidders[row] = bidders[row - 1]
        key = row if number is None else (bidders[row], str(number).casefold())
        found.append(None if row in unpriced else bids.setdefault(key, len(bids)))
    return found


def _check_bidders(table: Table, bidders: list[Hashable], bid_of: list[int | None]) -> None:
    unnamed = [row for row, name in enumerate(bidders) if name is None and bid_of[row] is not None]
    if not unnamed or all(name is None for name in bidders):
        return
    groups = table.cells("group")
    for row in unnamed:  # In a sheet, an empty cell often means "as above".
        if table.blank == "" and (bidders_matter(table) or groups[row] is not None):
            raise table.refusal(
                row, "the bid names no bidder, and it matters whose it is; fill it in"
            )
    warn(f"{table.place(unnamed[0])}: the bid names no bidder, and counts as a bidder of its own")


def _prices(
    table: Table, figures: Figures, add_up: bool, bid_of: list[int | None], barred: set[int]
) -> list[float]:
    columns, rows = table.columns, [row for row, bid in enumerate(bid_of) if bid is not None]
    column, prices = columns.known["price"], dict[Any, float]()
    if add_up:
        for row in rows:
            if figures[row] is None and bid_of[row] not in barred:
                raise table.refusal(row, "the row has no price")
            prices[bid_of[row]] = prices.get(bid_of[row], 0) + (figures[row] or 0)
    elif "id" in columns.known:
        number, otherwise = columns.known["id"], "ignore" if "bidder" in columns.known else "bidder"
        prices = table.agreed(
            ((row, bid_of[row], figures[row]) for row in rows),
            f"the price of the bid that {table.named(number)} names",
            f"give {columns.flag(column, 'row-price')} to add up its rows, or "
            f"{columns.flag(number, otherwise)} if each row is a bid",
        )
    else:
        prices = {bid_of[row]: price for row in rows if (price := figures[row]) is not None}
    for row in rows:
        if bid_of[row] not in prices and bid_of[row] not in barred:
            raise table.refusal(row, "the bid has no price")
    return [prices.get(bid, 0.0) for bid in dict.fromkeys(bid_of) if bid is not None]


def _collect(
    table: Table,
    bundles: Bundles,
    bidders: Sequence[Hashable],
    bid_of: list[int | None],
    supply: dict[Hashable, int],
) -> tuple[list[int], dict[str, Any]]:
    """The first row of each bid, and the arguments of `Auction` but for the prices."""
    groups, dummies = _names(table, "group"), table.cells("dummies")
    names, units, first = bundles.names, bundles.units, dict[int, int]()
    declared = [*bundles.goods]
    _check_one_row_each(table, bundles, bidders)
    for row, bid in enumerate(bid_of):
        if bid is None:
            declared += names[row]
        elif (head := first.setdefault(bid, row)) != row:
            if head in units or row in units:
                units[head] = [n for x in (head, row) for n in units.get(x, [1] * len(names[x]))]
            names[head] = [*names[head], *names[row]]
            for what, cells in ("group", groups), ("dummies", dummies):
                stated = ((x, None, cells[x]) for x in (head, row))
                cells[head] = table.agreed(stated, f"the bid's {what}").get(None)
    check_units(table, bundles, heads := list(first.values()), supply)
    declared += unwanted_goods(table, declared, names)
    closed = set(declared)

    def named(row: int) -> NamedBid:
        if table.is_closed and not closed.issuperset(names[row]):
            stray = next(good for good in names[row] if good not in closed)
            raise table.refusal(row, f"the good {stray!r:.40} is not among the auction's 'goods'")
        shared, group = dummies[row], groups[row]
        if not isinstance(shared, list | tuple):
            shared = [] if shared is None else split(str(shared), ";")
        if names[row] and group is not None:
            is_list = isinstance(group, str) and ";" in group and not table.is_exact
            own = split(group, ";") if is_list else [group]
            shared = [*shared, *((bidders[row], name) for name in own)]
        return names[row], units.get(row, ()), bidders[row], shared

    return heads, named_arguments(map(named, heads), declared)


def _check_one_row_each(table: Table, bundles: Bundles, bidders: Sequence[Hashable]) -> None:
    """Without ids, a package's price on each of its rows would be paid once for every good."""
    columns = table.columns
    column = columns.known["price"]
    is_whole = columns.title(column).words & {"whole", "package", "bundle"}
    if not is_whole or "id" in columns.known or column in columns.told:
        return
    offers = list(zip(bidders, table.column(column), strict=True))
    for row in range(1, len(offers)) if all(len(names) < 2 for names in bundles.names) else ():
        if offers[row] == offers[row - 1]:
            raise table.refusal(
                row,
                "the row may be part of the bid above; give the rows of one bid the same number in a "
                f"column called 'bid id', or give {columns.flag(column, 'price')} if each row is a bid",
            )
