"""Writes an auction as CSV or JSON, which keep its names and rules and read back the same."""

import codecs
import contextlib
import json
import warnings
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.errors import InputError
from bidboard.market.files.delimited import GUARDED_TITLE, OWN_EXTRAS, OWN_WORD, parse_csv
from bidboard.market.files.json.auctions import FORMAT, VERSIONS
from bidboard.market.files.table.grid import tidy
from bidboard.market.files.words.apostrophes import guarded
from bidboard.market.files.writers.records import limits_by_name, plain_name, records
from bidboard.market.files.writers.rows import csv_text
from bidboard.market.rule_table import BIDDER_LIMITS, GOOD_LIMITS


def format_csv(auction: Auction) -> bytes:
    """If a name would be read as a package or as another name, every list is closed."""
    text = _formatted(auction, closed=False)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        if _outline(parse_csv("", text.removeprefix(codecs.BOM_UTF8), {})) == _outline(auction):
            return text
    return _formatted(auction, closed=True)


def _outline(auction: Auction) -> tuple[object, ...]:
    """What would change with another reading of the names."""
    goods = np.unique(auction.goods[auction.goods < auction.n_goods]).tolist()
    return (
        {str(auction.good_names[good]) for good in goods},
        len(np.unique(auction.bidders)),
        auction.starts.tobytes(),
        auction.quantities is None,
        {row["goods"] for row in _catalogue(auction)},
    )


def _formatted(auction: Auction, *, closed: bool) -> bytes:
    price = "total " * (auction.quantities is not None) + (
        "cost" if auction.rules.tender else "price"
    )
    names = _checked("good", auction.good_names) + _checked("bidder", auction.bidder_names)
    limits = {rule.title: limits_by_name(auction, name) for name, rule in BIDDER_LIMITS.items()}
    rows = _catalogue(auction)
    for record in records(auction):
        row = {key.replace("_", " "): value for key, value in record.items()}
        row |= {title: by[row["bidder"]] for title, by in limits.items() if row["bidder"] in by}
        row |= {price: row["price"], "goods": _listed(row["goods"])}
        row |= {key: ";".join(map(str, row[key])) for key in ("quantity", "dummies") if key in row}
        rows.append(row)
    for row in rows if closed else ():
        row["goods"] = row["goods"].removesuffix(";") + ";"
    used = set().union(*rows)
    text = csv_text(
        ["bidder", price, "goods", *(title for title in OWN_EXTRAS if title in used)], rows
    )
    has_guards_within = any(tidy(guarded(name)) != name for name in names)
    return text.replace(b"bidder", GUARDED_TITLE, 1) if has_guards_within else text


def _catalogue(auction: Auction) -> list[dict[str, Any]]:
    """A row for each good that has a supply or a reserve, or that a tender wants in vain."""
    rows: dict[Any, dict[str, Any]] = {}
    if auction.rules.tender:
        for good in np.setdiff1d(np.arange(auction.n_goods), auction.goods).tolist():
            rows[plain_name(auction.good_names[good])] = {"supply": 1}
    for name, rule in GOOD_LIMITS.items():
        for good, limit in limits_by_name(auction, name).items():
            rows.setdefault(good, {})[rule.title] = limit
    return [{"goods": _listed([good]), **row} for good, row in rows.items()]


def _listed(goods: list[Any]) -> str:
    """A closing semicolon shows that spaces, commas and brackets are part of the names."""
    names = [str(good) for good in goods]
    is_open = len(names) == 1 and not OWN_WORD.fullmatch(names[0])
    return ";".join(names) + ";" * (is_open or "".join(names[:1]).startswith(tuple("[{(")))


def _checked(what: str, names: Iterable[Hashable]) -> list[str]:
    """The names as text. One that would read back as another is refused."""
    written: dict[str, object] = {}
    for name in map(plain_name, names):
        text = str(name)
        is_kept = text and tidy(text) == text
        is_listable = "\r" not in text and (what != "good" or ";" not in text)
        if not (is_kept and is_listable) or written.setdefault(text, name) != name:
            raise InputError(f"CSV cannot list the {what} {name!r:.40}; write JSON instead")
    return list(written)


def format_json(auction: Auction) -> bytes:
    """One bid to a line."""
    goods = [plain_name(good) for good in auction.good_names]
    has_keys = bool(auction.rules.stated()) or auction.quantities is not None
    if len(set(map(str, goods) if has_keys else goods)) < len(goods):
        raise InputError("two goods would have the same name in JSON")
    top: dict[str, Any] = {"goods": goods, "tender": auction.rules.tender}
    for rule in GOOD_LIMITS | BIDDER_LIMITS:
        top[rule] = {str(name): limit for name, limit in limits_by_name(auction, rule).items()}
    dumps = json.JSONEncoder(ensure_ascii=False).encode
    head = f'{{"format": "{FORMAT}", "version": {VERSIONS[has_keys]},\n'
    head += "".join(f' "{key}": {dumps(top[key])},\n' for key in top if top[key] or key == "goods")
    bids = ",".join(f"\n  {dumps(_with_units(record))}" for record in records(auction))
    return f'{head} "bids": [{bids}\n ]}}\n'.encode(errors="backslashreplace")


def _with_units(record: dict[str, Any]) -> dict[str, Any]:
    if "quantity" in record:
        record["goods"] = dict(zip(map(str, record["goods"]), record.pop("quantity"), strict=True))
    return record
