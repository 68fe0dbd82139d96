"""Brute-force conservative coalescing (Bouchez, Darte & Rastello, 2007, section 3.1).

Merge two nodes, and keep the merge if the graph still simplifies.
"""

from collections.abc import Sequence

from compiler.coalesce.conservative import coalesce_if, local_tests
from compiler.coalesce.graph import Graph
from compiler.coalesce.merging import MergedGraph
from compiler.trace import Trace

STILL_SIMPLIFIES = "the graph still simplifies"
WOULD_BLOCK = "the graph would no longer simplify"


def brute_force(graph: Graph, trace: Trace | None = None) -> list[int]:
    return coalesce_if(brute_force_test, MergedGraph(graph, trace), WOULD_BLOCK)


def brute_force_test(merged: MergedGraph, node: int, into: int) -> str | None:
    if local_tests(merged, node, into) or not blocked_after(merged, [node], into):
        return STILL_SIMPLIFIES
    return None


def blocked_after(merged: MergedGraph, nodes: Sequence[int], into: int) -> set[int]:
    """The nodes that simplify would leave if `nodes` were merged `into` another.

    The paper simplifies the whole graph. But the graph did simplify before, so a blockage must
    involve the merged node: we explore outwards from it, and stop as soon as it is simplified.
    A register is never simplified, so there we watch the neighbours that it gains.
    """
    k, registers = merged.k, merged.registers
    gone = set(nodes)
    gained = set().union(*(merged.neighbors[node] for node in nodes))
    changed = {node: (merged.neighbors[node] - gone) | {into} for node in gained}
    if into in registers:
        watched = gained - registers.keys()
    else:
        watched = {into}
        changed[into] = merged.neighbors[into] | gained

    def neighbors(node: int) -> set[int]:
        return changed.get(node, merged.neighbors[node])

    degree: dict[int, int] = {}  # of the nodes reached and still blocked, among possible blockers
    simplified: set[int] = set()
    frontier = list(watched)
    for node in frontier:
        if node in degree or node in simplified or node in registers:
            continue
        blockers = [
            other
            for other in neighbors(node)
            if other in registers or (other not in simplified and len(neighbors(other)) >= k)
        ]
        degree[node] = len(blockers)
        if len(blockers) >= k:
            frontier.extend(blockers)
            continue
        falling = [node]
        for fallen in falling:
            del degree[fallen]
            simplified.add(fallen)
            watched.discard(fallen)
            if len(neighbors(fallen)) >= k:  # or else nobody counted it
                for other in neighbors(fallen) & degree.keys():
                    degree[other] -= 1
                    if degree[other] == k - 1:
                        falling.append(other)
        if not watched:
            return set()
    return set(degree)
