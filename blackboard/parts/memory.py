"""Finds a part again by its set of bids."""

from collections.abc import Iterator

from bidboard.blackboard.parts.part import Part
from bidboard.market.arrays import Floats, Ints

MAX_BYTES = 256 << 20
OVERHEAD = 4000  # Bytes for a part, besides its arrays.


class Memory:
    """The parts that are known, by their sets of bids.

    Parts in use are always kept. Past the cap, those that have been unused longest are dropped.
    From about 1,000 rooms, those in use fill the cap. The team then goes depth first, and solves some
    rooms again.
    """

    def __init__(self) -> None:
        self._parts: dict[tuple[bytes, bytes], Part] = {}
        self._unused: dict[Part, None] = {}
        self._bytes = self._unused_bytes = 0

    def __iter__(self) -> Iterator[Part]:
        return iter(self._parts.values())

    @property
    def full(self) -> bool:
        """Parts in use take all the room, so no more should be made."""
        return self._bytes > MAX_BYTES

    @property
    def tight(self) -> bool:
        """Parts in use take a third of the room, so small ones should be finished first."""
        return 3 * (self._bytes - self._unused_bytes) > MAX_BYTES

    def recall(self, bids: Ints, supply: Floats | None) -> Part | None:
        """The part counts as in use again."""
        part = self._parts.get(_key(bids, supply))
        if part in self._unused:
            del self._unused[part]
            self._unused_bytes -= _size(part)
        return part

    def add(self, part: Part) -> None:
        self._parts[_key(part.bids, part.supply)] = part
        self._bytes += _size(part)
        self._make_room()

    def set_aside(self, part: Part) -> None:
        """No open split holds it."""
        if part not in self._unused and self._parts.get(_key(part.bids, part.supply)) is part:
            self._unused[part] = None
            self._unused_bytes += _size(part)
            self._make_room()

    def _make_room(self) -> None:
        while self.full and self._unused:
            part = next(iter(self._unused))
            del self._unused[part], self._parts[_key(part.bids, part.supply)]
            self._bytes -= _size(part)
            self._unused_bytes -= _size(part)


def _key(bids: Ints, supply: Floats | None) -> tuple[bytes, bytes]:
    return bids.tobytes(), b"" if supply is None else supply.tobytes()


def _size(part: Part) -> int:
    """Its bids, its key, its winners, and about what a board of them takes once it is divided."""
    return OVERHEAD + 12 * part.bids.nbytes
