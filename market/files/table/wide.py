"""Reads a table that has a column for each good, and perhaps a row of supply or of reserves."""

import itertools
import numbers
import re
from collections.abc import Hashable
from typing import Any

import attrs

from bidboard.market.bids.rule_table import GOOD_LIMITS, RULE_OF_COLUMN
from bidboard.market.errors import InputError
from bidboard.market.files.table.bundles import Bundles, refuse_packages
from bidboard.market.files.table.columns import mark_of, numbered_goods
from bidboard.market.files.table.extras import check_extra
from bidboard.market.files.table.limits import Stated
from bidboard.market.files.table.table import Table, is_unstated, read_count
from bidboard.market.files.table.units import supply_flag
from bidboard.market.files.words.titles import read_title

_SUPPLY_IN_TITLE = re.compile(r"(?i)\((?:\d+ (?:lots|units|blocks|available)|(?:supply|max)\W+\d+)")
Limits = dict[str, list[Stated]]  # For a rule: the row, the good and the cell.


def limit_rows(table: Table) -> dict[int, str]:
    """The rows that are no bids, but give a rule for each good."""
    price, goods = table.columns.known["price"], set(table.columns.all("good"))
    labelled = [column for column in range(len(table.columns.titles)) if column not in goods]
    found = {}
    for row, (_, cells) in enumerate(table.rows):
        if is_unstated(cells[price]) or cells[price] in (0, "0") or str(cells[price])[0].isalpha():
            for column in labelled:
                rule = RULE_OF_COLUMN.get(read_title(cells[column]).meaning or "")
                if rule in GOOD_LIMITS:
                    found[row] = rule
    return found


def marked_bundles(table: Table, limited: dict[int, str]) -> tuple[Bundles, Limits]:
    """A column that holds nothing but words is no good."""
    names: list[list[Hashable]] = [[] for _ in table.rows]
    goods: list[Hashable] = []
    several: dict[int, dict[Hashable, int]] = {}
    guessed, limits, extras = {}, Limits(), []
    by_column = list(zip(*(cells for _, cells in table.rows), strict=False))
    for column in table.columns.all("good"):
        title, cells = table.columns.titles[column], [*by_column[column]] if by_column else []
        for row, rule in limited.items():
            limits.setdefault(rule, []).append(
                (row, title, cells[row] if cells[row] != "" else None)
            )
            cells[row] = ""
        counts = _counts(table, column, cells)
        if counts is None:
            extras.append(column)
            continue
        rows = list(itertools.compress(range(len(cells)), map(counts.__getitem__, cells)))
        if title == "":
            for row in rows[:1]:
                raise table.refusal(row, f"column {column + 1} has no name")
            continue
        for row in rows:
            names[row].append(title)
        for row in rows if max(counts.values(), default=0) > 1 else ():
            if counts[cells[row]] > 1:
                several.setdefault(row, {})[title] = counts[cells[row]]
        goods.append(title)
        guessed[title] = _remedy(table, column, limited)
    if table.rows and not goods:
        remedy = (
            table.columns.flag(extras[0], "goods") if len(extras) == 1 else "--column TITLE=goods"
        )
        cause = (
            f"no column is called 'goods', or holds 0 and 1; name the one that lists them: {remedy}"
        )
        raise table.refusal(0, cause)
    if table.rows and not table.is_exact:
        titles = [good for good in goods if isinstance(good, str)]
        refuse_packages(attrs.evolve(table, goods=()), titles, lambda _: 0, [])
    units = {row: [by.get(name, 1) for name in names[row]] for row, by in several.items()}
    prices = [str(cell) for cell in table.cells("price")] if len(units) > 1 else []
    if prices and all(prices[row] == str(sum(counts)) for row, counts in units.items()):
        cause = "the goods' columns add up to the price, so they hold prices and not units"
        raise table.refusal(
            min(units), f"{cause}; write a row for each bid, with its goods and price"
        )
    bundles = Bundles([*goods], [*names], {**units}, guessed)
    for column in extras:
        check_extra(table, column, bundles)
    return bundles, {rule: [x for x in cells if x[1] in guessed] for rule, cells in limits.items()}


def _remedy(table: Table, column: int, limited: dict[int, str]) -> str:
    """What to do if a column's figures are no units. A supply in its title is refused at once."""
    flag, title = table.columns.flag, str(table.columns.titles[column])
    is_stocked = table.stocks_all() or title in table.stocked() or "supply" in limited.values()
    if _SUPPLY_IN_TITLE.search(title) and not is_stocked:
        raise InputError(
            f"{table.name}: the title {title!r:.40} may say how many units there are; give "
            f"{supply_flag(title)} with their number for N, which is 1 for a good that is sold whole"
        )
    numbered = numbered_goods(table.columns.titles, table.columns.told)
    naming = " ".join(flag(n, "goods") for n in (numbered[:12] if column in numbered else [column]))
    return (
        f"if {table.named(column)} holds no units, give {flag(column, 'ignore')}, "
        f"or {naming} if it names each bid's goods"
    )


def _counts(table: Table, column: int, cells: list[Any]) -> dict[Any, int] | None:
    """The units that each of a column's cells stands for, or None if the column is no good."""
    marks = {cell: mark_of(cell) for cell in dict.fromkeys(cells)}
    odd = [cell for cell, mark in marks.items() if mark is None]
    title = table.columns.title(column)
    is_unmarked = odd and len(odd) == len(marks.keys() - {""})
    is_worded = all(_is_remark(cell) or str(cell).isalpha() for cell in odd)
    is_remark = is_unmarked and (is_worded or title.is_harmless)
    is_rule = title.looks_like_a_rule and (odd or len(title.words) == 1 or "paid" in title.words)
    is_rule = is_rule or ("round" in title.words and 0 not in marks.values())
    if (is_remark or is_rule) and column not in table.columns.told:
        return None
    for cell in odd:
        if _is_remark(cell):
            cause = f"{table.named(column)} must hold 0, 1 or a number of units, not {cell!r:.40}"
            raise table.refusal(cells.index(cell), cause)
        marks[cell] = read_count(table, cells.index(cell), cell, "quantity")
    return {cell: mark or 0 for cell, mark in marks.items()}


def _is_remark(cell: object) -> bool:
    if isinstance(cell, str):
        return not re.fullmatch(r"[-+\d.,\s]*|[\d.,]+[eE][-+]?\d+|#.*|.", cell)
    return not isinstance(cell, numbers.Number)
