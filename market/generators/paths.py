"""`paths` of CATS: goods are links between cities, and a bidder wants any cheap route for one trip."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse, spatial
from scipy.sparse import csgraph

from bidboard.market.arrays import Floats
from bidboard.market.generators.draft import Draft, Offers, Rng, from_bidders

FIRST_LINKS, DENSITY, BUILDING_PENALTY = 2, 3, 1.7
TOP_FACTOR, ROUTES = 1.5, 5
NEARBY = 12  # A new link goes to one of a city's nearest neighbours.
Link = tuple[int, int]


def paths(goods: int, rng: Rng) -> Callable[[int], Draft]:
    n_cities = max(goods // DENSITY, int(np.sqrt(2 * goods)) + 2)
    cities = rng.random((n_cities, 2))
    links = _build(cities, goods, rng)
    lengths = _lengths(cities, links)
    roads: list[list[tuple[int, int, float]]] = [[] for _ in cities]
    for good, ((a, b), length) in enumerate(zip(links, lengths.tolist(), strict=True)):
        roads[a].append((b, good, length))
        roads[b].append((a, good, length))
    graph = _graph(n_cities, links, lengths)
    distances: dict[int, list[float]] = {}

    def bidders() -> Iterator[Offers]:
        while True:
            end = int(rng.integers(n_cities))
            if end not in distances:
                if len(distances) * n_cities > 4_000_000:
                    distances.clear()
                distances[end] = csgraph.dijkstra(graph, directed=False, indices=[end])[0].tolist()
            # A large map is sampled several trips to a destination, to use its distances again.
            for start in rng.integers(n_cities, size=1 + n_cities // 1000).tolist():
                value = rng.uniform(1, TOP_FACTOR) * float(np.hypot(*(cities[start] - cities[end])))
                routes = itertools.islice(_routes(roads, distances[end], start, value), ROUTES)
                yield [(value, route) for route in routes if route]

    return lambda bids: from_bidders(bidders(), bids)


def _lengths(cities: Floats, links: list[Link]) -> Floats:
    ends = np.array(links)
    return np.asarray(np.hypot(*(cities[ends[:, 0]] - cities[ends[:, 1]]).T))


def _graph(n_cities: int, links: list[Link], lengths: Floats) -> Any:
    ends = np.array(links, np.int32)
    return sparse.csr_array((lengths, (ends[:, 0], ends[:, 1])), (n_cities, n_cities))


def _build(cities: Floats, goods: int, rng: Rng) -> list[Link]:
    """Link each city to its nearest, then build whatever shortens random trips in spite of its cost."""
    n_cities = len(cities)
    nearest = np.asarray(spatial.KDTree(cities).query(cities, min(NEARBY + 1, n_cities))[1])[:, 1:]
    ranked = [(min(a, b), max(a, b)) for column in nearest.T.tolist() for a, b in enumerate(column)]
    possible = list(dict.fromkeys(ranked))
    places = {link: place for place, link in enumerate(possible)}
    lengths = _lengths(cities, possible)
    built = np.zeros(len(possible), np.bool_)
    built[[places[link] for link in ranked[: FIRST_LINKS * n_cities]][:goods]] = True
    graph = _graph(n_cities, possible, np.arange(1.0, len(possible) + 1))
    order, penalty = graph.data.astype(np.int64) - 1, BUILDING_PENALTY
    while (missing := min(goods, len(possible)) - int(built.sum())) > 0:
        graph.data = np.where(built, lengths, penalty * lengths)[order]
        start, *ends = rng.integers(n_cities, size=2 + n_cities // 100).tolist()
        before = csgraph.dijkstra(graph, directed=False, indices=start, return_predecessors=True)[1]
        new = []
        for city in ends:
            while (previous := int(before[city])) >= 0:
                new.append(places[min(city, previous), max(city, previous)])
                city = previous
        new = [place for place in dict.fromkeys(new) if not built[place]][:missing]
        built[new] = True
        penalty *= 1.0 if new else 0.995  # Otherwise a well-linked map would never reach its size.
    return [link for link, chosen in zip(possible, built.tolist(), strict=True) if chosen]


def _routes(
    roads: list[list[tuple[int, int, float]]], to_go: list[float], start: int, limit: float
) -> Iterator[tuple[int, ...]]:
    """The routes shorter than `limit`, the shortest first."""
    queue: list[tuple[float, float, tuple[int, ...], tuple[int, ...]]] = [
        (to_go[start], 0.0, (start,), ())
    ]
    while queue:
        _, length, visited, route = heapq.heappop(queue)
        if to_go[visited[-1]] == 0:
            yield route
            continue
        for city, good, step in roads[visited[-1]]:
            if length + step + to_go[city] < limit and city not in visited:
                entry = length + step + to_go[city], length + step, (*visited, city), (*route, good)
                heapq.heappush(queue, entry)
