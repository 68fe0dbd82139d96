"""Colouring without merging: Chaitin's (1982) simplify and select, and Brélaz's (1979) DSATUR.

A node with fewer than K neighbours can be coloured whatever they get, so *simplify* takes it out
and *select* colours it last. A graph that simplifies to its precoloured nodes is
*greedy-K-colourable*.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from compiler.coalesce.events import Selected, Simplified
from compiler.coalesce.graph import Graph, is_clique
from compiler.trace import Trace

NO_COLOR = -1


def precoloring(graph: Graph) -> list[int]:
    colors = [NO_COLOR] * len(graph)
    for node, color in graph.precolored.items():
        colors[node] = color
    return colors


class Simplification(NamedTuple):
    stack: list[int]
    blocked: list[int]


def simplify(
    graph: Graph, trace: Trace | None = None, *, keep: Collection[int] = (), hopeful: bool = False
) -> Simplification:
    """Take out nodes of low degree, but none that is precoloured or in `keep`.

    If `hopeful`, blocked nodes are pushed all the same, in order of falling degree, until
    simplifying can go on (Briggs, Cooper & Torczon, 1994). Only those are then called blocked.
    """
    k, neighbors = graph.k, graph.neighbors
    degree = [len(adjacent) for adjacent in neighbors]
    # Neighbours that are precoloured alike take one colour between them.
    seen: defaultdict[int, set[int]] = defaultdict(set)
    for register, color in graph.precolored.items():
        for node in seen[color] & neighbors[register]:
            degree[node] -= 1
        seen[color] |= neighbors[register]
    waiting = [node not in graph.precolored and node not in keep for node in range(len(graph))]
    stack: list[int] = []

    def push(worklist: list[int]) -> None:
        for node in worklist:
            waiting[node] = False
        for node in worklist:
            if trace:
                trace(Simplified(graph.label(node), degree[node], k))
            for other in neighbors[node]:
                degree[other] -= 1
                if waiting[other] and degree[other] < k:
                    waiting[other] = False
                    worklist.append(other)
        stack.extend(worklist)

    push([node for node in range(len(graph)) if waiting[node] and degree[node] < k])
    blocked = [node for node in range(len(graph)) if waiting[node]]
    if hopeful:
        candidates, blocked = sorted(blocked, key=lambda node: -degree[node]), []
        for node in candidates:
            if waiting[node]:
                blocked.append(node)
                push([node])
    return Simplification(stack, blocked)


def full_cliques(graph: Graph) -> Iterator[list[int]]:
    """The cliques of K nodes. When simplify takes the first of one, it has no other neighbours."""
    gone = set()
    for node in simplify(graph).stack:
        gone.add(node)
        others = graph.neighbors[node] - gone
        if len(others) == graph.k - 1 and is_clique(graph.neighbors, others):
            yield [node, *sorted(others)]


def lowest_free(taken: Collection[int], k: int) -> int:
    for color in range(k):
        if color not in taken:
            return color
    return NO_COLOR


def best_color(graph: Graph, node: int, colors: Sequence[int], taken: set[int]) -> tuple[int, int]:
    """The free colour that saves most copies to coloured nodes, and the weight that it saves."""
    saved: dict[int, int] = {}
    for partner, weight in graph.affinities[node].items():
        color = colors[partner]
        if color != NO_COLOR and color not in taken:
            saved[color] = saved.get(color, 0) + weight
    if not saved:
        return lowest_free(taken, graph.k), 0
    return max(saved.items(), key=lambda choice: choice[1])


def select(
    graph: Graph,
    stack: Sequence[int],
    colors: list[int],
    trace: Trace | None = None,
    *,
    biased: bool = True,
) -> list[int]:
    """Pop the stack into `colors`. Bias is for the colours of a node's partners in copies."""
    for node in reversed(stack):
        taken = {colors[other] for other in graph.neighbors[node]}
        if biased and graph.affinities[node]:
            color, saved = best_color(graph, node, colors, taken)
        else:
            color, saved = lowest_free(taken, graph.k), 0
        colors[node] = color
        if trace:
            trace(Selected(graph.label(node), None if color == NO_COLOR else color, saved))
    return colors


def dsatur(
    graph: Graph, nodes: Iterable[int], colors: list[int], trace: Trace | None = None
) -> list[int]:
    """Colour `nodes`, always taking next the one whose neighbours have the most colours."""
    taken = {node: {colors[other] for other in graph.neighbors[node]} for node in nodes}
    for seen in taken.values():
        seen.discard(NO_COLOR)

    def priority(node: int) -> tuple[int, int, int]:
        return -len(taken[node]), -len(graph.neighbors[node]), node

    queue = [priority(node) for node in taken]
    heapify(queue)
    while queue:
        node = heappop(queue)[-1]
        if node not in taken:
            continue
        color, saved = best_color(graph, node, colors, taken.pop(node))
        colors[node] = color
        if trace:
            trace(Selected(graph.label(node), None if color == NO_COLOR else color, saved))
        if color != NO_COLOR:
            for other in graph.neighbors[node]:
                if other in taken and color not in taken[other]:
                    taken[other].add(color)
                    heappush(queue, priority(other))
    return colors


def color_or_spill(graph: Graph, trace: Trace | None = None) -> list[int]:
    """Simplify, colour what is blocked in DSATUR's order, select. A spill has `NO_COLOR`."""
    stack, blocked = simplify(graph, trace)
    return select(graph, stack, dsatur(graph, blocked, precoloring(graph), trace), trace)


def color_groups(graph: Graph, representatives: Sequence[int], trace: Trace | None) -> list[int]:
    """Give each group one colour. The merged graph must be greedy-K-colourable."""
    merged, image = graph.quotient(representatives)
    colors = color_or_spill(merged, trace)
    return [colors[group] for group in image]


def ignore_copies(graph: Graph, trace: Trace | None = None) -> list[int]:
    return select(graph, simplify(graph, trace).stack, precoloring(graph), trace, biased=False)
