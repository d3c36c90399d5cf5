"""Auctions in JSON: our own, and the Spectrum Auction Test Suite's, where bidders bid XOR."""

import re
from typing import Any, cast

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.bids.rule_table import LIMITS, RULE_OF_COLUMN, RULES
from bidboard.market.bids.rules import RuleOptions
from bidboard.market.errors import InputError, unknown
from bidboard.market.files.json.document import Document, Object
from bidboard.market.files.json.rows import auction_of
from bidboard.market.files.json.shapes import BIDS_KEYS, bids_with_bidders, declared_goods
from bidboard.market.files.words.titles import bare_title, read_title

FORMAT = "bidboard-auction"
VERSIONS = (1, 2)  # The second has quantities and rules, which a reader of the first must refuse.

_START = re.compile(rb'\s*(?:\{\s*(?:["}]|\Z)|\[\s*(?:[\[{\]]|\Z))')
_NUMBER = re.compile(r"[0-9]{1,30}(\.[0-9]{1,30})?")
_TOP_KEYS = ("format", "version", "title", "goods", "bidders", "bids", *RULES)
_BY_BARE_KEY = {bare_title(key): key for key in _TOP_KEYS} | dict.fromkeys(BIDS_KEYS, "bids")
_REMARKS = ("name", "description", "note", "notes", "comment", "currency", "date")
_BY_MEANING = {"goods": "goods", "bidder": "bidders"}
_BY_MEANING |= {meaning: RULE_OF_COLUMN[meaning] for meaning in ("supply", "reserve", "budget")}


def is_json(text: bytes) -> bool:
    return bool(_START.match(text))


def parse_json(name: str, text: bytes, options: ReadOptions) -> Auction:
    document = Document(name, text)
    if isinstance(root := document.root, Object):
        if "bidder" in document.fields(root):
            return _by_bidder(document, [root], options)
        return _own(document, root, options)
    if not all(isinstance(item, Object) for item in root):
        raise InputError(f"{name}:1: the list must hold bids or bidders, as objects")
    first = document.fields(root[0]).keys() if root else set()
    if "bids" in first:
        return _by_bidder(document, root, options)
    is_named = any(read_title(key).meaning in ("bidder", "name") for key in first)
    if "value" in first and first & {"licenses", "quantities"} and not is_named:
        return _sats(document, [document.like(root[0], {"bids": root})], options)  # One bidder's.
    return auction_of(document, root, options)


def _by_bidder(document: Document, bidders: list[Object], options: ReadOptions) -> Auction:
    """Only SATS's own keys say that a bidder wins at most one bid."""
    listed = (document.fields(bidder).get("bids") for bidder in bidders)
    first = next((bids[0] for bids in listed if isinstance(bids, list) and bids), None)
    if isinstance(first, Object) and not document.fields(first).keys() & {"licenses", "quantities"}:
        return _own(document, document.like(bidders[0], {"bidders": bidders}), options)
    return _sats(document, bidders, options)


def _own(document: Document, root: Object, options: ReadOptions) -> Auction:
    fields = document.fields(root)
    if (written := fields.get("format", FORMAT)) != FORMAT:
        raise document.error(root, f"the format is {written!r:.40}, not {FORMAT!r}")
    if (version := fields.get("version", 1)) not in (*VERSIONS, *map(str, VERSIONS)):
        cause = f"this is of version {version!r:.40}, and bidboard reads versions 1 and 2"
        raise document.error(root, cause)
    top = _top(document, fields)
    title = next((key for key in fields if read_title(key).meaning == "bidder"), "bidder")
    bids = bids_with_bidders(document, top, title)
    goods, rules = declared_goods(document, top) if "goods" in top else (None, {})
    for rule in (rule for rule in RULES if top.get(rule) is not None):
        if rules.setdefault(rule, top[rule]) != top[rule]:
            raise document.error(root, f"{rule!r} contradicts the 'goods'; give it only once")
    rules |= {rule: _as_numbers(rules[rule]) for rule in rules.keys() & LIMITS.keys()}
    options = options.copy()
    if options.get("tender") is None and isinstance(rules.get("tender"), bool):
        options["tender"] = rules["tender"]
    if "format" in top and "goods" in top:  # As bidboard writes it.
        options["exact_names"] = True
    auction = auction_of(document, bids, options, goods, rules.get("supply"))
    try:
        return _under_rules(auction, rules)
    except InputError as error:
        raise document.error(root, str(error)) from None


def _top(document: Document, fields: Object) -> Object:
    top = document.like(fields, {})
    for key, value in fields.items():
        known = _BY_BARE_KEY.get(bare_title(key)) or _BY_MEANING.get(str(read_title(key).meaning))
        if known is None and bare_title(key) not in _REMARKS:
            raise document.error(fields, str(unknown("key", key[:40], _TOP_KEYS)))
        if known in top:
            raise document.error(fields, f"two keys give the {known}")
        top[known or key] = value
    return top


def _as_numbers(limits: Any) -> Any:
    """A limit may be written as text, as a price may."""
    if isinstance(limits, dict):
        return {name: _as_numbers(limit) for name, limit in limits.items()}
    if isinstance(limits, list):
        return [_as_numbers(limit) for limit in limits]
    return float(limits) if isinstance(limits, str) and _NUMBER.fullmatch(limits) else limits


def _under_rules(auction: Auction, rules: dict[str, Any]) -> Auction:
    """The rules at the top, which must not contradict those in the bids."""
    amended = auction.with_rules(**cast(RuleOptions, rules))
    for rule in rules.keys() & LIMITS.keys():
        old, new = getattr(auction.rules, rule), getattr(amended.rules, rule)
        if old is not None and (new is None or (old != new)[~np.isnan(old)].any()):
            raise InputError(f"{rule!r} contradicts what the bids say of it; give it only once")
    for bid in np.intersect1d(amended.rules.must_win, amended.rules.may_not_win)[:1]:
        raise InputError(f"bid {bid} must win, and may not")
    return amended


def _sats(document: Document, bidders: list[Object], options: ReadOptions) -> Auction:
    bids = []
    for position, entry in enumerate(map(document.fields, bidders)):
        if (bidder := entry.get("bidder", position)) is None:
            raise document.error(entry, "the bidder has no name")
        for bid in map(document.fields, document.objects(entry, "bids")):
            if "quantities" in bid:
                cause = (
                    'bids for several units in SATS\'s form are not read; write "goods": {"A": 2}'
                )
                raise document.error(bid, cause)
            for key in (key for key in (*entry, *bid) if read_title(key).looks_like_a_rule):
                raise document.error(
                    bid, f"{key!r:.40} looks like a rule, and a SATS file has none"
                )
            goods = document.listed(bid, "licenses")
            fields = {"bidder": bidder, "value": bid.get("value"), "licenses": goods, "group": 0}
            bids.append(document.like(bid, fields))
    return auction_of(document, bids, {**options, "exact_names": True})
