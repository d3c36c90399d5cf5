"""A working day from a log of badges (day.csv, which is made up). When are devices scarce?"""

from pathlib import Path

import bidboard


def outbid(scene):
    """Goals that were bid for, and lost."""
    return len({bid.need for bid in scene.bids}) - len(scene.awards)


day = {
    "movement": Path(__file__).with_name("day.csv"),
    "measures": [outbid],
    "period": 120,
    "tick": 60,
    "bidders": {"truthful": 1},
    "people.idle": 600,
    "devices.uptime": 0,
    **{f"goals.{goal}.duration": 1800 for goal in range(5)},
}
with bidboard.Simulation("smart-building", rounds=285, overrides=day) as simulation:
    worst = 0
    for one in simulation:
        if one.measures["outbid"] > worst:
            worst, when, floor = one.measures["outbid"], one.time, simulation.plot_floor()

floor.savefig("traced_day_floor.png")
simulation.result.plot("people", "outbid", "device_use").savefig("traced_day.png")
print(
    f"The most goals were outbid at {8 + when // 3600:.0f}:{when // 60 % 60:02.0f}: {worst:g} of them."
)
