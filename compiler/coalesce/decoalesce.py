"""De-coalescing, and the preferred scheme (Bouchez, Darte & Rastello, 2007, sections 4 and 5).

Coalesce aggressively, and simplify. Whenever that blocks, undo the cheapest coalesced affinity
among the nodes that are left. Splitting a node can raise the degrees of nodes that were simplified
before, so passes repeat until one undoes nothing.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from compiler.coalesce.chordal import chordal_coalescing
from compiler.coalesce.conservative import local_tests
from compiler.coalesce.events import Decoalesced
from compiler.coalesce.graph import Affinity, Graph
from compiler.coalesce.merging import MergedGraph, heaviest_first
from compiler.coalesce.optimistic import merge_aggressively
from compiler.trace import Trace


def decoalesce(
    graph: Graph, trace: Trace | None = None, order: list[Affinity] | None = None
) -> list[int]:
    order = heaviest_first(graph) if order is None else order
    groups = _Groups(graph, merge_aggressively(graph, trace, order))
    while _simplify_and_undo(groups, order, trace):
        pass
    return groups.representatives()


def preferred(graph: Graph, trace: Trace | None = None) -> list[int]:
    """De-coalescing, then a conservative pass over each *packet* of affinities of equal weight."""
    order = most_constrained_first(graph)
    merged = MergedGraph(graph, trace)
    for node, representative in enumerate(decoalesce(graph, trace, order)):
        if merged.find(node) != representative:
            merged.absorb(node, representative)
    for _, packet in groupby(order, key=lambda affinity: affinity.weight):
        undecided = []
        for affinity in packet:
            if ends := merged.open_ends(affinity):
                if reason := local_tests(merged, *ends):
                    merged.merge(*ends, reason)
                else:
                    undecided.append(affinity)
        for affinity in undecided:
            if ends := merged.open_ends(affinity):
                chordal_coalescing(merged, *ends)
    return merged.representatives()


def most_constrained_first(graph: Graph) -> list[Affinity]:
    """Section 5's better order: by weight, and then by decreasing number of neighbours."""
    degree = [len(neighbors) for neighbors in graph.neighbors]
    return sorted(graph.affinity_edges(), key=lambda e: (-e.weight, -degree[e.a] - degree[e.b]))


class _Groups:
    """Merged nodes that can be split again. A group is held together by its coalesced `links`."""

    def __init__(self, graph: Graph, representatives: list[int]) -> None:
        self.graph = graph
        self.group = representatives
        self.links = [
            {partner for partner in partners if representatives[partner] == group}
            for partners, group in zip(graph.affinities, representatives, strict=True)
        ]
        for node, register in enumerate(graph.registers()):
            if node != register:
                self.links[node].add(register)
                self.links[register].add(node)
        # For each group, how many interferences it has with each other group.
        self.neighbors: list[Counter[int]] = [Counter() for _ in representatives]
        for group, adjacent in zip(representatives, graph.neighbors, strict=True):
            self.neighbors[group].update([representatives[other] for other in adjacent])
        self.registers = {representatives[node] for node in graph.precolored}

    def undo(self, a: int, b: int) -> list[int]:
        """Unlink two nodes. If their group falls apart, its smaller part becomes a new group."""
        self.links[a].remove(b)
        self.links[b].remove(a)
        part = self._smaller_part(a, b)
        if part:
            old, new = self.group[a], len(self.neighbors)
            self.neighbors.append(Counter())
            for node in part:
                self.group[node] = new
                for other in self.graph.neighbors[node]:
                    self._count(old, self.group[other], -1)
                    self._count(new, self.group[other], +1)
                if node in self.graph.precolored:
                    self.registers.discard(old)
                    self.registers.add(new)
        return part

    def _smaller_part(self, a: int, b: int) -> list[int]:
        """Walk from both nodes in step, so that the time goes by the smaller side."""
        sides: tuple[dict[int, None], dict[int, None]] = ({a: None}, {b: None})
        walks = [self._walk(side) for side in sides]
        while True:
            for walk, side, other_side in zip(walks, sides, reversed(sides), strict=True):
                node = next(walk, None)
                if node is None:
                    return list(side)
                if node in other_side:
                    return []

    def _walk(self, reached: dict[int, None]) -> Iterator[int]:
        queue = list(reached)
        for node in queue:
            for other in self.links[node]:
                if other not in reached:
                    reached[other] = None
                    queue.append(other)
                    yield other

    def _count(self, a: int, b: int, change: int) -> None:
        self.neighbors[a][b] = self.neighbors[b][a] = self.neighbors[a][b] + change
        if not self.neighbors[a][b]:
            del self.neighbors[a][b], self.neighbors[b][a]

    def representatives(self) -> list[int]:
        leader: dict[int, int] = {}
        for node in (*sorted(self.graph.precolored), *range(len(self.group))):
            leader.setdefault(self.group[node], node)
        return [leader[group] for group in self.group]


def _simplify_and_undo(groups: _Groups, order: list[Affinity], trace: Trace | None) -> bool:
    """One pass of the paper's procedure. It says whether anything had to be undone."""
    graph, neighbors, registers = groups.graph, groups.neighbors, groups.registers
    degree = {group: len(neighbors[group]) for group in groups.group}  # of those not simplified

    def simplify(candidates: list[int]) -> None:
        for group in candidates:
            if group in degree and degree[group] < graph.k and group not in registers:
                del degree[group]
                for other in neighbors[group]:
                    if other in degree:
                        degree[other] -= 1
                        if degree[other] == graph.k - 1:
                            candidates.append(other)

    simplify(list(degree))
    was_blocked = len(degree) > len(registers)
    for a, b, weight in reversed(order):
        if len(degree) == len(registers):
            break
        old = groups.group[a]
        if b not in groups.links[a] or old not in degree or {a, b} <= graph.precolored.keys():
            continue
        part = groups.undo(a, b)
        if not part:
            continue
        if trace:
            reason = f"simplify is blocked, and a copy of weight {weight} is the cheapest to undo"
            trace(Decoalesced(graph.labels(part), reason, together=True))
        new = groups.group[part[0]]
        around = [other for other in neighbors[new] if other in degree]
        degree[new] = len(around)
        for other in around:
            if other in neighbors[old]:
                degree[other] += 1
            else:
                degree[old] -= 1
        simplify([old, new])
    return was_blocked
