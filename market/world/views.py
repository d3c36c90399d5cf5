"""What a user's code sees of the world: frozen copies, which later changes leave as they are."""

import attrs

from bidboard.market.world.floor import Point


@attrs.frozen(kw_only=True)
class PersonView:
    """A person, as scripts and plug-ins see them.

    Attributes:
        number, name: Their number, from 0, and their name. That is the number too, unless a trace
            names them.
        present: Whether they are in the building.
        room, place: Their room's name, or None outside, and their position `(x, y)`.
        walking: Whether they are on their way somewhere.
        goals: The names of the goals that they have.
    """

    number: int
    name: str
    present: bool
    room: str | None
    place: Point
    walking: bool
    goals: tuple[str, ...]


@attrs.frozen(kw_only=True)
class DeviceView:
    """A device, as scripts and plug-ins see it.

    Attributes:
        number, name, kind: Such as 4, `"display-4"` and `"display"`.
        room, place: Its room's name, and its position `(x, y)`.
        quality: How good it is, from above 0 to 1.
        capacity: How many units it has for its holders to share.
        working, removed: Whether it works, and whether an action has removed it. It then keeps its
            number.
    """

    number: int
    name: str
    kind: str
    room: str
    place: Point
    quality: float
    capacity: int
    working: bool
    removed: bool


@attrs.frozen(kw_only=True)
class NeedView:
    """A need is one person's goal, from when they take it up until it ends. A valuation is given one.

    Attributes:
        person: The person who has it.
        goal, worth: The goal's name, and its worth per second to this person.
        since, time: When they took it up, and the present time.
    """

    person: PersonView
    goal: str
    worth: float
    since: float
    time: float
