"""Merge first and ask later: Chaitin's (1982) aggressive and Park & Moon's (2004) optimistic way.

Aggressive coalescing merges the ends of every copy that do not interfere, and can make a graph
uncolourable. Chaitin then spills. Here nothing may be spilled, so merges are undone instead.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from compiler.coalesce.coloring import NO_COLOR, best_color, precoloring, select, simplify
from compiler.coalesce.events import Decoalesced, Selected
from compiler.coalesce.graph import Affinity, Graph
from compiler.coalesce.merging import MergedGraph, heaviest_first
from compiler.trace import Trace


def merge_aggressively(
    graph: Graph, trace: Trace | None = None, order: Iterable[Affinity] | None = None
) -> list[int]:
    merged = MergedGraph(graph, trace)
    for affinity in heaviest_first(graph) if order is None else order:
        if ends := merged.open_ends(affinity):
            merged.merge(*ends, "they do not interfere")
    return merged.representatives()


def aggressive(graph: Graph, trace: Trace | None = None) -> list[int]:
    """Merge all that can be merged, then dissolve the groups that keep it from simplifying."""
    representatives = merge_aggressively(graph, trace)
    while True:
        merged, image = graph.quotient(representatives)
        blocked = set(simplify(merged).blocked)
        if not blocked:
            return representatives
        culprits = [node for node, group in enumerate(image) if group in blocked]
        if all(representatives[node] == node for node in culprits):
            # No group is blocked, so the fault lies with neighbours that joined registers.
            around = {other for node in culprits for other in graph.neighbors[node]}
            culprits = [
                node
                for node in sorted(around)
                if image[node] in merged.precolored and node not in graph.precolored
            ]
        if trace:
            trace(Decoalesced(graph.labels(culprits), "their merges block simplification"))
        for node in culprits:
            representatives[node] = node


def optimistic(graph: Graph, trace: Trace | None = None) -> list[int]:
    """Select the merged nodes. One that finds no colour is split, and its best part coloured."""
    merged, image = graph.quotient(merge_aggressively(graph, trace))
    members: list[list[int]] = [[] for _ in range(len(merged))]
    for node, group in enumerate(image):
        members[group].append(node)
    colors = [merged.precolored.get(group, NO_COLOR) for group in image]
    for group in reversed(simplify(merged, trace, hopeful=True).stack):
        color, part = _primary_part(graph, members[group], colors)
        for node in part:
            colors[node] = color
        if trace and len(part) < len(members[group]):
            rest = sorted(set(members[group]) - set(part))
            trace(Decoalesced(graph.labels(rest), "no one colour is free for the whole group"))
        if trace and part:
            trace(Selected(graph.label(part[0]), color))
    return _complete(graph, colors, trace)


def _primary_part(graph: Graph, group: list[int], colors: list[int]) -> tuple[int, list[int]]:
    """The colour that is free for all of the group, or else for the part that saves most."""
    taken = {node: {colors[other] for other in graph.neighbors[node]} for node in group}
    saved: defaultdict[int, int] = defaultdict(int)
    for node in group:
        for partner, weight in graph.affinities[node].items():
            if partner in taken and partner < node:
                for color in set(range(graph.k)) - taken[node] - taken[partner]:
                    saved[color] += weight
            elif colors[partner] not in taken[node]:
                saved[colors[partner]] += weight
    free_for_all = sorted(set(range(graph.k)).difference(*taken.values()))
    best = max(free_for_all or range(graph.k), key=lambda color: saved[color])
    return best, [node for node in group if best not in taken[node]]


def _complete(graph: Graph, wishes: Sequence[int], trace: Trace | None) -> list[int]:
    """Colour the nodes that were split off, last of all.

    Appel & George (2001) can promise them a colour, because all their degrees are below K. To keep
    that promise on any graph that simplifies, we select again in the order of the unmerged graph,
    and a node gives up its colour when a neighbour had no other.
    """
    stack = simplify(graph).stack
    colors = list(wishes)
    settled = precoloring(graph)
    for node in reversed(stack):
        if colors[node] == NO_COLOR:
            if select(graph, [node], colors)[node] == NO_COLOR:
                taken = {settled[other] for other in graph.neighbors[node]}
                colors[node] = best_color(graph, node, colors, taken)[0]
                for other in graph.neighbors[node]:
                    if colors[other] == colors[node]:
                        colors[other] = NO_COLOR
            if trace:
                trace(Selected(graph.label(node), colors[node]))
        settled[node] = colors[node]
    return colors
