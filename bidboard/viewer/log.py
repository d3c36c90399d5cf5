"""What the page needs of a run's events. Tabs read it at their own pace, and it waits for none."""

import json
import math
from collections.abc import Hashable, Mapping
from typing import Any

from bidboard.blackboard.events.stream import Event

DETAIL = 6 << 20  # Characters. Past this, the older half of the events is condensed.
ROUNDS = 500  # How many rounds' measures outlive that.
UNSHOWN = ("rows",)  # The kinds that the page has no use for.

# The events that stay true until another replaces them, with the keys that say of what.
_LASTING = {
    "building": (),
    "team": (),
    "bidders": (),
    "solve": (),
    "progress": (),
    "solved": (),
    "winners": (),
    "fault": (),
    "device": ("device",),
    "new_device": ("device",),
    "capacity": ("device",),
    "outage": ("part", "number"),
    "switch": ("agent",),
}


def to_json(value: object) -> str:
    """JSON that a browser reads, and that can stand inside a script element."""
    try:
        text = json.dumps(value, separators=(",", ":"), allow_nan=False, default=_number)
    except ValueError:
        text = json.dumps(_finite(value), separators=(",", ":"), default=_number)
    return text.replace("<", "\\u003c")


def _number(value: Any) -> object:
    """A user's policy may give any kind of number as a figure."""
    try:
        return _finite(float(value))
    except (TypeError, ValueError):
        return str(value)


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def line_of(side: int, event: Event) -> str:
    return to_json([side, event.time, event.kind, event.data])


class Log:
    """Events as JSON, numbered from 0. Its size is bounded however long the run is."""

    def __init__(self, detail: int = DETAIL) -> None:
        self._detail = detail
        self._lasting: dict[Hashable, str] = {}
        self._recent: list[tuple[str, Hashable, bool]] = []  # Line, key, and if it opens a round.
        self._first = self._size = self._last_side = 0

    @property
    def end(self) -> int:
        return self._first + len(self._recent)

    def add(self, side: int, event: Event) -> None:
        if event.kind in UNSHOWN:
            return
        line, opens = line_of(side, event), event.kind == "round_start"
        self._recent.append((line, _key(side, event), opens))
        self._size, self._last_side = self._size + len(line), max(self._last_side, side)
        if opens and self._size > self._detail:
            self._condense()
        elif self._size > 2 * self._detail and event.kind == "job":
            self._condense(anywhere=True)
            cut = Event(json.loads(self._recent[0][0])[1], "trimmed", {})
            for number in range(self._last_side + 1):
                self._keep((number, cut.kind), line_of(number, cut))

    def since(self, number: int) -> list[str] | None:
        """None if the reader is too far behind, and must begin again from `everything`."""
        if not self._first <= number <= self.end:
            return None
        return [line for line, _, _ in self._recent[number - self._first :]]

    def everything(self) -> list[str]:
        return [*self._lasting.values(), *(line for line, _, _ in self._recent)]

    def _condense(self, anywhere: bool = False) -> None:
        """Up to the start of a round, unless one solve alone is too long."""
        for count, (line, key, opens) in enumerate(self._recent):
            enough = self._size <= self._detail // 2 or count == len(self._recent) - 1
            if enough and (opens or anywhere):
                break
            self._size -= len(line)
            if key is not None:
                self._keep(key, line)
        del self._recent[:count]
        self._first += count

    def _keep(self, key: Hashable, line: str) -> None:
        self._lasting.pop(key, None)  # So that they stay in the order of their times.
        self._lasting[key] = line


def _key(side: int, event: Event) -> Hashable:
    if event.kind == "round":
        return side, "round", event.data["round"] % ROUNDS
    if event.kind in _LASTING:
        return side, event.kind, *(event.data[key] for key in _LASTING[event.kind])
    return None
