"""Flattens the JSON that nests: bids under their bidders, and goods that are objects."""

from collections.abc import Hashable
from typing import Any

from bidboard.market.errors import unknown
from bidboard.market.files.json.document import Document, Object
from bidboard.market.files.words.spelling import spelling
from bidboard.market.files.words.titles import read_title

BIDS_KEYS = ("bids", "offers")
_COUNTS = ("quantity", "supply")


def bids_with_bidders(document: Document, top: Object, title: str) -> list[Object]:
    """The bids at the top and under each bidder, each with what is said of its bidder.

    `title` is what the file calls them: suppliers make it a tender.
    """
    is_by_name = isinstance(top.get("bids"), Object) and "bidders" not in top
    if not is_by_name and "bidders" not in top:
        return document.objects(top, "bids")
    bids, facts = [], dict[Hashable, dict[str, Any]]()
    for entry in _entries(document, top, "bids" if is_by_name else "bidders", "bids"):
        fields = document.fields(entry)
        key = _naming_key(document, fields, "bidder")
        name = document.name_in(fields, key, fields.pop(key))
        called = key if read_title(key).meaning == "bidder" else title
        for listing in [key for key in BIDS_KEYS if key in fields]:
            bids += [_with(document, x, {called: name}) for x in document.objects(fields, listing)]
            del fields[listing]
        if spelling(name) in facts:
            raise document.error(fields, f"the bidder {name!r:.40} is listed twice")
        facts[spelling(name)] = {k: v for k, v in fields.items() if read_title(k).meaning != "id"}
    if not is_by_name and ("bids" in top or not bids):
        bids += document.objects(top, "bids")
    for at, bid in enumerate(bids if any(facts.values()) else ()):
        key = _naming_key(document, bid, "bidder")
        if (said := facts.get(spelling(document.name_in(bid, key, bid[key])))) is None:
            raise document.error(bid, f"the bidder {bid[key]!r:.40} is not among the 'bidders'")
        bids[at] = _with(document, bid, said)
    return bids


def declared_goods(document: Document, top: Object) -> tuple[list[Hashable], dict[str, Any]]:
    """The goods at the top, and the rules that they state."""
    goods, rules = [], dict[str, Any]()
    for entry in _entries(document, top, "goods", "supply"):
        name, stated = _good(document, entry, (*_COUNTS, "reserve"))
        goods.append(name)
        for meaning, value in stated.items():
            rules.setdefault("supply" if meaning in _COUNTS else "reserves", {})[str(name)] = value
    return goods, rules


def counted_goods(document: Document, entries: list[Object]) -> Object:
    """A bid's `[{"name": "seat", "quantity": 2}]` as `{"seat": 2}`."""
    counted = Object()
    for entry in entries:
        name, stated = _good(document, entry, ("quantity",))
        if str(name) in counted:
            raise document.error(entry, f"the bid names {name!r:.40} twice; give one 'quantity'")
        counted[str(name)] = stated.get("quantity", 1)
    return counted


def _entries(document: Document, top: Object, key: str, plain: str) -> list[Object]:
    """A list of names or objects, or an object by names. `plain` is what a bare value there gives."""
    if not isinstance(by_name := top[key], Object):
        listed = document.listed(top, key)
        return [x if isinstance(x, Object) else document.like(top, {"name": x}) for x in listed]
    return [
        _with(
            document, x if isinstance(x, Object) else document.like(top, {plain: x}), {"id": name}
        )
        for name, x in by_name.items()
    ]


def _good(
    document: Document, entry: Object, meanings: tuple[str, ...]
) -> tuple[Hashable, dict[str, Any]]:
    naming, stated = _naming_key(document, entry, "goods"), dict[str, Any]()
    for key, value in entry.items():
        title = read_title(key)
        if title.meaning in meanings:
            stated |= {} if value is None else {title.meaning: value}
        elif (
            key != naming and title.meaning not in ("name", "id", "notes") and not title.is_harmless
        ):
            raise document.error(entry, str(unknown("key", key[:40], ("name", *meanings))))
    return document.name_in(entry, "goods", entry[naming]), stated


def _naming_key(document: Document, entry: Object, kind: str) -> str:
    by_meaning = {read_title(key).meaning: key for key in reversed(entry)}
    if (key := by_meaning.get(kind) or by_meaning.get("id") or by_meaning.get("name")) is None:
        raise document.error(entry, "'name' is missing")
    return key


def _with(document: Document, entry: Object, more: dict[str, Any]) -> Object:
    for key in (key for key in more if entry.get(key, more[key]) != more[key]):
        raise document.error(entry, f"{key!r} is {more[key]!r:.40} further out; give it only once")
    return document.like(entry, more | entry)
