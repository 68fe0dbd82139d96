"""Decomposition by clique separators (Blazy & Robillard, 2009, section 4.1).

All colourings of a clique are the same but for the colours' names. So a part of the graph that
hangs on the rest by one clique can be solved alone, and its colours renamed to fit.

Renaming would break precolouring, so the registers are the root of the search, and a part that
touches one is never cut off. Parts that share only registers are independent as they stand.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from compiler.coalesce.graph import Graph, is_clique
from compiler.coalesce.merging import MergedGraph

_REGISTERS = 0  # the number of the component that holds them


class Piece(NamedTuple):
    """Node i of `graph` is `nodes[i]`. The separator's nodes come first, precoloured 0, 1, ..."""

    graph: Graph
    nodes: list[int]
    separator: list[int]

    def paste(self, piece_colors: Sequence[int], colors: list[int]) -> None:
        """Property 1: rename the piece's colours to agree with those that the separator has."""
        renamed = [colors[node] for node in self.separator]
        renamed += sorted(set(range(self.graph.k)).difference(renamed))
        for node, color in zip(self.nodes, piece_colors, strict=True):
            colors[node] = renamed[color]


def decompose(merged: MergedGraph, nodes: Iterable[int]) -> list[Piece]:
    """The pieces, each after the one that colours its separator.

    This is Hopcroft and Tarjan's search for articulation points, on the graph whose vertices are
    the interference components.
    """
    members, component = _interference_components(merged, nodes)
    adjacent: list[dict[int, None]] = [{} for _ in members]
    for node, here in component.items():
        for other in (*merged.affinities[node], *merged.neighbors[node]):
            adjacent[here][component[other]] = None
    # The root adopts whatever it cannot reach; such an edge, being one-way, closes no cycle.
    adjacent[_REGISTERS].update(dict.fromkeys(range(len(members))))

    pieces = []
    number, low = {_REGISTERS: 0}, {_REGISTERS: 0}
    uncut: list[int] = []  # nodes visited and not yet in a piece
    # The nodes of each component on the path that its current child's subtree has copies with.
    touched: list[set[int]] = [set() for _ in members]
    path = [(_REGISTERS, iter(adjacent[_REGISTERS]), 0)]
    while path:
        here, unexplored, first = path[-1]
        for there in unexplored:
            if there not in number:
                number[there] = low[there] = len(number)
                path.append((there, iter(adjacent[there]), len(uncut)))
                uncut.extend(members[there])
                touched[here] = set()
                for node in members[there]:
                    for partner in merged.affinities[node]:
                        touched[component[partner]].add(partner)
                break
            low[here] = min(low[here], number[there])
        else:
            path.pop()
            if not path:
                break
            parent = path[-1][0]
            low[parent] = min(low[parent], low[here])
            if low[here] < number[parent]:
                continue
            separator = set() if parent == _REGISTERS else touched[parent]
            if len(separator) <= merged.k and is_clique(merged.neighbors, separator):
                pieces.append(cut_out(merged, uncut[first:], sorted(separator)))
                del uncut[first:]
    return pieces[::-1]


def _interference_components(
    merged: MergedGraph, nodes: Iterable[int]
) -> tuple[list[list[int]], dict[int, int]]:
    members = [list(merged.registers)]
    component = dict.fromkeys(merged.registers, _REGISTERS)
    for start in sorted(nodes):
        if start not in component:
            component[start] = len(members)
            members.append(found := [start])
            for node in found:
                for other in merged.neighbors[node]:
                    if other not in component:
                        component[other] = component[start]
                        found.append(other)
    return members, component


def cut_out(merged: MergedGraph, part: Iterable[int], separator: list[int]) -> Piece:
    """The part as a graph of its own, with the separator or the registers that it touches."""
    free = sorted(part)
    registers = merged.registers
    touched = {
        other
        for node in free
        for edges in (merged.neighbors[node], merged.affinities[node])
        for other in edges
        if other in registers
    }
    fixed = separator or sorted(touched)
    nodes = fixed + free
    number = {node: index for index, node in enumerate(nodes)}
    graph = merged.graph.with_only(nodes)
    graph.add_clique(range(len(fixed)))
    for index, node in enumerate(fixed):
        graph.precolored[index] = index if separator else registers[node]
    for index, node in enumerate(free, len(fixed)):
        for other in merged.neighbors[node]:
            graph.add_interference(index, number[other])
        for other, weight in merged.affinities[node].items():
            if number.get(other, index) < index:
                graph.add_affinity(number[other], index, weight)
    return Piece(graph, nodes, separator)
