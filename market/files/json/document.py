"""A JSON file, parsed so that an error can name the line of any of its objects."""

import json
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from bidboard.market.errors import InputError
from bidboard.market.files.disk import (
    MAX_NESTING,
    MAX_TABLE_BYTES,
    MIB,
    check_size,
    decode,
    too_deep,
)

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}]')
_SURROGATE = re.compile("[\ud800-\udfff]")
_JSON_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class Object(dict[str, Any]):
    """A JSON object. `ordinal` counts those that closed before it, from which its line is found."""

    __slots__ = ("ordinal",)
    ordinal: int


class Document:
    """A parsed JSON file, whose value is `root`."""

    def __init__(self, name: str, data: bytes) -> None:
        check_size(name, len(data), MAX_TABLE_BYTES)
        _check_nesting(name, data)
        text = decode(name, data)
        self.name, self._text, self._n_objects = name, text, 0
        try:
            self.root = json.loads(text, object_pairs_hook=self._object)
        except InputError:
            raise
        except json.JSONDecodeError as error:
            if error.msg == "Extra data" and "bidboard-recording" in text[:40]:
                raise InputError(f"{name}:1: this is a recording, not an auction") from None
            is_cut = error.pos >= len(text.rstrip()) or "Unterminated" in error.msg
            cause = "it ends too soon; is the file cut off?" if is_cut else error.msg
            place = f"{name}:{error.lineno}"
            raise InputError(f"{place}: bad JSON at column {error.colno}: {cause}") from None
        except ValueError:
            raise InputError(f"{name}: a number has thousands of digits") from None

    def _object(self, pairs: list[tuple[str, Any]]) -> Object:
        made = Object(pairs)
        made.ordinal, self._n_objects = self._n_objects, self._n_objects + 1
        if len(made) < len(pairs):
            raise self.error(made, "the object has a key twice")
        return made

    @staticmethod
    def like(entry: Object, fields: dict[str, Any]) -> Object:
        """An object whose errors name the line of `entry`."""
        made = Object(fields)
        made.ordinal = entry.ordinal
        return made

    def fields(self, entry: Object) -> Object:
        """The object with its keys in lower case. Those of one that maps names keep their case."""
        lowered = self.like(entry, {key.strip().lower(): value for key, value in entry.items()})
        if len(lowered) < len(entry):
            raise self.error(entry, "the object has a key twice")
        return lowered

    def listed(self, entry: Object, key: str) -> list[Any]:
        if not isinstance(value := entry.get(key), list):
            raise self.error(entry, f"{key!r} {'must be a list' if key in entry else 'is missing'}")
        return value

    def objects(self, entry: Object, key: str) -> list[Object]:
        if not all(isinstance(item, Object) for item in self.listed(entry, key)):
            raise self.error(entry, f"{key!r} must hold objects")
        return self.listed(entry, key)

    def name_in(self, entry: Object, key: str, value: object) -> Hashable:
        if type(value) is int or (isinstance(value, str) and not _SURROGATE.search(value)):
            return value
        if isinstance(value, float) and value - value == 0:
            return int(value) if value.is_integer() else value
        raise self.error(entry, f"a name in {key!r} must be text or a number, not {value!r:.40}")

    def error(self, entry: Object, cause: str) -> InputError:
        return InputError(f"{self.locate(entry.ordinal)}: {cause}")

    def locate(self, ordinal: int) -> str:
        opened, start = [], 0
        for token in _TOKEN.finditer(self._text):
            if token[0] == "{":
                opened.append(token.start())
            elif token[0] == "}":
                start = opened.pop()
                if (ordinal := ordinal - 1) < 0:
                    break
        line = self._text.count("\n", 0, start) + 1
        return f"{self.name}:{line}"


def _check_nesting(name: str, text: bytes) -> None:
    brackets = _JSON_STRING.sub(b"", text).translate(None, _NOT_BRACKETS)
    depth = 0
    for start in range(0, len(brackets), MIB):
        block = np.frombuffer(brackets[start : start + MIB], np.uint8)
        depths = depth + np.cumsum(np.where(np.isin(block, list(b"[{")), 1, -1))
        if depths.max() > MAX_NESTING:
            raise too_deep(name)
        depth = int(depths[-1])
