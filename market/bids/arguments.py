"""Checks the arrays that an `Auction` is made from, and makes them from names, lists or a matrix."""

import collections
import itertools
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.bids.bid import MAX_BIDS, MAX_GOODS, MAX_PRICE, MAX_UNITS, Bid
from bidboard.market.errors import InputError

# A bid's goods, their units or nothing, its bidder or None, and the dummies that it shares.
NamedBid: TypeAlias = tuple[Sequence[Hashable], Sequence[int], Hashable, Sequence[Hashable]]


def sealed(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def as_names(names: Sequence[Hashable] | None) -> Sequence[Hashable] | None:
    return names if names is None or isinstance(names, range) else tuple(names)


def checked_prices(prices: ArrayLike) -> Floats:
    try:
        values = np.array(prices, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"prices must be numbers: {error}") from None
    if values.ndim != 1:
        raise InputError("prices must be a flat list of numbers")
    if len(values) > MAX_BIDS:
        raise InputError(f"{len(values):,} bids are over the limit of {MAX_BIDS:,}")
    bad = np.flatnonzero(~(np.abs(values) <= MAX_PRICE))
    if len(bad):
        raise InputError(
            f"bid {bad[0]} has the price {values[bad[0]]}; a price must be a number "
            f"no larger than {MAX_PRICE:g}"
        )
    return values


def whole_numbers(values: ArrayLike, what: str, limit: int) -> NDArray[Any]:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a flat list of whole numbers")
    if array.size and not 0 <= array.min() <= array.max() < limit:
        raise InputError(f"{what} must be from 0 to {limit - 1:,}")
    return array


def checked_quantities(quantities: ArrayLike | None, n_edges: int) -> Longs | None:
    if quantities is None:
        return None
    try:
        values = np.asarray(quantities)
    except ValueError:  # Lists of different depths.
        values = np.empty((0, 0))
    if values.shape != (n_edges,):
        raise InputError("quantities must have one number for each good of each bid")
    if n_edges and values.dtype.kind not in "iufb":
        raise InputError(f"a quantity must be a whole number from 1 to {MAX_UNITS:,}")
    values = values.astype(np.float64)
    for bad in values[~((values >= 1) & (values <= MAX_UNITS) & (values == np.rint(values)))][:1]:
        raise InputError(f"a quantity must be a whole number from 1 to {MAX_UNITS:,}, not {bad:g}")
    return values.astype(np.int64)


def sorted_bundles(
    starts: Longs, goods: Ints, quantities: Longs | None
) -> tuple[Longs, Ints, Longs | None]:
    """Sort each bundle, and merge repeats. Most files have nothing to put right."""
    rising = np.ones(len(goods) + 1, np.bool_)
    np.greater(goods[1:], goods[:-1], out=rising[1 : len(goods)])
    rising[starts] = True
    if rising.all():
        return starts, goods, quantities
    n_bids = len(starts) - 1
    keys = np.repeat(np.arange(n_bids) << 32, np.diff(starts)) | goods
    if quantities is None:
        keys.sort()
        keys = keys[np.append(True, keys[1:] != keys[:-1])]
    else:
        keys, places = np.unique(keys, return_inverse=True)
        quantities = np.bincount(places, quantities).astype(np.int64)
    sizes = np.bincount(keys >> 32, minlength=n_bids)
    return offsets(sizes), (keys & 0xFFFFFFFF).astype(np.int32), quantities


def _numbering(names: Iterable[Hashable] = ()) -> dict[Any, int]:
    """Looking a new name up gives it the next number."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return collections.defaultdict(itertools.count(len(numbers)).__next__, numbers)


def named_arguments(bids: Iterable[NamedBid], declared: Iterable[Hashable] = ()) -> dict[str, Any]:
    """The arguments of `Auction`, but for the prices. The `declared` goods are numbered first."""
    good_ids, dummy_ids, bidder_ids = _numbering(declared), _numbering(), _numbering()
    edges: list[int] = []  # Dummies count down from -1 until all goods are known.
    starts, bidders, units_at = [0], [], {}
    for index, (goods, units, bidder, dummies) in enumerate(bids):
        if units:
            if len(units) != len(goods):
                raise InputError(f"bid {index} must have one quantity for each of its goods")
            units_at[len(edges)] = units
        edges += map(good_ids.__getitem__, goods)
        if dummies:
            edges += [~dummy_ids[dummy] for dummy in dummies]
        starts.append(len(edges))
        bidders.append(bidder_ids[(False, index) if bidder is None else (True, bidder)])
    quantities = [1] * len(edges) if units_at else []
    for first, units in units_at.items():
        quantities[first : first + len(units)] = units
    numbers = np.array(edges, np.int64)
    return {
        "starts": starts,
        "goods": np.where(numbers < 0, len(good_ids) + ~numbers, numbers),
        "n_goods": len(good_ids),
        "bidders": bidders,
        "bidder_names": [name for _, name in bidder_ids],
        "good_names": list(good_ids),
        "quantities": quantities or None,
    }


def bids_of_lists(
    prices: Iterable[float],
    bundles: Iterable[Iterable[Hashable]],
    bidders: Iterable[Hashable] | None,
    groups: Iterable[Hashable] | None,
) -> list[Bid]:
    listed = list(prices)
    columns = [
        _one_each(what, values, len(listed))
        for what, values in (("bundles", bundles), ("bidders", bidders), ("groups", groups))
    ]
    for index, bundle in enumerate(columns[0]):
        if isinstance(bundle, str | bytes) or not isinstance(bundle, Iterable):
            raise InputError(f"bundle {index} must be a list of goods, not {bundle!r:.40}")
    return [Bid(*fields) for fields in zip(listed, *columns, strict=True)]


def _one_each(what: str, values: Iterable[Any] | None, n_bids: int) -> list[Any]:
    listed = [None] * n_bids if values is None else list(values)
    if len(listed) != n_bids:
        raise InputError(f"{len(listed)} {what} were given for {n_bids} prices")
    return listed


def matrix_arguments(
    prices: ArrayLike,
    matrix: Any,
    bidders: Iterable[Hashable] | None,
    good_names: Sequence[Hashable] | None,
) -> dict[str, Any]:
    """The arguments of `Auction`."""
    import scipy.sparse

    try:
        is_sparse: bool = scipy.sparse.issparse(matrix)
        source: Any = matrix if is_sparse else np.asarray(matrix, np.float64)
        n_bids, n_goods = source.shape
    except (TypeError, ValueError):
        raise InputError("the matrix must be a table of numbers, a row for each bid") from None
    if n_bids > MAX_BIDS or n_goods > MAX_GOODS:
        raise InputError(f"the matrix passes the limit of {MAX_BIDS:,} bids or {MAX_GOODS:,} goods")
    if n_bids != np.size(prices):
        raise InputError(
            f"the matrix has {n_bids} rows for {np.size(prices)} prices; it needs a row for each "
            f"bid{', so transpose it' if n_goods == np.size(prices) else ''}"
        )
    rows = scipy.sparse.csr_array(source, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    for edge in np.flatnonzero(~((rows.data >= 1) & (rows.data == np.rint(rows.data))))[:1]:
        bid = np.searchsorted(rows.indptr, edge, side="right") - 1
        raise InputError(
            f"bid {bid} asks for {rows.data[edge]} of good {rows.indices[edge]}; the matrix must "
            "hold whole numbers of units, 0 or more"
        )
    ids, numbers = _numbering(), None
    if bidders is not None:
        numbers = [ids[name] for name in _one_each("bidders", bidders, n_bids)]
    return {
        "prices": prices,
        "starts": rows.indptr,
        "goods": rows.indices,
        "n_goods": n_goods,
        "bidders": numbers,
        "bidder_names": None if bidders is None else list(ids),
        "good_names": good_names,
        "quantities": rows.data,
    }
