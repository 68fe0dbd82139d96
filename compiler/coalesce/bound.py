"""A quick lower bound on the cost, from the idea behind Grund & Hack's (2007) path cuts.

If a path of affinities joins two nodes that interfere, some affinity on it must break. Charge each
such path to all of its affinities, never beyond an affinity's weight: the charges add up to a cost
that no colouring avoids.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from compiler.coalesce.graph import Graph

_FARTHEST_SEARCH = 50  # nodes, so that the time stays linear


def path_bound(graph: Graph, colors: Sequence[int]) -> int:
    return sum(charge for _, charge in charged_paths(graph, colors))


def charged_paths(
    graph: Graph, colors: Sequence[int]
) -> Iterator[tuple[list[tuple[int, int]], int]]:
    """A good colouring shows where to look: paths that cross just one affinity that it breaks."""
    uncharged = [
        {other: weight for other, weight in partners.items() if colors[other] == color}
        for partners, color in zip(graph.affinities, colors, strict=True)
    ]
    for a, b, weight in graph.affinity_edges():
        while weight and colors[a] != colors[b]:
            steps = _conflict(graph, uncharged, a, b)
            if steps is None:
                break
            charge = min([weight, *(uncharged[u][v] for u, v in steps)])
            for u, v in steps:
                uncharged[u][v] = uncharged[v][u] = uncharged[u][v] - charge
                if not uncharged[u][v]:
                    del uncharged[u][v], uncharged[v][u]
            weight -= charge
            yield [(a, b), *steps], charge


def _conflict(
    graph: Graph, edges: list[dict[int, int]], a: int, b: int
) -> list[tuple[int, int]] | None:
    """Steps from a and from b that lead to two nodes that interfere."""
    from_a = search(edges, a, _FARTHEST_SEARCH)
    from_b = search(edges, b, _FARTHEST_SEARCH)
    for u in from_a:
        if not graph.neighbors[u].isdisjoint(from_b):
            v = next(v for v in from_b if v in graph.neighbors[u])
            return [*pairwise(path_back(from_a, u)), *pairwise(path_back(from_b, v))]
    return None


def search(edges: Sequence[dict[int, int]], start: int, most: int) -> dict[int, int]:
    """Breadth first: the `most` nearest nodes, each with the one that it was reached from."""
    previous = {start: start}
    queue = [start]
    for node in queue:
        for other in edges[node]:
            if other not in previous:
                if len(previous) == most:
                    return previous
                previous[other] = node
                queue.append(other)
    return previous


def path_back(previous: dict[int, int], node: int) -> list[int]:
    path = [node]
    while previous[path[-1]] != path[-1]:
        path.append(previous[path[-1]])
    return path
