"""What `inspect` shows of a trace."""

import itertools
from collections.abc import Sequence
from typing import Any

import attrs

from bidboard.cli.common import overrides, table
from bidboard.cli.facts import cut, labelled, listed
from bidboard.market.errors import InputError
from bidboard.market.files.traces.movement import Stay, Trace
from bidboard.market.world.settings import OUTSIDE

MOST_NAMES, MOST_STAYS = 12, 8


@attrs.frozen
class Understood:
    """A trace, as it was read."""

    trace: Trace

    def to_dict(self) -> dict[str, Any]:
        trace = self.trace
        moves = sorted((stay, name) for name, own in trace.stays.items() for stay in _sortable(own))
        changes = sorted(change for own in trace.stays.values() for change in _comings(own))
        present = list(itertools.accumulate(step for _, step in changes)) or [0]
        places = [stay.place for own in trace.stays.values() for stay in own]
        points = [place for place in places if not isinstance(place, str)]
        spans = [[min(axis), max(axis)] for axis in zip(*points, strict=True)]
        return {
            "format": "trace",
            "rows": trace.rows,
            "columns": trace.columns,
            "ignored": trace.ignored,
            "people": trace.names,
            "rooms": sorted({place for place in places if isinstance(place, str)} - {OUTSIDE}),
            **dict(zip(("x", "y", "floor"), spans, strict=False)),
            "first": moves[0][0][0],
            "last": max(moves[-1][0][0], trace.last),
            "most_present": max(present),
            "present_at_the_end": present[-1],
            "first_moves": [[*stay, name] for stay, name in moves[:MOST_STAYS]],
        }


def _sortable(stays: Sequence[Stay]) -> list[tuple[float, str, str]]:
    def where(stay: Stay) -> str:
        return (
            stay.place if isinstance(stay.place, str) else ", ".join(f"{n:g}" for n in stay.place)
        )

    return [(stay.since, where(stay), stay.goal or "") for stay in stays]


def _comings(stays: Sequence[Stay]) -> list[tuple[float, int]]:
    """1 when the person comes in, and -1 when they go."""
    inside = {stay.since: stay.place != OUTSIDE for stay in stays}
    steps = (now - before for before, now in itertools.pairwise([False, *inside.values()]))
    return [(time, step) for time, step in zip(inside, steps, strict=True) if step]


def read(file: str, scenario: str, changes: Sequence[str]) -> Understood:
    settings = overrides(changes)
    if scenario:
        from bidboard.scenarios.loading import load_scenario
        from bidboard.scenarios.plugins import movement_of

        return Understood(movement_of(load_scenario(scenario, {**settings, "movement": file})))
    for key in (key for key in settings if not key.startswith("trace.")):
        raise InputError(
            f"--set {key} needs --scenario too; a trace's own options begin with trace."
        )
    return Understood(Trace(file, None, {key[6:]: value for key, value in settings.items()}))


def describe(understood: Understood) -> str:
    found = understood.to_dict()
    people, rooms = found["people"], found["rooms"]
    spans = (
        f"{axis} from {found[axis][0]:g} to {found[axis][1]:g}"
        for axis in ("x", "y", "floor")
        if axis in found
    )
    facts = {
        "format": f"a trace of {found['rows']:,} rows",
        "columns": ", ".join(f"{key} is {title!r}" for key, title in found["columns"].items()),
        "ignored": listed(map(repr, found["ignored"]), 0),
        "people": f"{len(people):,}: {listed(people[:MOST_NAMES], len(people))}",
        "rooms": rooms and f"{len(rooms):,}: {listed(rooms[:MOST_NAMES], len(rooms))}",
        "positions": ", ".join(spans),
        "time": f"from second {found['first']:,.8g} of the run to second {found['last']:,.8g}",
        "present": f"at most {found['most_present']:,} at once, "
        f"and {found['present_at_the_end']:,} at the end",
    }
    rows = [("person", "place", "goal" * ("goal" in found["columns"]), "second")]
    rows += [
        (cut(name, 24), cut(to, 24), cut(goal, 16), f"{at:.8g}")
        for at, to, goal, name in found["first_moves"]
    ]
    return "\n".join(
        [*labelled({key: text for key, text in facts.items() if text}), "", table(rows, left=3)]
    )
