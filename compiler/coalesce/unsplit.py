"""Live-range unsplitting (Blazy & Robillard, 2009): shrink a graph and keep its optimum.

Node v *leans on* a partner that holds at least half of the weight of v's affinities. Giving v that
partner's colour then never costs more than it saves. The rules say when that is always legal:

1. Dominated cliques (Algorithms 1 and 2). Each node of a clique leans on a different node of
   another clique, and is merged into it.
2. A node's neighbours are all neighbours of the node that it leans on (the report's Lemma 2).
3. Nodes joined by affinities, with no interference inside and fewer than K neighbours in all, can
   be merged and coloured last (Lemma 1). A node of low degree with no affinity is the least case.

The papers are loose about precoloured nodes. These conditions make the rules sound, and the tests
hold them to brute force: a precoloured node never moves, is no member of a dominated clique or of
Lemma 1's set, and counts as a neighbour; and a node's partner must interfere with every register
that the node interferes with. The papers' condition 3 would merge a precoloured node into a free
one, which forces its colour on the dominant clique.
"""

from collections.abc import Iterable

from compiler.coalesce.coloring import lowest_free
from compiler.coalesce.events import CliqueMerged, Selected, Simplified
from compiler.coalesce.graph import Graph, is_clique
from compiler.coalesce.merging import MergedGraph
from compiler.trace import Trace


class Reduction:
    """A graph with nodes taken out, and the way back to a colouring of all of it."""

    def __init__(self, graph: Graph, trace: Trace | None = None) -> None:
        self.merged = MergedGraph(graph, trace)
        self.remaining = {node for node in range(len(graph)) if node not in graph.precolored}
        # Each node taken out, with the node whose colour it gets or those that it must avoid.
        self._history: list[tuple[int, int | set[int]]] = []
        self._changed: dict[int, None] = {}

    def unsplit(self) -> None:
        """Algorithm 2. Only nodes near a change are looked at again, so the time is near-linear."""
        self._changed = dict.fromkeys(sorted(self.remaining))
        while self._changed:
            nodes, self._changed = self._changed, {}
            cliques_seen: set[int] = set()
            webs_seen: set[int] = set()
            for node in nodes:
                if node in self.remaining and not self.merged.affinities[node]:
                    self._simplify(node)
                if node in self.remaining and node not in cliques_seen:
                    self._merge_clique(node, cliques_seen)
                if node in self.remaining:
                    self._merge_covered(node)
                if node in self.remaining and node not in webs_seen:
                    self._merge_web(node, webs_seen)

    def restore(self, colors: list[int]) -> None:
        """Complete a colouring of the remaining nodes."""
        graph, trace = self.merged.graph, self.merged.trace
        for node, rule in reversed(self._history):
            if isinstance(rule, int):
                colors[node] = colors[rule]
            else:
                colors[node] = lowest_free({colors[other] for other in rule}, graph.k)
                if trace:
                    trace(Selected(graph.label(node), colors[node]))

    def _simplify(self, node: int) -> None:
        merged = self.merged
        if not merged.is_significant(node):
            neighbors = merged.drop_interferences(node)
            if merged.trace:
                merged.trace(Simplified(merged.graph.label(node), len(neighbors), merged.k))
            self.remaining.remove(node)
            self._history.append((node, neighbors))
            self._note(neighbors)

    def _merge_clique(self, node: int, seen: set[int]) -> None:
        merged = self.merged
        clique = self._clique_of(node)
        seen.update(clique)
        if len(clique) > 1 and (matching := dominant_matching(merged, clique)):
            if merged.trace:
                labels = merged.graph.labels
                merged.trace(CliqueMerged(labels(matching), labels(matching.values())))
            for member, partner in matching.items():
                self._take_out(member, partner)

    def _merge_covered(self, node: int) -> None:
        merged = self.merged
        for partner in leans_on(merged, node):
            if merged.neighbors[node] <= merged.neighbors[partner]:
                merged.report(node, partner, "it leans on a node that has all its neighbours")
                self._take_out(node, partner)
                return

    def _merge_web(self, node: int, seen: set[int]) -> None:
        merged = self.merged
        web, around = [node], set[int]()
        members = {node}
        for member in web:
            if member in seen or merged.is_significant(member):
                return
            seen.add(member)
            around |= merged.neighbors[member]
            if len(around) >= merged.k:
                return
            web.extend(other for other in merged.affinities[member] if other not in members)
            members.update(merged.affinities[member])
        if around.isdisjoint(members):
            for member in web[1:]:
                merged.merge(member, node, "its whole web of copies has fewer than K neighbours")
                self.remaining.remove(member)
                self._history.append((member, node))
            self._simplify(node)

    def _clique_of(self, node: int) -> list[int]:
        """The node's interference component, registers aside, if that is a clique."""
        neighbors, registers = self.merged.neighbors, self.merged.registers
        if self.merged.is_significant(node):
            return []
        clique = {other for other in neighbors[node] if other not in registers} | {node}
        for member in clique:
            outside = neighbors[member] - clique
            if len(neighbors[member]) - len(outside) < len(clique) - 1 or (
                outside and not outside <= registers.keys()
            ):
                return []
        return sorted(clique)

    def _take_out(self, node: int, partner: int) -> None:
        """Merge a node whose interferences the partner's already imply."""
        self._note(self.merged.drop_interferences(node))
        self._note(self.merged.affinities[node])
        self.merged.absorb(node, partner)
        self.remaining.remove(node)
        self._history.append((node, partner))

    def _note(self, nodes: Iterable[int]) -> None:
        self._changed.update(dict.fromkeys(nodes))


def leans_on(merged: MergedGraph, node: int) -> list[int]:
    """The partners with at least half of the node's affinity. There are two at most."""
    partners = merged.affinities[node]
    total = sum(partners.values())
    return [partner for partner, weight in partners.items() if 2 * weight >= total]


def dominant_matching(merged: MergedGraph, clique: list[int]) -> dict[int, int] | None:
    """Algorithm 1: for each member a partner to lean on, such that the partners form a clique.

    The paper is given the dominant clique. We find it: the first member's partner lies in it. That
    also lets it be part of a larger component, or include registers.
    """
    neighbors = merged.neighbors
    options: dict[int, list[int]] = {}
    for member in clique:
        forbidden = neighbors[member].difference(clique)
        options[member] = [p for p in leans_on(merged, member) if forbidden <= neighbors[p]]
        if not options[member]:
            return None
    first, *others = clique
    for anchor in options[first]:
        nearby = {m: [p for p in options[m] if p in neighbors[anchor]] for m in others}
        matching = _complete_matching(nearby)
        if matching is not None and is_clique(neighbors, set(matching.values())):
            return {first: anchor} | matching
    return None


def _complete_matching(options: dict[int, list[int]]) -> dict[int, int] | None:
    """A different option for each member. With two each at most, an augmenting path is forced."""
    owner: dict[int, int] = {}
    for newcomer, choices in options.items():
        if not choices:
            return None
        member, choice = newcomer, choices[0]
        # A path that can end passes each member at most twice: out to a cycle, and back.
        for _ in range(2 * len(options)):
            evicted = owner.get(choice)
            owner[choice] = member
            if evicted is None:
                break
            member = evicted
            choice = options[member][0] if choice != options[member][0] else options[member][-1]
        else:
            return None
    return {member: choice for choice, member in owner.items()}
