"""Checks that what a table holds beside its bids and rules cannot change the answer."""

import re
from collections.abc import Hashable, Sequence

from bidboard.market.bids.options import rule_options
from bidboard.market.bids.rule_table import BIDDER_LIMITS, RULE_OF_COLUMN
from bidboard.market.errors import InputError, warn
from bidboard.market.files.table.bundles import Bundles
from bidboard.market.files.table.columns import MEANINGS, mark_of
from bidboard.market.files.table.table import Table
from bidboard.market.files.words.prose import is_ruling_remark, remedy_for, rule_in
from bidboard.market.files.words.spelling import firm_of, spelling, word_set
from bidboard.market.files.words.titles import HARMLESS, Title

_OF_NUMBERS = word_set("no nr num number")
_OF_IDS = _OF_NUMBERS | word_set("ref reference id")
_ONE_VALUE = word_set("round auction currency ccy side direction version revision scenario year")
_PART_OF_A_GOOD = word_set("day slot period session band section shift week category")
_BOOKED = word_set("room court slot stall pitch resource")
_AREAS = word_set("region market zone district county state")
_LICENCES = word_set("licence license block")
_KINDS = word_set("band category product")
_NUMBER = re.compile(r"[-+$€£\s]*\d[\d.,\s']*[%$€£kKmM]?")


def check_extras(table: Table, bundles: Bundles, bidders: Sequence[Hashable]) -> None:
    for column in table.columns.all(None):
        _check_not_an_id(table, column, bundles, bidders)
        check_extra(table, column, bundles)
    for column in table.columns.all("notes"):
        check_remarks(table, column)
    if bidders_matter(table):
        _check_bidders(table, bidders)
    for line, cells in table.above:
        if found := rule_in(" ".join(map(str, cells))[:500], "above", table.options):
            rule, words = found
            cause = f"{words!r:.40}, above the header, looks like a rule"
            # An option of "none" would also lift what the table's own cells say.
            remedy = remedy_for(rule, "delete the line if it is none")
            raise InputError(f"{table.locate(line)}: {cause}; {remedy}")


def bidders_matter(table: Table) -> bool:
    """Whether the winners depend on which bids are one bidder's."""
    stated = {*rule_options(table.options), *map(RULE_OF_COLUMN.get, table.columns.known)}
    return bool(table.options.get("xor") or stated & BIDDER_LIMITS.keys())


def check_extra(table: Table, column: int, bundles: Bundles) -> None:
    """Refuse a column of unknown meaning, unless it plainly says nothing about who wins."""
    title, cells = table.columns.title(column), table.column(column)
    filled = [(row, str(cell)) for row, cell in enumerate(cells) if cell is not None]
    if not filled:
        return
    texts, flag = {text for _, text in filled}, table.columns.flag
    ignore = f"give {flag(column, 'ignore')} if it does not matter"
    if title.words & _ONE_VALUE and not title.looks_like_a_rule:
        stated = ((row, None, spelling(text)) for row, text in filled)
        remedy = f"keep the rows of one, or {ignore}"
        if not title.words & {"date", "time"}:
            table.agreed(stated, table.named(column), remedy)
    elif _is_part_of_a_good(table, column):
        _check_not_counted(table, column)
        by_goods = ((row, bundles.key(row), text) for row, text in filled)
        remedy = f"if they are different goods, put it into their names; or {ignore}"
        table.agreed(by_goods, f"for the same goods, {table.named(column)}", remedy)
    elif not (
        _is_label(title, filled) or title.meaning == "bidder" or _only_counts(filled, bundles)
    ):
        has_figures = all(_NUMBER.fullmatch(text) or mark_of(text) is not None for text in texts)
        if has_figures or title.looks_like_a_rule:
            raise table.refusal(
                filled[0][0],
                f"{table.named(column)} may change who wins, and its meaning is not known; {ignore}, "
                f"or else the same with its meaning, one of: {', '.join(MEANINGS[:-3])}, good",
            )
    check_remarks(table, column)
    warn(f"{table.name}: {table.named(column)} is ignored")


def _is_label(title: Title, filled: list[tuple[int, str]]) -> bool:
    """Small numbers that repeat under "Number" or "No. seats" count something."""
    texts = {text for _, text in filled}
    may_count = len(texts) < len(filled) and all(len(text) < 3 for text in texts)
    return title.is_harmless and not (may_count and title.words & HARMLESS <= _OF_NUMBERS)


def _check_not_an_id(
    table: Table, column: int, bundles: Bundles, bidders: Sequence[Hashable]
) -> None:
    """Rows for one good each, which share a code, a bidder and a price, may be one bid."""
    columns, cells = table.columns, table.column(column)
    words = columns.title(column).words
    if "id" in columns.known or words & (HARMLESS | _ONE_VALUE | _PART_OF_A_GOOD) - _OF_IDS:
        return
    if any(len(names) > 1 for names in bundles.names):
        return
    if not (words & _OF_IDS or all(re.search(r"\d", str(cell)) for cell in cells)):
        return
    bids = [(bidder, str(cell)) for bidder, cell in zip(bidders, cells, strict=True)]
    priced = set(zip(bids, map(str, table.cells("price")), strict=True))
    if None not in cells and len(priced) == len(set(bids)) < len(bids):
        raise InputError(
            f"{table.name}: rows with the same price agree in {table.named(column)}; give "
            f"{columns.flag(column, 'id')} if they are one bid, or else {columns.flag(column, 'ignore')}"
        )


def _is_part_of_a_good(table: Table, column: int) -> bool:
    """Whether the column may tell goods of one name apart, as a day does for a court."""
    title, goods = table.columns.title(column), table.columns.known.get("goods")
    nouns = frozenset[str]() if goods is None else table.columns.title(goods).words
    is_when = nouns & _BOOKED and title.words <= {"date", "time"}
    is_where = title.words & _AREAS and (nouns & _LICENCES or _varies_for_a_bidder(table, column))
    return bool(title.words & _PART_OF_A_GOOD or is_when or is_where) or title.meaning == "goods"


def _varies_for_a_bidder(table: Table, column: int) -> bool:
    rows = zip(table.cells("bidder"), table.column(column), strict=True)
    pairs = {(bidder, spelling(cell)) for bidder, cell in rows if None not in (bidder, cell)}
    return len(dict(pairs)) < len(pairs)


def _check_not_counted(table: Table, column: int) -> None:
    """Beside a band, "Blocks" may say how many and not which."""
    columns, goods = table.columns, table.columns.known.get("goods")
    if goods is None or goods in columns.told or not columns.title(column).words & _KINDS:
        return
    is_plural = str(columns.titles[goods]).casefold().endswith("s")
    if is_plural and all(str(cell).isdecimal() for cell in table.column(goods)):
        raise InputError(
            f"{table.name}: {table.named(goods)} may say which goods, or how many of them; give "
            f"{columns.flag(column, 'ignore')} if it says which, or else "
            f"{columns.flag(column, 'goods')} {columns.flag(goods, 'quantity')}"
        )


def _only_counts(filled: list[tuple[int, str]], bundles: Bundles) -> bool:
    """Whether the column numbers the rows, or says how many goods each lists."""
    if len(filled) < max(3, len(bundles.names)):
        return False
    is_sizes = all(text == str(len(bundles.names[row])) for row, text in filled)
    is_sizes &= any(text != "1" for _, text in filled)
    return is_sizes or any(all(text == str(row + n) for row, text in filled) for n in (0, 1))


def check_remarks(table: Table, column: int) -> None:
    if column in table.columns.told:
        return
    cells = [cell if isinstance(cell, str) else "" for cell in table.column(column)]
    for text in dict.fromkeys(cells):
        if is_ruling_remark(text):
            row = cells.index(text)
            raise table.refusal(
                row,
                f"the remark {text!r:.60} looks like a rule; if it is one, state it in a column such as "
                f"'status', 'group' or 'max lots'. Then give {table.columns.flag(column, 'ignore')}",
            )


def _check_bidders(table: Table, bidders: Sequence[Hashable]) -> None:
    columns = table.columns
    if (chosen := columns.known.get("bidder")) in columns.told:
        return
    if chosen is None:
        for column in columns.all(None):
            cells = [str(cell) for cell in table.column(column) if cell is not None]
            if len(set(cells)) < len(cells):
                raise table.refusal(
                    0,
                    f"it matters who bids, and no column is known to say; give "
                    f"{columns.flag(column, 'bidder')} if that one does, "
                    f"or {columns.flag(column, 'ignore')}",
                )
        return
    firms: dict[Hashable, Hashable] = {}
    for name in dict.fromkeys(() if table.is_exact else filter(None, bidders)):
        if (twin := firms.setdefault(firm_of(name), name)) != name:
            raise table.refusal(
                bidders.index(name),
                f"{name!r:.40} and {twin!r:.40} may be one bidder; if so, write them alike; if not, "
                f"give {columns.flag(chosen, 'bidder')}",
            )
    for column in columns.all(None):
        is_rival = columns.title(column).meaning in ("bidder", "name")
        pairs = (
            set(zip(bidders, map(spelling, table.column(column)), strict=True)) if is_rival else ()
        )
        is_same = len(pairs) == len(set(bidders)) == len({rival for _, rival in pairs})
        if is_rival and not is_same and columns.title(chosen).words != {"bidder"}:
            raise table.refusal(
                0,
                f"both {columns.titles[chosen]!r} and {columns.titles[column]!r} could be the bidder; "
                f"give {columns.flag(chosen, 'bidder')} or {columns.flag(column, 'bidder')}",
            )
