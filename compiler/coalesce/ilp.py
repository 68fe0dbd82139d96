"""Optimal coalescing as an integer program on HiGHS (Grund & Hack, 2007).

As in Blazy & Robillard (2009), figure 6: x[i,c] is 1 if node i has colour c, and y[i,j] is 1 if the
affinity (i,j) is broken. (The figure's caption says the opposite of y, but its formulas agree.)

    minimise    the sum of weight[i,j] * y[i,j]
    C1          the sum over c of x[i,c] = 1      for each node i
    C2          x[i,c] + x[j,c] <= 1              for each interference (i,j) and colour c
    C3          x[i,c] - x[j,c] <= y[i,j]         for each affinity (i,j) and colour c
    path cuts   the sum of y along p >= 1         for each interference, p being the shortest path
                                                  of affinities between its ends
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import highspy

from compiler.coalesce.bound import path_back, search
from compiler.coalesce.graph import Graph
from compiler.coalesce.limits import Bounded, Limits, is_too_large
from compiler.integer_program import run_interruptibly

_FARTHEST_CUT = 2000  # nodes searched for a path
_WEIGHT_BITS = 30  # floating point cannot tell larger costs from their neighbours
_TOLERANCE = 1e-4


class _Row(NamedTuple):
    least: float
    most: float
    terms: dict[int, int]  # the coefficient of each variable


def ilp(graph: Graph, start: Bounded, limits: Limits) -> Bounded:
    if is_too_large(graph):
        return start
    k, affinities = graph.k, graph.affinity_edges()
    # Weights that are rounded down still give a true lower bound.
    shift = max(0, max(weight for _, _, weight in affinities).bit_length() - _WEIGHT_BITS)
    highs = highspy.Highs()
    highs.silent()
    for _ in range(len(graph) * k):
        highs.addCol(0, 0, 1, 0, [], [])
    for _, _, weight in affinities:
        highs.addCol(weight >> shift, 0, 1, 0, [], [])
    count = highs.getNumCol()
    highs.changeColsIntegrality(count, range(count), [highspy.HighsVarType.kInteger] * count)
    for node, color in graph.precolored.items():
        highs.changeColBounds(node * k + color, 1, 1)
    for least, most, terms in _rows(graph):
        if not limits.seconds_left():
            return start
        highs.addRow(least, most, len(terms), list(terms), list(terms.values()))

    values = [float(color == c) for color in start.colors for c in range(k)]
    values += [float(start.colors[a] != start.colors[b]) for a, b, _ in affinities]
    highs.setSolution(count, range(count), values)
    highs.setOptionValue("mip_rel_gap", limits.gap / (1 + limits.gap))
    highs.setOptionValue("time_limit", float(limits.seconds_left()))
    run_interruptibly(highs)

    values = highs.getSolution().col_value[: len(graph) * k]
    found = [variable % k for variable, value in enumerate(values) if value > 0.5]
    colors = min([start.colors, *filter(graph.is_valid, [found])], key=graph.cost)
    proved = highs.getInfo().mip_dual_bound
    bound = math.ceil(proved - _TOLERANCE) << shift if math.isfinite(proved) else 0
    return Bounded(colors, max(start.lower_bound, min(bound, graph.cost(colors))))


def _rows(graph: Graph) -> Iterator[_Row]:
    k, infinity = graph.k, highspy.kHighsInf
    for i in range(len(graph)):
        yield _Row(1, 1, {i * k + c: 1 for c in range(k)})
    for i, j in graph.interference_edges():
        yield from (_Row(-infinity, 1, {i * k + c: 1, j * k + c: 1}) for c in range(k))
    y: dict[tuple[int, int], int] = {}
    for variable, (i, j, _) in enumerate(graph.affinity_edges(), len(graph) * k):
        y[i, j] = y[j, i] = variable
        for c in range(k):
            yield _Row(-infinity, 0, {i * k + c: 1, j * k + c: -1, variable: -1})
    for i, neighbors in enumerate(graph.neighbors):
        reached = search(graph.affinities, i, _FARTHEST_CUT)
        for j in sorted(neighbors & reached.keys()):
            if i < j:
                yield _Row(1, infinity, {y[step]: 1 for step in pairwise(path_back(reached, j))})
