"""Coalescing and colouring of weighted graphs with precoloured nodes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from compiler.coalesce import conservative
from compiler.coalesce.coloring import color_groups
from compiler.coalesce.graph import Graph, UncolorableError
from compiler.trace import Trace

__all__ = [
    "COALESCERS",
    "DEFAULT",
    "Coalescer",
    "Graph",
    "Solution",
    "UncolorableError",
    "coalesce",
    "merges",
]

Coalescer = Callable[[Graph], Sequence[int]]


class Solution(NamedTuple):
    colors: list[int]
    cost: int
    lower_bound: int
    optimal: bool
    largest_piece: int


class Method(NamedTuple):
    description: str
    function: Callable[[Graph, Trace | None], list[int]]


DEFAULT = "briggs"
COALESCERS = {
    "none": Method("Merge nothing", lambda graph, trace: graph.registers()),
    "aggressive": Method(
        "Merge whatever does not interfere",
        lambda graph, trace: conservative.coalesce_if(
            lambda *_: "they do not interfere", conservative.MergedGraph(graph, trace), ""
        ),
    ),
    "briggs": Method("Briggs's conservative test", conservative.briggs),
    "george": Method("George's conservative test", conservative.george),
}


def merges(graph: Graph, method: str | Coalescer, trace: Trace | None = None) -> list[int]:
    assert isinstance(method, str)
    return COALESCERS[method].function(graph, trace)


def coalesce(
    graph: Graph,
    method: str | Coalescer = DEFAULT,
    *,
    unsplit: bool = True,
    time_limit: float | None = None,
    gap: float = 0,
    trace: Trace | None = None,
) -> Solution:
    if isinstance(method, str):
        colors = color_groups(graph, merges(graph, method, trace), trace)
    else:
        colors = list(method(graph))
    if fault := graph.fault(colors):
        raise UncolorableError(fault)
    cost = graph.cost(colors)
    return Solution(colors, cost, 0, cost == 0, len(graph))
