"""Rows as a pandas data frame. pandas is needed for nothing else."""

import importlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def frame_of(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> Any:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None
    return pandas.DataFrame([dict(row) for row in rows], columns=list(columns))
