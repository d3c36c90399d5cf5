"""How much a file may hold. The limits on bids and goods are the auction's own."""

import re

import numpy as np

from bidboard.market.errors import InputError

MIB = 1 << 20
MAX_BYTES = 1024 * MIB
MAX_TABLE_BYTES = 256 * MIB  # CSV, JSON and xlsx, whose cells become Python objects.
MAX_SETTINGS_BYTES = MIB
MAX_NESTING = 32
MAX_RATIO = 100  # Real auctions pack 3 to 30 times smaller; a run of one byte, 1,000 times.
ANY_RATIO_BYTES = 8 * MIB

_JSON_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def check_size(name: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(f"{name}: it holds more than the limit of {most // MIB:,} MiB")


def check_unpacked(name: str, size: int, packed: int, most: int) -> None:
    check_size(name, size, most)
    if size > max(ANY_RATIO_BYTES, MAX_RATIO * packed):
        raise InputError(
            f"{name}: it unpacks to more than the limit of {MAX_RATIO} times its size; "
            "if it is sound, save it as plain text"
        )


def check_json_nesting(name: str, text: bytes) -> None:
    brackets = _JSON_STRING.sub(b"", text).translate(None, _NOT_BRACKETS)
    depth = 0
    for start in range(0, len(brackets), MIB):
        block = np.frombuffer(brackets[start : start + MIB], np.uint8)
        depths = depth + np.cumsum(np.where(np.isin(block, list(b"[{")), 1, -1))
        if depths.max() > MAX_NESTING:
            raise too_deep(name)
        depth = int(depths[-1])


def too_deep(name: str) -> InputError:
    return InputError(f"{name}: it is nested too deeply; the limit is {MAX_NESTING} levels")
