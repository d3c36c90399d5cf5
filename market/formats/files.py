"""Reads an auction in whichever format its content shows, and writes one."""

import os
from typing import TypeAlias

from bidboard.market.auction import Auction
from bidboard.market.errors import InputError
from bidboard.market.formats.cats import body_start, is_cats, parse_cats
from bidboard.market.formats.cats_writer import format_cats
from bidboard.market.formats.lau_goh import is_lau_goh, parse_lau_goh
from bidboard.market.formats.sheet import line_at
from bidboard.market.formats.text import read_text, write_text

Source: TypeAlias = str | os.PathLike[str]

_READERS = ((is_cats, parse_cats), (is_lau_goh, parse_lau_goh))


def read(path: Source, *, xor: bool = False) -> Auction:
    """Read a CATS or Lau-Goh file, gzipped or not. With `xor`, each bidder wins at most one bid."""
    name, text = os.fspath(path), read_text(path)
    for recognises, parse in _READERS:
        if recognises(text):
            auction = parse(name, text)
            return auction.with_xor() if xor else auction
    start = body_start(text)
    if start == len(text):
        raise InputError(f"{name}: the file is empty")
    found = text[start : start + 40].partition(b"\n")[0].decode(errors="replace")
    cause = f"expected a CATS or Lau-Goh auction, but it starts with {found!r}"
    raise InputError(f"{name}:{line_at(text, start)}: {cause}")


def write(auction: Auction, path: Source) -> None:
    """Write a CATS file, gzipped if the name ends in .gz."""
    write_text(path, format_cats(auction))


def as_auction(source: Auction | Source, *, xor: bool = False) -> Auction:
    if isinstance(source, Auction):
        return source.with_xor() if xor else source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an Auction or the path of a file, not {type(source).__name__}")
    return read(source, xor=xor)
