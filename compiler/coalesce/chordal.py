"""Chordal-based incremental coalescing (Bouchez, Darte & Rastello, 2007, section 3.2).

When merging x and y blocks a chordal graph, the blocked part is an interval graph with x at one end
and y at the other. The two can share a colour exactly if that colour can be handed from interval to
interval all the way (Theorem 1). Merging that whole path makes the graph simplify again. On other
graphs the test is safe, but may refuse too much.
"""

from heapq import heapify, heappop, heappush

from compiler.coalesce.brute_force import STILL_SIMPLIFIES, WOULD_BLOCK, blocked_after
from compiler.coalesce.conservative import local_tests
from compiler.coalesce.graph import Graph
from compiler.coalesce.merging import MergedGraph, heaviest_first
from compiler.trace import Trace


def chordal(graph: Graph, trace: Trace | None = None) -> list[int]:
    merged = MergedGraph(graph, trace)
    for affinity in heaviest_first(graph):
        if ends := merged.open_ends(affinity):
            chordal_coalescing(merged, *ends)
    return merged.representatives()


def chordal_coalescing(merged: MergedGraph, x: int, y: int) -> bool:
    """Merge x into y, with other nodes if that is what it takes, and say whether it was done."""
    blocked = set() if local_tests(merged, x, y) else blocked_after(merged, [x], y)
    if not blocked:
        merged.merge(x, y, STILL_SIMPLIFIES)
        return True
    nodes = blocked | {x, y} | merged.registers.keys()
    neighbors = {node: merged.neighbors[node] & nodes for node in nodes}
    path = _path(neighbors, x, y, merged.k) or _path(neighbors, y, x, merged.k)
    if path:
        *others, into = sorted(path, key=lambda node: node in merged.registers)
        # The paper has no precoloured nodes. They never simplify, so the path needs a check.
        if not blocked_after(merged, others, into):
            for node in others:
                merged.merge(node, into, "one colour can be handed along a path of intervals")
            return True
    merged.refuse(x, y, f"{WOULD_BLOCK}, and no path of intervals joins them")
    return False


def _path(neighbors: dict[int, set[int]], x: int, y: int, k: int) -> list[int] | None:
    """Lines 11 to 27: sweep the intervals from x to y, each ending when its node is simplified."""
    degree = {node: len(adjacent) for node, adjacent in neighbors.items()}
    queue = [(-1 if node == x else degree[node], node) for node in degree if node != y]
    heapify(queue)
    alive = {x}
    start = {x: 0}
    like_x = {x}
    dummy_like_x = False  # whether x's colour can be unused at this point
    stack: list[int] = []
    while queue:
        node = heappop(queue)[1]
        if node not in degree:
            continue
        for other in (node, *neighbors[node]):
            if other not in start:
                alive.add(other)
                start[other] = len(stack)
                if dummy_like_x:
                    like_x.add(other)
            if other in degree:
                degree[other] -= 1
                if other != y:
                    heappush(queue, (degree[other], other))
        if len(alive) > k:
            return None
        dummy_like_x = node in like_x or (dummy_like_x and len(alive) < k)
        alive.remove(node)
        del degree[node]
        stack.append(node)
    if y not in like_x:
        return None
    path = [y]
    for end, node in reversed(list(enumerate(stack))):
        if node in like_x and end < start[path[-1]]:
            path.append(node)
    return path
