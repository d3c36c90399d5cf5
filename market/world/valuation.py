"""A bundle's value to a person comes from the *usefulness* of its devices, each from 0 to 1.

```text
usefulness       = quality * exp(-distance / reach) * taste
value per second = the goal's worth * (least usefulness + mean usefulness) / 2
```

A device's quality is from 0.5 to 1, and a person's taste for it from 0.7 to 1. Its usefulness is 0
while it is broken, out of range or behind a wall. The least useful device weighs most, since a call
is only as good as its worst device. A bid is for one period's use.

A scenario's `valuation` replaces the second formula. Under any valuation, a bundle is worth nothing
without a useful device for each kind that the goal needs, and of more devices than that only the
best count. Fewer units of a device than the goal takes are of no use, and more add nothing.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bidboard.market.arrays import Floats, Ints
from bidboard.market.world.devices import Inventory
from bidboard.market.world.floor import Point
from bidboard.market.world.person import Need
from bidboard.market.world.views import NeedView

Valuation = Callable[[NeedView, Ints, Floats], Any]


def usual_values(worth: float, usefulness: Floats) -> Floats:
    """`usefulness` has a row for each bundle."""
    mean = np.add.reduce(usefulness, 1) / usefulness.shape[1]
    return np.asarray((np.minimum.reduce(usefulness, 1) + mean) * (worth / 2))


def in_use(
    devices: Inventory,
    need: Need,
    place: Point,
    room: int,
    bundle: Sequence[int],
    units: Sequence[int] | None,
) -> tuple[Ints, Floats] | None:
    """The devices of a sorted bundle that serve the need, and their usefulness; None if they fail to.

    Without `units`, the bundle has the whole of each device.
    """
    numbers = np.array(bundle, np.int32)
    useful = devices.usefulness(place, room, numbers, need.taste)
    if need.goal.units:
        had = devices.capacity[numbers] if units is None else np.array(units)
        useful[had < devices.spread(need.goal.units)[numbers]] = 0.0
    kinds, missing = [devices.kinds[device] for device in bundle], sorted(need.goal.needs)
    if sorted(kinds) == missing:
        return (numbers, useful) if all(useful.tolist()) else None
    used = np.zeros(len(numbers), np.bool_)
    for best in np.argsort(-useful, kind="stable").tolist():
        if useful[best] and kinds[best] in missing:
            missing.remove(kinds[best])
            used[best] = True
    return None if missing else (numbers[used], useful[used])
