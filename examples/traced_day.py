"""A working day from a log of badges (day.csv, which is made up). When are devices scarce?"""

from pathlib import Path

import bidboard


def fullest_room(scene):
    rooms = [person.room for person in scene.people if person.present]
    return max(map(rooms.count, rooms), default=0)


day = {
    "movement": Path(__file__).with_name("day.csv"),
    "measures": [fullest_room],
    "period": 300,
    "tick": 60,
    "bidders": {"truthful": 1},
    "people.idle": 600,
    "devices.uptime": 0,
    **{f"goals.{goal}.duration": 1800 for goal in range(5)},
}
with bidboard.Simulation("smart-building", rounds=115, overrides=day) as simulation:
    worst = 0
    for one in simulation:
        if one.waiting > worst:
            worst, when, floor = one.waiting, simulation.now, simulation.plot_floor()

floor.savefig("traced_day_floor.png")
simulation.result.plot("people", "fullest_room", "waiting").savefig("traced_day.png")
print(f"The most goals waited at {8 + when // 3600:.0f}:{when // 60 % 60:02.0f}: {worst} of them.")
