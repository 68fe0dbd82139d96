"""The cheapest spill code for one variable, given the segments in which it may be held.

Each flag of its life (see `lives`) is a node, true if it ends on the source's side of a cut. Each
store or reload is needed when one flag is true and another false, so it is an arc, and the cheapest
set of them is a minimum cut. That moves stores and reloads out of loops and onto rare paths, and
drops stores of values that are in memory already. Of all cheapest cuts, this one holds the least.
"""

from collections import deque
from collections.abc import Container
from itertools import compress

from compiler.regalloc.lives import Life, Segment, Stretch

_NEVER = 1 << 100


def place(life: Life, barred: Container[Segment | Stretch]) -> None:
    """Set all flags. A barred segment is not held. A barred stretch has no store after its
    definition, unless there is no other way."""
    if not life.crossings:
        for stretch in life.stretches:
            for segment in stretch.segments:
                segment.held = segment not in barred
            stretch.dirty = not life.recipe and all(s.held for s in stretch.segments)
        return
    network = _Network()
    nodes: dict[Segment | Stretch, int] = {}  # but for the flags that must be false
    store, reload = life.store_cost, life.reload_cost
    for stretch in life.stretches:
        allowed = [segment for segment in stretch.segments if segment not in barred]
        for segment in allowed:
            nodes[segment] = network.node(stretch.weight * reload * segment.is_read)
        if store and len(allowed) == len(stretch.segments):
            saving = _NEVER if stretch in barred else stretch.weight * store
            nodes[stretch] = dirty = network.node(saving * stretch.is_written)
            for segment in allowed:
                network.arc(dirty, nodes[segment], _NEVER)
    for _, runs, source, target in life.crossings:
        if source in nodes:
            network.arc(nodes[source], nodes.get(target), runs * store)
        if (first := target.segments[0]) in nodes:
            network.arc(nodes[first], nodes.get(source.segments[-1]), runs * reload)
    chosen = set(compress(nodes, network.source_side()))
    for stretch in life.stretches:
        stretch.dirty = stretch in chosen
        for segment in stretch.segments:
            segment.held = segment in chosen


class _Network:
    """A node's `excess` is the capacity of its arc from the source, or minus that to the sink."""

    def __init__(self) -> None:
        self.excess: list[int] = []
        self.capacity: list[dict[int, int]] = []

    def node(self, excess: int) -> int:
        self.excess.append(excess)
        self.capacity.append({})
        return len(self.excess) - 1

    def arc(self, tail: int, head: int | None, capacity: int) -> None:
        """With no head, it goes to the sink."""
        if head is None:
            self.excess[tail] -= capacity
        elif tail != head:
            self.capacity[tail][head] = self.capacity[tail].get(head, 0) + capacity
            self.capacity[head].setdefault(tail, 0)

    def source_side(self) -> list[bool]:
        """Send each excess to the nearest deficits. What is left over marks all that it reaches."""
        marked = [False] * len(self.excess)
        for start in range(len(marked)):
            while self.excess[start] > 0 and not marked[start]:
                self._augment(start, marked)
        return marked

    def _augment(self, start: int, marked: list[bool]) -> None:
        excess, capacity = self.excess, self.capacity
        came_from, queue = {start: start}, deque([start])
        while queue and excess[queue[0]] >= 0:
            tail = queue.popleft()
            for head, room in capacity[tail].items():
                if room and head not in came_from and not marked[head]:
                    came_from[head] = tail
                    queue.append(head)
        if not queue:
            for node in came_from:
                marked[node] = True
            return
        head = end = queue[0]
        path = []
        while head != start:
            path.append((came_from[head], head))
            head = came_from[head]
        flow = min(excess[start], -excess[end], *[capacity[tail][head] for tail, head in path])
        excess[start] -= flow
        excess[end] += flow
        for tail, head in path:
            capacity[tail][head] -= flow
            capacity[head][tail] += flow
