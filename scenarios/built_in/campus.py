"""Four buildings along a path, each with twelve classrooms.

Every room has devices of its own. A building's two access points reach through its walls, and they
alone join its rooms, so the team must price them or branch on them to solve the rooms apart.
"""

from bidboard.market.world.settings import Devices, Goal, People, Room
from bidboard.scenarios.scenario import Scenario

CLASSROOM = {"display": 7, "camera": 7, "microphone": 7, "speaker": 7, "sensor": 7}
WITH_RADIO = (3, 10)
WIDTH, DEPTH, AISLE, APART = 7, 9, 3, 50


def _building(name: str, x: float) -> list[Room]:
    aisle = Room(name=name, x=x + WIDTH, y=AISLE, width=AISLE, height=6 * DEPTH, corridor=True)
    return [aisle] + [
        Room(
            name=f"{name}{room + 1}",
            x=x + room % 2 * (WIDTH + AISLE),
            y=AISLE + room // 2 * DEPTH,
            width=WIDTH,
            height=DEPTH,
            devices={**CLASSROOM, "radio": 1} if room + 1 in WITH_RADIO else CLASSROOM,
        )
        for room in range(12)
    ]


scenario = Scenario(
    name="campus",
    rooms=(
        Room(name="path", x=0, y=0, width=3 * APART + 17, height=AISLE, corridor=True),
        *(room for place, name in enumerate("ABCD") for room in _building(name, place * APART)),
    ),
    goals=tuple(
        Goal(name=name, needs=needs, worth=worth, flexible=True)
        for name, needs, worth in (
            ("call", ("display", "camera", "microphone", "radio"), 14),
            ("talk", ("display", "microphone", "speaker"), 9),
            ("film", ("camera", "microphone", "sensor"), 9),
            ("guidance", ("display", "speaker", "sensor"), 9),
            ("demo", ("display", "camera", "speaker"), 9),
        )
    ),
    people=People(count=600, stay=120, visit=0, alternatives=12),
    devices=Devices(reach=4),
)
