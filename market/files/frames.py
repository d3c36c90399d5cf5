"""Reads bids from a pandas data frame."""

from typing import Any

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions, read_options, rule_options
from bidboard.market.checks import check_names
from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import NO_HEADER, Row, columns_of, header_score
from bidboard.market.files.table.grid import read_grid, tidy
from bidboard.market.files.table.table import Table


def read_frame(frame: Any, options: ReadOptions) -> Auction:
    """Uses only the frame's own methods, so pandas need not be imported."""
    name = "the data frame"
    if not hasattr(frame, "itertuples"):
        raise InputError(f"expected a pandas data frame, not {type(frame).__name__}")
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()  # A named index may hold the bidders.
    titles = [tidy(title) for title in frame.columns]
    if header_score(titles) is None:
        raise InputError(f"{name} needs {NO_HEADER}")
    filled = frame.astype(object).where(frame.notna(), "")
    rows: list[Row] = []
    for number, values in enumerate(filled.itertuples(index=False, name=None)):
        cells = [tidy(v.tolist() if isinstance(v, np.generic | np.ndarray) else v) for v in values]
        if any(cell != "" for cell in cells):
            rows.append((number, cells))
    check_names("from_frame", options, ReadOptions.__annotations__.keys() - {"encoding", "sheet"})
    options = read_options(options)
    try:
        columns = columns_of(titles, name, rows, options)
        auction = read_grid(Table(name, columns, rows, lambda row: f"{name}, row {row}", options))
        auction = auction.with_rules(**rule_options(options))
    except TypeError as error:
        raise InputError(f"{name} holds a list where a name or a mark belongs: {error}") from None
    return auction.with_xor() if options.get("xor") else auction
