"""A trace is a table of where each person was when. Give its path as a scenario's `movement`.

In a TOML file, the path starts from that file's folder. The trace's people replace `people.count`.
Each is outside until their first row, and at each row they are there at once, without walking.
`bidboard inspect trace.csv` shows how a trace is understood.

Column:
    time: Seconds from the run's start, or the unit in the title, as in `time (min)` or `time_h`. It
        may also hold times of day, dates with times, or Unix times, which all count from the
        earliest. A `date` or `day` column may stand beside it. Other titles include `t`, `start`,
        `timestamp` and `when`.
    person: Any name. Other titles include `id`, `user`, `name` and `badge`. A trace of one person
        needs no such column.
    room: A room's name, in any letter case. Outside the building is `outside`, `out`, `away`,
        `left`, `exit`, `-` or an empty cell. Other titles include `location`, `zone` and `place`.
    x, y: A position, in place of the room or beside it, in metres or the unit in the title. Other
        titles include `pos_x` and `pos_y`.
    end, duration: When the stay ends, or how long it lasts. The person is then outside until their
        next row.
    floor: The floor of the position or room. Where a name repeats on several floors, call the rooms
        by both, as `2-lab`.
    direction: A column of any title that says `IN` and `OUT`, or `enter` and `exit`. Somebody who goes
        out is outside until their next row, unless a later row takes them out of the room that they
        are in.
    goal: The person's only goal from this row on, as in a timetable. An empty cell or `none` is no
        goal. Without this column, people draw their own goals.

Rows may come in any order, and other columns are ignored. CSV and xlsx files are read as tables of
bids are: in any encoding, with any separator and decimal mark, and with title lines above the header.

Where a trace might be misread, bidboard stops, and says which [option](#options-for-a-trace) settles
the doubt. It does so if a column is missing, if two could mean the same, or if one that it would
ignore looks like a date, an end, a direction or a floor. It does so if a room is unknown or a
point is in none, and if a room's name repeats on several floors. It does so if times seem to pass
midnight, to be in another unit than their title says, or to begin after the run's end, and if a
date's day and month are in doubt. And it does so if people's rows look like a tracker's, and stop
before the trace does.
"""

import bisect
import math
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from bidboard.market.errors import InputError, unknown
from bidboard.market.moments import moment
from bidboard.market.world.floor import Floor
from bidboard.market.world.settings import MAX_PEOPLE, OUTSIDE
from bidboard.market.world.views import PersonView

if TYPE_CHECKING:  # Only a run with a trace imports the readers, and compiles their kernels.
    from bidboard.market.files.traces.places import Place
    from bidboard.market.files.traces.trace import Sightings


class Stay(NamedTuple):
    """Where a person is from a moment on. Their `goal` is None if the trace gives no goals."""

    since: float
    place: "Place"
    goal: str | None = None


class Trace:
    """A movement, like a user's. With no `floor` or `goals`, their names are taken as they come.

    Attributes:
        stays: Each person's, by name, in the order of time.
        last: The time of the last row.
        columns: The title of each column by its meaning, and those `ignored`.
    """

    walks = False

    def __init__(
        self,
        path: str | os.PathLike[str],
        floor: Floor | None,
        options: Mapping[str, Any] | None = None,
        goals: Sequence[str] | None = None,
    ) -> None:
        from bidboard.market.files.traces import doubts
        from bidboard.market.files.traces.options import trace_options
        from bidboard.market.files.traces.places import places_of
        from bidboard.market.files.traces.trace import read_trace

        self.path, self.options = os.fspath(path), trace_options(options or {})
        sightings = read_trace(self.path, self.options)
        self.names = list(dict.fromkeys(sightings.people))
        if len(self.names) > MAX_PEOPLE:
            raise InputError(f"{self.path}: the people pass the limit of {MAX_PEOPLE:,}")
        if all(name.isdecimal() and len(name) < 40 for name in self.names):
            self.names.sort(key=int)
        if "person" not in sightings.table.columns and self.options.person is None:
            doubts.refuse_a_crowd_as_one(sightings)
        doubts.refuse_repeated_places(sightings, floor is None or floor.has_storeys)
        places = places_of(sightings, floor, self.options.strays)
        if self.options.leave_after is None:
            gone = (leaves or row in sightings.ends for row, leaves in enumerate(sightings.leaves))
            inside = [place != OUTSIDE and not out for place, out in zip(places, gone, strict=True)]
            doubts.refuse_tracks_that_end(sightings, inside)
        silence = self.options.leave_after or math.inf
        self.stays = _stays(sightings, places, _goals(sightings, goals), silence)
        self.rows, table = len(places), sightings.table
        self.last = max([*sightings.times, *sightings.ends.values()])
        self.columns = {meaning: column.title for meaning, column in table.columns.items()}
        self.ignored = [column.title for column in table.others]

    def __deepcopy__(self, memo: object) -> "Trace":
        return self  # It never changes.

    def check_begins_before(self, end: float) -> None:
        """That somebody comes before a run's end."""
        comings = (one.since for own in self.stays.values() for one in own if one.place != OUTSIDE)
        if self.options.origin is None and end < (first := min(comings, default=0.0)):
            raise InputError(
                f"{self.path}: nobody comes before second {first:,.6g}, and the run ends at second "
                f'{end:,.6g}; set trace.origin="first" to start at the first row, or set more rounds, '
                "or trace.origin=0 if the building is to stay empty"
            )

    def move(self, person: PersonView, time: float, rng: object) -> Any:
        return (stay := self._stay(person.number, time)) and stay.place

    def goal_of(self, person: int, time: float) -> str | None:
        return stay.goal if (stay := self._stay(person, time)) else None

    def _stay(self, person: int, time: float) -> Stay | None:
        if person >= len(self.names):
            return None
        stays = self.stays[self.names[person]]
        count = bisect.bisect_right(stays, time, key=lambda stay: stay.since)
        return stays[count - 1] if count else Stay(-math.inf, OUTSIDE)


def _stays(
    sightings: "Sightings", places: Sequence["Place"], goals: Sequence[str | None], silence: float
) -> dict[str, list[Stay]]:
    """A stay that ends within a longer one gives way to that again."""
    times, ends, leaves = sightings.times, sightings.ends, sightings.leaves
    changes = [(moment(time), 2 - leaves[row], row) for row, time in enumerate(times)]
    endings = {
        row: ends.get(row, time + silence) for row, time in enumerate(times) if not leaves[row]
    }
    changes += [
        (moment(end), 3 * (end == times[row]), ~row)
        for row, end in endings.items()
        if end < math.inf
    ]
    closed = _closed_later(sightings, places, sorted(changes))
    stays: defaultdict[str, list[Stay]] = defaultdict(list)
    # Each person's rows, the latest last.
    under_way: defaultdict[str, list[int]] = defaultdict(list)
    for time, _, change in sorted(changes):
        row = max(change, ~change)
        rows, own = under_way[sightings.people[row]], stays[sightings.people[row]]
        if change < 0:
            rows[:] = [other for other in rows if other != row]
        elif not leaves[row]:
            rows[:] = [*(other for other in rows if other in ends and row in ends), row]
        elif rows and (places[row] in (places[rows[-1]], OUTSIDE) or rows[-1] not in closed):
            rows.clear()
        stay = Stay(time, places[rows[-1]], goals[rows[-1]]) if rows else Stay(time, OUTSIDE)
        if not own or own[-1][1:] != stay[1:]:
            own.append(stay)
    return dict(stays)


def _closed_later(
    sightings: "Sightings", places: Sequence["Place"], changes: Sequence[tuple[float, int, int]]
) -> set[int]:
    """The rows that go into a room and have a row of their own to go out. Any other ends at any door."""
    last_in: dict[tuple[str, Place], int] = {}
    closed = set()
    for row in (row for _, _, row in changes if row >= 0):
        key = sightings.people[row], places[row]
        if not sightings.leaves[row]:
            last_in[key] = row
        elif key in last_in and row not in sightings.points:
            closed.add(last_in.pop(key))
    return closed


def _goals(sightings: "Sightings", known: Sequence[str] | None) -> list[str | None]:
    from bidboard.market.files.traces.rows import plainly

    cells = list(map(str, sightings.cells("goal")))
    if "goal" not in sightings.table.columns:
        return [None] * len(cells)
    names = {name: name for name in (cells if known is None else known)}
    names = {"": "", "none": ""} | {plainly(name): name for name in names} | names
    found = {cell: names.get(cell, names.get(plainly(cell))) for cell in set(cells)}
    for row in (row for row, cell in enumerate(cells) if found[cell] is None):
        odd = unknown("goal", cells[row][:60], [*(known or ()), "none"])
        raise InputError(f'{sightings.locate(row)}: {odd} To ignore the column, set trace.goal=""')
    return [found[cell] for cell in cells]
