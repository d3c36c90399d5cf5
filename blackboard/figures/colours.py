"""Each role's colour, for the demo and for reports."""

from collections.abc import Iterable

# Okabe and Ito's colours, then Tol's muted ones: both suit colour-blind viewers.
ROLE_COLOURS = {
    "lp": "#0072b2",
    "clique": "#d55e00",
    "core": "#009e73",
    "ad3": "#cc79a7",
    "greedy": "#e69f00",
    "trv": "#56b4e9",
    "sweep": "#332288",
    "exact": "#117733",
    "tabu": "#882255",
    "ghc": "#3d9c8c",
    "sa": "#8a8a2b",
    "swap": "#cc6677",
    "cut": "#aa4499",
    "lagrange": "#ddcc77",
    "nag": "#8c510a",
}
SPARE_COLOURS = ("#6a3d9a", "#e7298a", "#b8860b", "#004d40", "#b3446c", "#5d6d1e", "#7f6fd0")


def role_colours(roles: Iterable[str]) -> dict[str, str]:
    """Any other role gets the first free colour from a place that its name gives, as in the demo.

    They choose in the order of their names, so the order in which they are met does not matter.
    """
    own: dict[str, str] = {}
    for role in (roles := sorted(set(roles))):
        if role not in ROLE_COLOURS:
            start = sum(map(ord, role)) % len(SPARE_COLOURS)
            turn = SPARE_COLOURS[start:] + SPARE_COLOURS[:start]
            own[role] = next((colour for colour in turn if colour not in own.values()), turn[0])
    return {role: colour for role, colour in ROLE_COLOURS.items() if role in roles} | own
