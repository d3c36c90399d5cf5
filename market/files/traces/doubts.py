"""Stops at a trace that might be misread, and says what to type."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Sequence

from bidboard.market.errors import InputError
from bidboard.market.files.traces.columns import Column
from bidboard.market.files.traces.rows import plainly
from bidboard.market.files.traces.trace import AWAY, Sightings
from bidboard.market.files.words.titles import bare_title

SILENT = 3  # Times the usual interval between a person's rows.
LONG_GAP = 100  # The same, between two rows.
REGULAR = 0.7  # The share of a tracker's intervals that are near the usual.
FEWEST_INTERVALS = 6
CROWD = 20  # People. In a smaller log, all may well stay to the end.
_SITES = ("building", "buildingid", "wing", "site", "block")


def refuse_repeated_places(sightings: Sightings, uses_floors: bool) -> None:
    """One room's name, or the same coordinates, may not stand for places on several floors or sites."""
    table = sightings.table
    sites = [one for one in table.others if bare_title(one.title) in _SITES]
    floors = [] if uses_floors or "floor" not in table.columns else [table.columns["floor"]]
    for column in *floors, *sites:
        if clash := _first_clash(sightings, column):
            row, other = clash
            room = sightings.cells("room")[row]
            remedy = "give each of them a room of its own, or keep only the rows of one"
            if column in floors:
                remedy = 'give the rooms their floors, or set trace.floor="" to ignore that column'
            raise InputError(
                f"{sightings.locate(row)}: {f'the room {room!r}' if room != '' else 'the positions'} "
                f"would stand for {column.title} {other} and for {column.title} {column.cells[row]}; "
                f"{remedy}"
            )


def _first_clash(sightings: Sightings, column: Column) -> tuple[int, object] | None:
    seen: dict[object, object] = {}
    for row, (room, cell) in enumerate(zip(sightings.cells("room"), column.cells, strict=True)):
        inside = cell != "" and (row in sightings.points or plainly(str(room)) not in AWAY)
        if inside and seen.setdefault(room, cell) != cell:
            return row, seen[room]
    return None


def refuse_a_crowd_as_one(sightings: Sightings) -> None:
    """With no column for the person, all rows are of one, who has only one stay at a time."""
    rows = sorted(
        (row for row, out in enumerate(sightings.leaves) if not out),
        key=sightings.times.__getitem__,
    )
    for a, b in itertools.pairwise(rows):
        if sightings.times[b] == sightings.times[a] or sightings.times[b] < sightings.ends.get(
            a, -math.inf
        ):
            raise InputError(
                f"{sightings.locate(b)}: this row overlaps another, and no column names the person; "
                'add one, or set trace.person="" if all rows are of one person'
            )


def refuse_tracks_that_end(sightings: Sightings, inside: Sequence[bool]) -> None:
    """People whose rows stop may have left, or may stay. A tracker's have left.

    `inside` says of each row whether it has its person in the building, with no end.
    """
    times, rooms = sightings.times, sightings.cells("room")
    tracks: defaultdict[str, list[int]] = defaultdict(list)
    for row in sorted(range(len(times)), key=times.__getitem__):
        tracks[sightings.people[row]].append(row)
    steps = [
        (a, b)
        for rows in tracks.values()
        for a, b in itertools.pairwise(rows)
        if times[a] < times[b]
    ]
    if len(steps) < FEWEST_INTERVALS:
        return
    usual, last = statistics.median(times[b] - times[a] for a, b in steps), max(times)
    ends = [rows[-1] for rows in tracks.values()]
    silent = [row for row in ends if inside[row] and last - times[row] > SILENT * usual]
    regular = sum(abs(times[b] - times[a] - usual) <= usual / 4 for a, b in steps)
    # A log has a row when somebody moves to another room, and a tracker also has them when they stay.
    sampled = 2 * sum(rooms[a] == rooms[b] for a, b in steps) > len(steps)
    tracked = sampled and (regular >= REGULAR * len(steps) or len(steps) >= 10 * len(tracks))
    changes = sorted(
        (times[rows[end]], -way) for rows in tracks.values() for end, way in ((0, 1), (-1, -1))
    )
    most = max(itertools.accumulate(-way for _, way in changes))
    gaps = [a for a, b in steps if inside[a] and times[b] - times[a] > LONG_GAP * usual]
    if gaps and tracked and not silent:
        raise InputError(
            f"{sightings.locate(gaps[0])}: after this row {sightings.people[gaps[0]]!r} is not seen for "
            f"long; if such people have left, set trace.leave_after={2 * usual:.3g}, or some other "
            "seconds, and if they stay, set trace.leave_after=inf"
        )
    if silent and (tracked or len(silent) >= max(CROWD, 2 * most)):
        first = min(silent, key=times.__getitem__)
        raise InputError(
            f"{sightings.locate(first)}: this is the last row of {sightings.people[first]!r}, and the "
            f"rows of {len(silent):,} of the {len(tracks):,} people stop in the building before the "
            f"trace does; if such people have left, set trace.leave_after={2 * usual:.3g}, or some other "
            "seconds, and if they stay, set trace.leave_after=inf"
        )
