"""What the page needs of a run's events. Tabs read it at their own pace, and it waits for none."""

import json
import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from bidboard.blackboard.events.stream import Event

DETAIL = 6 << 20  # Characters. Past this, the older half of the events is condensed.
ROUNDS = 500  # How many rounds' measures outlive that.
UNSHOWN = ("rows",)  # The kinds that the page has no use for.

# Of these kinds, so many of the latest events outlive that.
_LATEST = {"round": ROUNDS, "solved": ROUNDS, "intervention": 20, "fault": 20}
# The events that stay true until another replaces them, with the keys that say of what.
_LASTING = {
    "building": (),
    "team": (),
    "bidders": (),
    "solve": (),
    "progress": (),
    "winners": (),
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


class _Entry(NamedTuple):
    """An event's line, the key under which it outlasts the details, and whether it opens a round."""

    line: str
    key: Hashable
    opens: bool
    time: float


class Log:
    """Events as JSON, numbered from 0. Its size is bounded however long the run is."""

    def __init__(self, detail: int = DETAIL) -> None:
        self._detail = detail
        self._lasting: dict[Hashable, str] = {}
        self._recent: list[_Entry] = []
        self._counts: Counter[tuple[int, str]] = Counter()
        self._first = self._size = self._last_side = 0

    @property
    def end(self) -> int:
        return self._first + len(self._recent)

    def add(self, side: int, event: Event) -> None:
        if event.kind in UNSHOWN:
            return
        line, opens = line_of(side, event), event.kind == "round_start"
        self._recent.append(_Entry(line, self._key(side, event), opens, event.time))
        self._size, self._last_side = self._size + len(line), max(self._last_side, side)
        if opens and self._size > self._detail:
            self._condense()
        elif self._size > 2 * self._detail and event.kind == "job":
            self._condense(anywhere=True)
            cut = Event(self._recent[0].time, "trimmed", {})
            for number in range(self._last_side + 1):
                self._keep((number, cut.kind), line_of(number, cut))

    def since(self, number: int) -> list[str] | None:
        """None if the reader is too far behind, and must begin again from `everything`."""
        if not self._first <= number <= self.end:
            return None
        return [entry.line for entry in self._recent[number - self._first :]]

    def everything(self) -> list[str]:
        return [*self._lasting.values(), *(entry.line for entry in self._recent)]

    @property
    def detailed_since(self) -> float:
        return self._recent[0].time if self._first else 0.0

    def before(self, time: float) -> "Log":
        """A new one, with the events up to a time that still has its details."""
        log = Log(self._detail)
        log._lasting, log._counts = dict(self._lasting), Counter(self._counts)
        log._recent = [entry for entry in self._recent if entry.time < time]
        log._first, log._last_side = self._first, self._last_side
        log._size = sum(len(entry.line) for entry in log._recent)
        return log

    def _condense(self, anywhere: bool = False) -> None:
        """Up to the start of a round, unless one solve alone is too long."""
        for count, (line, key, opens, _) in enumerate(self._recent):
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

    def _key(self, side: int, event: Event) -> Hashable:
        if (kind := event.kind) in _LATEST:
            self._counts[side, kind] += 1
            return side, kind, self._counts[side, kind] % _LATEST[kind]
        return (
            (side, kind, *(event.data[key] for key in _LASTING[kind])) if kind in _LASTING else None
        )
