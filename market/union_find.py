"""Sets that only ever merge. Each element points towards the leader of its set."""

from bidboard.market.arrays import Ints
from bidboard.market.jit import inline


@inline
def leader_of(parent: Ints, element: int) -> int:
    """It halves the path on its way."""
    while parent[element] != element:
        parent[element] = parent[parent[element]]
        element = parent[element]
    return element
