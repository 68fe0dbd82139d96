"""The one dataflow solver: a worklist that revisits a block only when a neighbour has changed."""

import heapq
from collections.abc import Callable, Mapping
from typing import TypeVar

from compiler.analysis.cfg import Cfg

Fact = TypeVar("Fact")


def solve(
    cfg: Cfg, initial: Fact, equation: Callable[[str, Mapping[str, Fact]], Fact], *, forward: bool
) -> dict[str, Fact]:
    """The fixed point that is reached from `initial` at every block.

    `equation(label, facts)` gives a block's fact from those of its predecessors (`forward`) or its
    successors. It must be monotone, and must not change the facts that it is given.
    """
    order = cfg.order if forward else cfg.order[::-1]
    dependents = cfg.successors if forward else cfg.predecessors
    rank = {label: index for index, label in enumerate(order)}
    facts = dict.fromkeys(order, initial)
    # A block that must wait for the next sweep keeps inner loops from being solved many times over.
    pending = [(0, index) for index in range(len(order))]
    queued = set(order)
    while pending:
        sweep, index = heapq.heappop(pending)
        label = order[index]
        queued.remove(label)
        if (fact := equation(label, facts)) != facts[label]:
            facts[label] = fact
            for dependent in dependents[label]:
                if dependent not in queued:
                    queued.add(dependent)
                    heapq.heappush(pending, (sweep + (rank[dependent] <= index), rank[dependent]))
    return facts
