"""The clique search's bound on its own. It is apart so that only its callers compile it."""

from bidboard.agents.roles.clique.graph import Graph, build_graph, colour
from bidboard.market.jit import kernel
from bidboard.market.jit.meter import Meter


@kernel
def colouring_bound(graph: Graph, meter: Meter) -> float:
    """Colour all the bids of a new graph, until every one is paid off."""
    count = len(graph.problem.prices)
    for bid in range(count):
        graph.members[bid], graph.prices[bid] = bid, graph.problem.prices[bid]
    build_graph(graph, count, 1, meter)
    colour(graph, 1, -1.0, meter)
    return float(graph.bounds[count - 1])
