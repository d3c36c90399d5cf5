"""Opens a workbook, unless it is damaged or would swell."""

import contextlib
import warnings
from collections.abc import Iterator

from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import HEADER_WITHIN
from bidboard.market.files.workbooks.archive import inspect
from bidboard.market.files.workbooks.sheet import MAX_ROWS, Sheet


class Book:
    """`tops` has the first rows of each sheet, by its title."""

    def __init__(self, name: str, data: bytes) -> None:
        from bidboard.market.files.workbooks.parser import open_sheets

        self.name = name
        with self._reading():
            self._signs = inspect(name, data)
            self._sources = open_sheets(data, self._signs)
        self.tops = {title: self.sheet(title, HEADER_WITHIN) for title in self._sources}

    def sheet(self, title: str, most: int = MAX_ROWS) -> Sheet:
        from bidboard.market.files.workbooks.parser import read_sheet

        with self._reading():
            return read_sheet(self.name, self._sources[title], self._signs, most)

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
