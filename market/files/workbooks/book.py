"""Opens a workbook, unless it is damaged or would swell, and reads its sheets' XML.

openpyxl's streaming reader drops hidden rows, merged cells and formulas, and its full reader
makes an object for every cell of a merged range. So this drives the parser beneath them both.
Strings are read apart from it, since it leaves their escapes in and drops that of the underscore.
"""

import contextlib
import functools
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import ARC_STYLE, SHARED_STRINGS

from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import HEADER_WITHIN
from bidboard.market.files.table.grid import MAX_CELLS, tidy
from bidboard.market.files.workbooks.archive import Signs, inspect
from bidboard.market.files.workbooks.sheet import MAX_ROWS, Place, Sheet
from bidboard.market.files.workbooks.strings import RichText, elements, is_true, text_in, unescaped

_PADDED = re.compile(r'(?:"([^"]*)")?(0{1,20})')
_GROUPED = re.compile(r"[#0],[#0]{3}")


class _Reader(ExcelReader):
    """openpyxl's reader of a workbook, with shared strings that keep their runs."""

    package: Any
    shared_strings: list[Any]

    def read_strings(self) -> None:
        if (part := self.package.find(SHARED_STRINGS)) is not None:
            with self.archive.open(part.PartName[1:]) as xml:
                self.shared_strings = [text_in(string) for string in elements(xml, "si")]


class _Parser(WorkSheetParser):
    """openpyxl's parser of a sheet, with each cell's formula beside its value."""

    def parse_cell(self, element: Any) -> Any:
        """A formula's value is None if no result was saved, which an empty text is."""
        if (inline := element.find(INLINE_STRING)) is not None:
            element.remove(inline)
        cell, kind = super().parse_cell(element), element.get("t")
        if kind == "inlineStr" and inline is not None:
            cell["value"] = text_in(inline)
        elif kind == "str" and (saved := element.findtext(VALUE_TAG)) is not None:
            cell["value"] = unescaped(saved)
        if (formula := element.find(FORMULA_TAG)) is None:
            return cell
        return {**cell, "formula": f"={unescaped(formula.text or '...')}"}


class Book:
    """An open workbook. `tops` has the first rows of each sheet, by its title."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        with self._reading():
            self._signs = inspect(name, data)
            reader = _Reader(io.BytesIO(data), read_only=True, data_only=True)
            if styles := self._signs.styles:  # openpyxl looks for them under one name only.
                reader.archive.NameToInfo.setdefault(ARC_STYLE, reader.archive.getinfo(styles))
            reader.read()
            self._sources = {unescaped(sheet.title): sheet for sheet in reader.wb.worksheets}
        self.tops = {title: self.sheet(title, HEADER_WITHIN) for title in self._sources}

    def sheet(self, title: str, most: int = MAX_ROWS) -> Sheet:
        with self._reading():
            return _read_sheet(self.name, self._sources[title], self._signs, most)

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():  # It warns of styles and extensions that it drops.
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except InputError:
            raise
        except Exception as error:  # A damaged workbook makes openpyxl raise almost anything.
            cause = " ".join(str(error).split())[:80]
            raise InputError(f"{self.name}: this is not a sound xlsx workbook: {cause}") from None


def _read_sheet(name: str, source: Any, signs: Signs, most: int) -> Sheet:
    """From a read-only worksheet. If it has over `most` rows, its merged cells are not reached."""
    book = source.parent
    sheet = Sheet(name, unescaped(source.title), source.sheet_state != "visible")

    @functools.cache
    def style(number: int) -> tuple[bool, str]:
        cell = ReadOnlyCell(source, 1, 1, None, "n", number)
        try:
            return bool(cell.font.strike), unescaped(cell.number_format or "")
        except IndexError:  # Some programs save no styles.
            return False, ""

    n_cells, zeros, has_results = 0, [], False
    with source._get_source() as stream:
        dates = book.epoch, book._date_formats, book._timedelta_formats
        parser: Any = _Parser(stream, source._shared_strings, True, *dates)
        for line, cells in parser.parse():
            n_cells += (width := max((cell["column"] for cell in cells), default=0))
            if line > MAX_ROWS or n_cells > MAX_CELLS:
                limit = f"{MAX_ROWS:,} rows and {MAX_CELLS:,} cells"
                raise InputError(f"{name}: the sheet {sheet.title!r} passes the limit of {limit}")
            values: list[Any] = [""] * width
            for cell in cells:
                place = line, cell["column"] - 1
                if "formula" in cell and cell["value"] == "" and signs.asks_to_calculate:
                    cell["value"] = None
                values[place[1]] = _value(sheet, place, cell, *style(cell["style_id"] or 0))
                if "formula" in cell and cell["value"] in (0, "0"):
                    zeros.append((values, place, cell["formula"]))
                elif "formula" in cell and cell["value"] is not None:
                    has_results = True
            if values.count("") < width:
                sheet.rows.append((line, values))
            if _is_hidden(parser.row_dimensions.pop(str(line), {}), "ht"):
                sheet.hidden_rows.add(line)
            if len(sheet.rows) == most:
                break
    if signs.asks_to_calculate or not (has_results or signs.has_calculated):
        for values, place, formula in zeros:
            values[place[1]] = _uncalculated(sheet, place, formula)
    sheet.hidden_columns = [
        range(int(columns["min"]) - 1, int(columns.get("max", columns["min"])))
        for columns in parser.column_dimensions.values()
        if _is_hidden(columns, "width")
    ]
    sheet.merged = [
        (range(cells.min_row, cells.max_row + 1), range(cells.min_col - 1, cells.max_col))
        for cells in (parser.merged_cells.mergeCell if parser.merged_cells else ())
    ]
    return sheet


def _value(sheet: Sheet, place: Place, cell: dict[str, Any], is_struck: bool, form: str) -> Any:
    value = cell["value"]
    left: object = "" if is_struck else None
    if isinstance(value, RichText):
        left = tidy(value.unstruck(is_struck))
        value = str(value)
    if value is None and "formula" in cell:
        value = _uncalculated(sheet, place, cell["formula"])
    elif cell["data_type"] == "e":
        sheet.faults[place] = f"holds the error {value!s:.20}; correct it"
    value = tidy(value)
    if left is not None and value != left:
        sheet.struck[place] = left
    if type(value) is int and value >= 0 and form != "General":
        if padded := _PADDED.fullmatch(form):
            sheet.shown[place] = f"{padded[1] or ''}{value:0{len(padded[2])}}"
        elif value >= 1000 and _GROUPED.search(form):
            sheet.shown[place] = f"{value:,}"
    return value


def _uncalculated(sheet: Sheet, place: Place, formula: str) -> str:
    sheet.faults[place] = (
        f"holds the formula {formula!r:.40}, which was never calculated; type its value, "
        "or recalculate the workbook in a spreadsheet program and save it"
    )
    return formula


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return is_true(attributes.get("hidden", "")) or float(attributes.get(size, 1)) < 1
