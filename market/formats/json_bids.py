"""Auctions in JSON: our own, and the Spectrum Auction Test Suite's, where bidders bid XOR."""

import json
import re
from collections.abc import Hashable
from typing import Any

from bidboard.market.auction import Auction
from bidboard.market.bids.named import NamedBids
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError, unknown
from bidboard.market.formats.encoding import decode
from bidboard.market.formats.limits import MAX_TABLE_BYTES, check_json_nesting, check_size
from bidboard.market.formats.records import plain_name, records

FORMAT = "bidboard-auction"
VERSION = 1

_START = re.compile(rb'\s*(?:\{\s*(?:["}]|\Z)|\[\s*(?:[\[{\]]|\Z))')
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}]')
_SURROGATE = re.compile("[\ud800-\udfff]")
_BID_KEYS = ("bidder", "price", "goods", "group", "dummies")


class _Object(dict[str, Any]):
    """`ordinal` counts the objects that closed before it, from which its line can be found."""

    __slots__ = ("ordinal",)
    ordinal: int


def is_json(text: bytes) -> bool:
    return bool(_START.match(text))


def parse_json(name: str, text: bytes, options: ReadOptions) -> Auction:
    check_size(name, len(text), MAX_TABLE_BYTES)
    check_json_nesting(name, text)
    reader = _Reader(name, decode(name, text, "give its encoding with --encoding"))
    return reader.bids().into(Auction, options.get("decimal"))


class _Reader:
    def __init__(self, name: str, text: str) -> None:
        self._name, self._text, self._n_objects = name, text, 0

    def bids(self) -> NamedBids:
        try:
            document = json.loads(self._text, object_pairs_hook=self._object)
        except InputError:
            raise
        except json.JSONDecodeError as error:
            if error.msg == "Extra data" and "bidboard-recording" in self._text[:40]:
                raise InputError(f"{self._name}:1: this is a recording, not an auction") from None
            is_cut = error.pos >= len(self._text.rstrip()) or "Unterminated" in error.msg
            cause = "it ends too soon; is the file cut off?" if is_cut else error.msg
            place = f"{self._name}:{error.lineno}"
            raise InputError(f"{place}: bad JSON at column {error.colno}: {cause}") from None
        except ValueError:
            raise InputError(f"{self._name}: a number has thousands of digits") from None
        if isinstance(document, _Object):
            return self._sats([document]) if "bidder" in document else self._own(document)
        if not all(isinstance(item, _Object) for item in document):
            raise InputError(f"{self._name}:1: the list must hold bids or bidders, as objects")
        if document and "bids" in document[0]:
            return self._sats(document)
        bids = NamedBids(self._name, self._locate)
        is_sats = bool(document) and "value" in document[0]  # One bidder's file.
        for bid in document:
            if is_sats:
                self._add_sats(bids, bid, 0)
            else:
                self._add_own(bids, bid, None)
        return bids

    def _own(self, document: _Object) -> NamedBids:
        if (written := document.get("format", FORMAT)) != FORMAT:
            raise self._error(document, f"the format is {written!r:.40}, not {FORMAT!r}")
        if (version := document.get("version", VERSION)) not in (VERSION, str(VERSION)):
            cause = f"this is of version {version!r:.40}, and bidboard reads version {VERSION}"
            raise self._error(document, cause)
        listed = self._objects(document, "bids")
        self._check_keys(document, ("format", "version", "title", "goods", "bids"))
        goods = self._names(document, "goods") if "goods" in document else None
        bids = NamedBids(self._name, self._locate, goods or ())
        declared = None if goods is None else set(goods)
        for bid in listed:
            self._add_own(bids, bid, declared)
        return bids

    def _add_own(self, bids: NamedBids, bid: _Object, declared: set[Hashable] | None) -> None:
        self._check_keys(bid, _BID_KEYS)
        goods = self._names(bid, "goods")
        if declared is not None and not declared.issuperset(goods):
            stray = next(good for good in goods if good not in declared)
            raise self._error(bid, f"the good {stray!r:.40} is not among the auction's 'goods'")
        dummies = self._names(bid, "dummies") if "dummies" in bid else ()
        bidder, group = self._optional(bid, "bidder"), self._optional(bid, "group")
        bids.add(bid.ordinal, bid.get("price"), goods, bidder, group, dummies)

    def _sats(self, bidders: list[_Object]) -> NamedBids:
        bids = NamedBids(self._name, self._locate)
        for position, entry in enumerate(bidders):
            bidder = self._optional(entry, "bidder") if "bidder" in entry else position
            if bidder is None:
                raise self._error(entry, "the bidder has no name")
            for bid in self._objects(entry, "bids"):
                self._add_sats(bids, bid, bidder)
        return bids

    def _add_sats(self, bids: NamedBids, bid: _Object, bidder: Hashable) -> None:
        if "quantities" in bid:
            raise self._error(bid, "this bids for several units of a good; bidboard sells one")
        bids.add(bid.ordinal, bid.get("value"), self._names(bid, "licenses"), bidder, group=0)

    def _object(self, pairs: list[tuple[str, Any]]) -> _Object:
        made = _Object({key.strip().lower(): value for key, value in pairs})
        made.ordinal, self._n_objects = self._n_objects, self._n_objects + 1
        if len(made) < len(pairs):
            raise self._error(made, "the object has a key twice")
        return made

    def _check_keys(self, entry: _Object, known: tuple[str, ...]) -> None:
        for key in entry:
            if key not in known:
                raise self._error(entry, str(unknown("key", key[:40], known)))

    def _list(self, entry: _Object, key: str) -> list[Any]:
        if not isinstance(value := entry.get(key), list):
            raise self._error(
                entry, f"{key!r} {'must be a list' if key in entry else 'is missing'}"
            )
        return value

    def _objects(self, entry: _Object, key: str) -> list[_Object]:
        if not all(isinstance(item, _Object) for item in self._list(entry, key)):
            raise self._error(entry, f"{key!r} must hold objects")
        return self._list(entry, key)

    def _names(self, entry: _Object, key: str) -> list[Hashable]:
        return [self._as_name(entry, key, value) for value in self._list(entry, key)]

    def _optional(self, entry: _Object, key: str) -> Hashable:
        return None if entry.get(key) is None else self._as_name(entry, key, entry[key])

    def _as_name(self, entry: _Object, key: str, value: object) -> Hashable:
        if type(value) is int or (isinstance(value, str) and not _SURROGATE.search(value)):
            return value
        if isinstance(value, float) and value - value == 0:
            return int(value) if value.is_integer() else value
        raise self._error(entry, f"a name in {key!r} must be text or a number, not {value!r:.40}")

    def _error(self, entry: _Object, cause: str) -> InputError:
        return InputError(f"{self._locate(entry.ordinal)}: {cause}")

    def _locate(self, ordinal: int) -> str:
        opened, start = [], 0
        for token in _TOKEN.finditer(self._text):
            if token[0] == "{":
                opened.append(token.start())
            elif token[0] == "}":
                start = opened.pop()
                if (ordinal := ordinal - 1) < 0:
                    break
        line = self._text.count("\n", 0, start) + 1
        return f"{self._name}:{line}"


def format_json(auction: Auction) -> bytes:
    """One bid to a line."""
    goods = [plain_name(good) for good in auction.good_names]
    if len(set(goods)) < len(goods):
        raise InputError("two goods would have the same name in JSON")
    dumps = json.JSONEncoder(ensure_ascii=False).encode
    head = f'{{"format": "{FORMAT}", "version": {VERSION},\n "goods": {dumps(goods)},\n "bids": ['
    bids = ",".join(f"\n  {dumps(record)}" for record in records(auction))
    return f"{head}{bids}\n ]}}\n".encode(errors="backslashreplace")
