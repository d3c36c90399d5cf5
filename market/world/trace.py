"""A trace is a table of where each person was when. Give its path as a scenario's `movement`.

In a TOML file, the path starts from that file's folder. The trace's people replace `people.count`.
Each is outside until their first row, and at each row they are there at once, without walking.

Column:
    time: Seconds from the run's start, or the unit in the title, as in `time (min)` or `time_h`. It
        may also hold times of day, dates with times, or Unix times, which all count from the
        earliest. A `date` or `day` column may stand beside it. Other titles include `t`, `seconds`,
        `timestamp` and `when`.
    person: Any name. Other titles include `id`, `user`, `name` and `badge`.
    room: A room's name, in any letter case. Outside the building is `outside`, `out`, `away`,
        `left`, `exit`, `-` or an empty cell. Other titles include `location`, `zone` and `place`.
    x, y: A position, in place of the room or beside it, in metres or the unit in the title. Other
        titles include `pos_x` and `pos_y`.

Rows may come in any order, and other columns are ignored. CSV and xlsx files are read as tables of
bids are: in any encoding, with any separator and decimal mark, and with title lines above the
header. These are errors that name the line: an unknown room, a point in no room, two columns that
could mean the same, times of day that seem to pass midnight, people whose names differ only in
letter case, and dates whose day and month are in doubt.
"""

import bisect
import os
from typing import TYPE_CHECKING, Any

from bidboard.market.errors import InputError, unknown
from bidboard.market.moments import moment
from bidboard.market.world.floor import Floor, Point
from bidboard.market.world.settings import MAX_PEOPLE, OUTSIDE
from bidboard.market.world.views import PersonView

if TYPE_CHECKING:  # Only a run with a trace imports the readers, and compiles their kernels.
    from bidboard.market.files.traces.trace import Sightings


class Trace:
    """A movement, like a user's. A person is outside until their first row."""

    walks = False

    def __init__(self, path: str | os.PathLike[str], floor: Floor) -> None:
        from bidboard.market.files.traces.trace import read_trace

        name = os.fspath(path)
        people, times, *_ = sightings = read_trace(name)
        self.names, places = list(dict.fromkeys(people)), _places(sightings, floor)
        if len(self.names) > MAX_PEOPLE:
            raise InputError(f"{name}: the people pass the limit of {MAX_PEOPLE:,}")
        if all(name.isdecimal() and len(name) < 40 for name in self.names):
            self.names.sort(key=int)
        self._stays: dict[str, tuple[list[float], list[Any]]] = {n: ([], []) for n in self.names}
        for row in sorted(range(len(times)), key=times.__getitem__):
            self._stays[people[row]][0].append(moment(times[row]))
            self._stays[people[row]][1].append(places[row])

    def __deepcopy__(self, memo: object) -> "Trace":
        return self  # It never changes.

    def move(self, person: PersonView, time: float, rng: object) -> Any:
        if person.number >= len(self.names):
            return None
        times, places = self._stays[self.names[person.number]]
        rows = bisect.bisect_right(times, time)
        return places[rows - 1] if rows else OUTSIDE


def _places(sightings: "Sightings", floor: Floor) -> list[str | Point]:
    from bidboard.market.files.traces.trace import AWAY, plainly

    *_, rooms, points, locate = sightings
    names = {room.name: room.name for room in floor.rooms}
    names = (
        dict.fromkeys((OUTSIDE, *AWAY), OUTSIDE) | {plainly(name): name for name in names} | names
    )
    places: list[str | Point] = []
    likely = 0
    for row, cell in enumerate(rooms):
        try:
            room = names.get(str(cell)) or names.get(plainly(str(cell)))
            if room is None:
                raise unknown("room", str(cell)[:60], [*(r.name for r in floor.rooms), OUTSIDE])
            if row in points and cell != "":
                if not floor.has(room):
                    del points[row]
                elif floor.room_at(points[row], own := floor.number_of(room)) != own:
                    raise InputError(f"the position is not in the room {room!r}")
            elif row in points:
                likely = floor.room_at(points[row], likely)
        except InputError as error:
            raise InputError(f"{locate(row)}: {error}") from None
        places.append(points.get(row, room))
    return places
