"""Iterated register coalescing (George & Appel, 1996).

The local tests see only degrees, and simplifying lowers degrees. So the two take turns: a copy that
fails its test sleeps until a degree near it falls. When nothing else can be done, a node is
*frozen*: it gives up its copies, and can then be simplified.
"""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush

from compiler.coalesce.conservative import local_tests
from compiler.coalesce.events import Frozen
from compiler.coalesce.graph import Graph
from compiler.coalesce.merging import MergedGraph, heaviest_first
from compiler.trace import Trace


def iterated(graph: Graph, trace: Trace | None = None) -> list[int]:
    work = _Worklists(MergedGraph(graph, trace))
    while work.remaining:
        if work.to_simplify:
            work.simplify(work.to_simplify.pop())
        elif work.to_coalesce:
            work.coalesce(heappop(work.to_coalesce))
        elif work.to_freeze:
            work.freeze(heappop(work.to_freeze)[1])
        else:
            work.set_aside(work.to_spill.pop())
    return work.merged.representatives()


class _Worklists:
    """An entry may be out of date, so each step first checks that it still applies."""

    def __init__(self, merged: MergedGraph) -> None:
        self.merged = merged
        self.moves = heaviest_first(merged.graph)
        self.remaining = {n for n in range(len(merged.graph)) if n not in merged.graph.precolored}
        self.to_simplify = sorted(self.remaining)
        self.to_coalesce = list(range(len(self.moves)))
        self.to_freeze: list[tuple[int, int]] = []
        self.to_spill = sorted(self.to_simplify, key=lambda node: len(merged.neighbors[node]))
        self.sleeping: defaultdict[int, set[int]] = defaultdict(set)

    def simplify(self, node: int) -> None:
        if node not in self.remaining or self.merged.is_significant(node):
            return
        if partners := self.merged.affinities[node]:
            heappush(self.to_freeze, (sum(partners.values()), node))
        else:
            self.set_aside(node)

    def coalesce(self, move: int) -> None:
        merged = self.merged
        a, b = merged.find(self.moves[move].a), merged.find(self.moves[move].b)
        if b not in merged.affinities[a]:
            return
        node, into = merged.ordered(a, b)
        if reason := local_tests(merged, node, into):
            neighbors = sorted(merged.neighbors[node])
            self.to_simplify.extend(merged.affinities[node])
            merged.merge(node, into, reason)
            self.remaining.remove(node)
            self._wake([node])
            self._degrees_fell(neighbors)
        else:
            merged.refuse(node, into, "neither Briggs's test nor George's passes yet")
            self.sleeping[node].add(move)
            self.sleeping[into].add(move)

    def freeze(self, node: int) -> None:
        merged = self.merged
        if node in self.remaining and not merged.is_significant(node):
            if merged.trace:
                merged.trace(Frozen(merged.graph.label(node)))
            self.set_aside(node)

    def set_aside(self, node: int) -> None:
        if node in self.remaining:
            self.remaining.remove(node)
            self.to_simplify.extend(self.merged.drop_affinities(node))
            self._degrees_fell(sorted(self.merged.drop_interferences(node)))

    def _degrees_fell(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            neighbors = self.merged.neighbors[node]
            self._wake([node])
            if len(neighbors) == self.merged.k - 1:
                self.to_simplify.append(node)
                self._wake(neighbors)

    def _wake(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            for move in self.sleeping.pop(node, ()):
                heappush(self.to_coalesce, move)
