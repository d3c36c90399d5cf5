"""Writes an auction as CSV or JSON, which keep its names and rules and read back the same."""

import codecs
import contextlib
import json
import math
import warnings
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.bids.rule_table import BIDDER_LIMITS, GOOD_LIMITS, RULES
from bidboard.market.errors import InputError
from bidboard.market.files.delimited import GUARDED_TITLE, OWN_EXTRAS, OWN_WORD, parse_csv
from bidboard.market.files.json.auctions import FORMAT, VERSIONS
from bidboard.market.files.table.grid import tidy
from bidboard.market.files.table.statuses import MAY_NOT, MUST
from bidboard.market.files.words.apostrophes import guarded
from bidboard.market.files.words.spelling import plain_name
from bidboard.market.files.writers.rows import csv_text


def _limits_by_name(auction: Auction, rule: str) -> dict[Any, float]:
    """The stated limits of goods, or of the bidders who bid."""
    if (limits := getattr(auction.rules, rule)) is None:
        return {}
    what, counts = RULES[rule].scope, RULES[rule].kind == "count"
    named = auction.good_names if what == "good" else auction.bidder_names
    numbers = range(len(named)) if what == "good" else np.unique(auction.bidders).tolist()
    names = [plain_name(named[number]) for number in numbers]
    if len(set(map(str, names))) < len(names):
        raise InputError(f"two {what}s would have the same name, so {rule} cannot be written")
    return {
        name: int(limit) if counts else limit
        for name, limit in zip(names, limits[numbers].tolist(), strict=True)
        if not math.isnan(limit)
    }


def _records(auction: Auction) -> Iterator[dict[str, Any]]:
    """Each bid under the user's names, with the `group` or the `dummies` that keep its XOR."""
    by_group, rules = _has_plain_groups(auction), auction.rules
    statuses = dict.fromkeys(rules.must_win.tolist(), MUST)
    for index in rules.may_not_win.tolist():
        if statuses.setdefault(index, MAY_NOT) == MUST:
            raise InputError(f"bid {index} must win, and may not; no file can say both")
    for index, bid in enumerate(auction):
        record: dict[str, Any] = {
            "bidder": plain_name(bid.bidder),
            "price": bid.price,
            "goods": [plain_name(good) for good in bid.goods],
        }
        if dummies := (auction.bundle(index)[len(bid.goods) :] - auction.n_goods).tolist():
            record |= {"group": dummies[0]} if by_group else {"dummies": dummies}
        if bid.quantities:
            record["quantity"] = bid.quantities
        if index in statuses:
            record["status"] = statuses[index]
        if rules.bid_reserves is not None and not math.isnan(rules.bid_reserves[index]):
            record["bid_reserve"] = float(rules.bid_reserves[index])
        yield record


def _has_plain_groups(auction: Auction) -> bool:
    """Whether each dummy is one bidder's, and is the only one of a bid that has real goods too."""
    sizes = np.diff(auction.starts)
    is_dummy = auction.goods >= auction.n_goods
    bids = np.repeat(np.arange(len(auction)), sizes)[is_dummy]
    dummies, bidders = auction.goods[is_dummy] - auction.n_goods, auction.bidders[bids]
    owner = np.zeros(auction.n_dummies, np.int32)
    owner[dummies] = bidders
    return bool(
        np.diff(bids).all() and (sizes[bids] > 1).all() and (owner[dummies] == bidders).all()
    )


def format_csv(auction: Auction) -> bytes:
    """If a name would be read as a package or as another name, every list is closed."""
    text = _formatted(auction, closed=False)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        read = parse_csv("", text.removeprefix(codecs.BOM_UTF8), {})
        if read is not None and _outline(read) == _outline(auction):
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
    limits = {rule.title: _limits_by_name(auction, name) for name, rule in BIDDER_LIMITS.items()}
    rows = _catalogue(auction)
    for record in _records(auction):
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
        for good, limit in _limits_by_name(auction, name).items():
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
        top[rule] = {str(name): limit for name, limit in _limits_by_name(auction, rule).items()}
    dumps = json.JSONEncoder(ensure_ascii=False).encode
    head = f'{{"format": "{FORMAT}", "version": {VERSIONS[has_keys]},\n'
    head += "".join(f' "{key}": {dumps(top[key])},\n' for key in top if top[key] or key == "goods")
    bids = ",".join(f"\n  {dumps(_with_units(record))}" for record in _records(auction))
    return f'{head} "bids": [{bids}\n ]}}\n'.encode(errors="backslashreplace")


def _with_units(record: dict[str, Any]) -> dict[str, Any]:
    if "quantity" in record:
        record["goods"] = dict(zip(map(str, record["goods"]), record.pop("quantity"), strict=True))
    return record
