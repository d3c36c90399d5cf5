"""A few places to play a role at, for policies that choose from a list of fixed length."""

from bidboard.agents.policies.contract import Choice, View

PLACES = ("shared", "trial", "node trial", "lightest", "busy", "other part")


def choice_at(view: View, role: str, place: str, reason: str, hand_over: bool) -> Choice | None:
    """None if the view has no such place, or if it means nothing for the role's kind."""
    kind, node, part = view.kinds[role], None, None
    if place == "other part":
        if (part := next((p.number for p in view.parts if p.number != view.part), None)) is None:
            return None
    elif place != "shared" and (kind == "find" or ("trial" in place and kind != "search")):
        return None
    elif place not in ("shared", "trial"):
        if not (nodes := view.busy_nodes if place == "busy" else view.nodes):
            return None
        if place == "busy":
            nodes = sorted(nodes, key=lambda one: (one.holder is None, -one.weight))
        node = (min(nodes, key=lambda one: one.weight) if place == "lightest" else nodes[0]).number
    trial = kind == "search" and place not in ("shared", "lightest")
    takers = view.of_kind("search") if hand_over else ()
    return Choice(role, reason, node=node, part=part, trial=trial, hand_to=takers)
