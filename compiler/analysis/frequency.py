"""How often each block and edge runs in one call of a function: estimated, or measured.

The estimate takes a loop to run ten times, as Cooper & Simpson (1998) do, and a branch to go each
way equally often. Unlike their 10**depth, it conserves flow: a loop is left as often as it is
entered, so code that moves from one side of a loop to the other keeps its cost.
"""

from collections import defaultdict
from collections.abc import Container, Mapping
from typing import NamedTuple

from compiler.analysis.cfg import Cfg, Edge
from compiler.analysis.loops import Loops

TRIPS = 10
_SKIPPED = 1 / 32
_HIGHEST = 1e9  # keeps the weights of very deep nests within what solvers can add up


class Frequencies(NamedTuple):
    block: dict[str, float]
    edge: dict[Edge, float]

    @staticmethod
    def of_edges(cfg: Cfg, edge: Mapping[Edge, float], entry: float = 1) -> "Frequencies":
        """A block runs as often as the edges into it. An edge that is not listed never runs."""
        edges = {each: edge.get(each, 0.0) for each in cfg.edges()}
        blocks = {b: sum(edges[p, b] for p in cfg.predecessors[b]) for b in cfg.order}
        return Frequencies(blocks | {cfg.entry: entry}, edges)

    def with_split_edges(self, split: Mapping[str, Edge]) -> "Frequencies":
        """For the graph in which each of these blocks was put on an edge."""
        block, edge = dict(self.block), dict(self.edge)
        for middle, (source, target) in split.items():
            block[middle] = edge[source, middle] = edge[middle, target] = edge.pop((source, target))
        return Frequencies(block, edge)


def estimate(
    cfg: Cfg, loops: Loops, trips: Mapping[str, float] | None = None, guards: Container[Edge] = ()
) -> Frequencies:
    """`trips` gives, by header, the iterations of the loops for which they are known.

    `guards` are edges that are taken unless a loop runs no iteration at all, which is rare.
    """
    inflow: dict[str, float] = defaultdict(float, {cfg.entry: 1.0})
    result = Frequencies({}, {})
    for label in cfg.order:
        frequency = inflow[label]
        if label in loops.by_header:
            frequency = min(frequency * (trips or {}).get(label, TRIPS), _HIGHEST)
        result.block[label] = frequency
        successors = cfg.successors[label]
        shares = [frequency / len(successors) for _ in successors]
        if len(successors) == 2:
            left = [loops.left_by(label, successor) for successor in successors]
            if len(left[0]) != len(left[1]):
                leaving = int(len(left[1]) > len(left[0]))
                loop = left[leaving][-1]
                shares[leaving] = min(inflow[loop.header] / len(loop.exits), frequency * 0.75)
                shares[1 - leaving] = frequency - shares[leaving]
            elif any(taken := [(label, successor) in guards for successor in successors]):
                shares = [frequency * (1 - _SKIPPED if each else _SKIPPED) for each in taken]
        for successor, share in zip(successors, shares, strict=True):
            result.edge[label, successor] = share
            if not cfg.is_back_edge(label, successor):
                inflow[successor] += share
    return result
