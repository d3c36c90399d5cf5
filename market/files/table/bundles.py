"""The goods that each row of a table asks for, from the column that lists them."""

import datetime
import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import attrs

from bidboard.market.errors import InputError
from bidboard.market.files.packages.lists import Lists, separator_of, split
from bidboard.market.files.table.table import Table, read_count
from bidboard.market.files.words.spelling import AS_WRITTEN, respellings, spelling


@attrs.define
class Bundles:
    """The goods that each row asks for. Rows may share a list of `names`: change none in place.

    Attributes:
        units: Those of each name, for the rows that give any.
        guessed: The goods whose units were read from words or from a column of unknown meaning,
            each with what to do if they are no units.
        everything: The rows that ask for "all".
        as_written: What to do about a name that is mistaken for something else.
    """

    goods: Sequence[Hashable]
    names: list[Sequence[Hashable]]
    units: dict[int, Sequence[int]] = attrs.Factory(dict)
    guessed: dict[Hashable, str] = attrs.Factory(dict)
    everything: list[int] = attrs.Factory(list)
    as_written: str = AS_WRITTEN

    def n_units(self, row: int) -> int:
        return sum(self.units[row]) if row in self.units else len(self.names[row])

    def key(self, row: int) -> frozenset[tuple[Hashable, int]]:
        """Equal for rows that ask for the same."""
        return frozenset(
            itertools.zip_longest(self.names[row], self.units.get(row, ()), fillvalue=1)
        )


def listed_bundles(table: Table) -> Bundles:
    cells, separator = table.cells("goods"), table.options.get("separator")
    if len(spread := table.columns.all("goods")) > 1:
        rows = zip(*map(table.column, spread), strict=True)
        cells = [(separator or ";").join(str(x) for x in row if x is not None) for row in rows]
    texts = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str)))
    bundles = Bundles(table.goods, [()] * len(cells))
    for row, cell in enumerate(cells):
        if type(cell) is list:
            bundles.names[row] = cell
        elif not (cell is None or isinstance(cell, str)):
            _take_object(table, bundles, row, str(cell) if texts and type(cell) is int else cell)
    elements = dict.fromkeys(itertools.chain.from_iterable(bundles.names))
    spell: Callable[[Hashable], Hashable] = spelling
    if table.is_exact:
        separator = separator or separator_of(texts) or ";"
        names: Mapping[str, Sequence[Hashable]] = {text: split(text, separator) for text in texts}
    else:
        given = [name for name in elements if isinstance(name, str)]
        refuse_packages(
            table, given, lambda name: _row_of(bundles, name), [*elements.keys() - given]
        )
        has_supply = bool(table.stocked()) or table.stocks_all() or "supply" in table.columns.known
        known = [*table.goods, *elements, *table.stocked()]
        lists = Lists(texts, known, separator, has_supply, lambda t: table.place(cells.index(t)))
        names, spell = _take_words(lists, cells, bundles), lists.spell
    for row, cell in enumerate(cells):
        if isinstance(cell, str):
            bundles.names[row] = names[cell]
    if not table.is_exact:
        _respell(table, bundles, itertools.chain(elements, *names.values()), spell)
    return bundles


def refuse_packages(
    table: Table, names: Sequence[str], row_of: Callable[[str], int], others: Sequence[Hashable]
) -> None:
    """Where only names belong, one that is plainly a package of the others is in doubt."""
    texts = [name for name in names if ";" not in name and name not in table.goods]
    known = [*table.goods, *others]
    if "goods" in table.columns.known:  # A list shows well enough that AB is not A and B.
        known += [text for text in texts if text.isalpha() and len(text) < 3 and text.isupper()]
    lists = Lists(texts, known, ";", False, lambda text: table.place(row_of(text)))
    every = set(map(lists.spell, (*names, *known)))
    for text, package in lists.packages.items():
        is_several = sum(units for _, units in package) > 1
        if is_several and any(lists.spell(good) in every for good, _ in package):
            raise table.refusal(
                row_of(text),
                f"{text!r:.40} stands where one good belongs, but looks like a package; name each "
                f"of its goods, or {AS_WRITTEN}",
            )


def _row_of(bundles: Bundles, name: Hashable) -> int:
    return next(row for row, names in enumerate(bundles.names) if name in names)


def _take_object(table: Table, bundles: Bundles, row: int, cell: Any) -> None:
    if isinstance(cell, Mapping):
        units = [read_count(table, row, count, "quantity") for count in cell.values()]
        bundles.names[row] = [name for name, count in zip(cell, units, strict=True) if count != 0]
        bundles.units[row] = [count or 1 for count in units if count != 0]
    elif isinstance(cell, Iterable) and not isinstance(cell, str):
        bundles.names[row] = list(cell)
    elif isinstance(cell, float | datetime.date | datetime.time | datetime.timedelta):
        raise table.refusal(
            row,
            f"the goods have become the number or date {cell}; "
            "format the column as text and type them again",
        )
    else:
        bundles.names[row] = [cell]


def _take_words(lists: Lists, cells: list[Any], bundles: Bundles) -> dict[str, list[str]]:
    names, counted = lists.names, {}
    if any(len(package) > len(names[text]) for text, package in lists.packages.items()):
        bundles.as_written = "give it another name"  # With the option, packages would be lost.
    for text, package in lists.packages.items():
        names[text] = [name for name, _ in package]
        if several := [name for name, units in package if units > 1]:
            counted[text] = [units for _, units in package]
            remedy = f"if {text!r:.40} is a name, {bundles.as_written}"
            bundles.guessed = dict.fromkeys(several, remedy) | bundles.guessed
    if counted or lists.everything:
        texts = [(row, cell) for row, cell in enumerate(cells) if isinstance(cell, str)]
        bundles.units |= {row: counted[text] for row, text in texts if text in counted}
        bundles.everything = [row for row, text in texts if text in lists.everything]
    return names


def _respell(
    table: Table, bundles: Bundles, names: Iterable[Hashable], spell: Callable[[Hashable], Hashable]
) -> None:
    distinct = dict.fromkeys(itertools.chain(table.goods, names))
    letters = {name for name in distinct if isinstance(name, str) and len(name) == 1}
    for letter in sorted(x for x in letters if x.islower() and x.upper() in letters)[:1]:
        if any(
            x in letters and x != str(x).swapcase() and str(x).swapcase() in row
            for row in bundles.names
            for x in row
        ):
            return  # One bid wants both a and A, so case tells goods apart.
        if not {letter, letter.upper()} <= set(table.goods):
            cause = f"{letter!r} and {letter.upper()!r} may be one good or two; write them alike"
            raise InputError(f"{table.name}: {cause}, or {bundles.as_written}")
    declared = set(table.goods)
    first = {spell(name): name for name in reversed(table.goods)}
    candidates = [*first.values(), *(name for name in distinct if name not in declared)]
    if twins := respellings(table.name, "good", candidates, spell):
        bundles.names = [[twins.get(name, name) for name in names] for names in bundles.names]
        bundles.guessed = {twins.get(name, name): why for name, why in bundles.guessed.items()}
