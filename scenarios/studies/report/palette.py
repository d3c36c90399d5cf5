"""Each policy's colour, which is the same in all the figures of a report."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from bidboard.blackboard.figures.colours import ROLE_COLOURS, SPARE_COLOURS

_COLOURS = (*ROLE_COLOURS.values(), *SPARE_COLOURS)
_DASHES = ("-", "-.", ":", "--", (0, (6, 1, 1, 1, 1, 1)))

Styles = Mapping[str, Mapping[str, Any]]


class Palette:
    """The colours of some policies, which are dealt out in their order."""

    def __init__(self, policies: Iterable[str]) -> None:
        self._numbers = {policy: number for number, policy in enumerate(dict.fromkeys(policies))}

    def styles(self, policies: Mapping[str, str]) -> Styles:
        """Of the lines of one figure, given each one's policy by its name.

        The lines of one policy differ in their dashes. So do neighbouring policies, since equal
        teams' lines lie on each other.
        """
        styles, drawn = {}, Counter[str]()
        for name, policy in policies.items():
            number = self._numbers[policy]
            dashes = _DASHES[(number + drawn[policy]) % len(_DASHES)]
            styles[name] = {"color": _COLOURS[number % len(_COLOURS)], "linestyle": dashes}
            drawn[policy] += 1
        return styles
