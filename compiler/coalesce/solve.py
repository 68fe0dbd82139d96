"""The whole process (Blazy & Robillard, 2009, figure 5): unsplit, decompose, coalesce, combine."""

import math
from typing import NamedTuple

from compiler.coalesce.bound import path_bound
from compiler.coalesce.coloring import color_groups, precoloring, select, simplify
from compiler.coalesce.decompose import Piece, cut_out, decompose
from compiler.coalesce.events import PieceSolved, PieceStarted
from compiler.coalesce.feasible import check_precoloring, make_greedy
from compiler.coalesce.graph import Graph
from compiler.coalesce.limits import Bounded, Limits
from compiler.coalesce.merging import MergedGraph, heaviest_first
from compiler.coalesce.methods import COALESCERS, DEFAULT, Coalescer, CoalescerError, Kind, Method
from compiler.coalesce.unsplit import Reduction
from compiler.trace import Trace

_CONFLICTS_FOR_HEURISTICS = 50_000  # spent on finding any colouring at all, where that is hard


class Solution(NamedTuple):
    colors: list[int]
    cost: int
    lower_bound: int
    optimal: bool  # proved so
    largest_piece: int  # nodes, precoloured ones included


def coalesce(
    graph: Graph,
    method: str | Coalescer = DEFAULT,
    *,
    unsplit: bool = True,
    time_limit: float | None = None,
    gap: float = 0,
    trace: Trace | None = None,
) -> Solution:
    """Colour the graph so that the copies that remain weigh little.

    `ilp` and `exact` stop after `time_limit` seconds, or at a cost that is proved to be at most
    `1 + gap` times the optimum.
    """
    check_precoloring(graph)
    limits = Limits.from_now(time_limit, gap)
    chosen = COALESCERS[method] if isinstance(method, str) else method
    if not unsplit:
        colors, bound = _color_whole(graph, chosen, limits, trace)
        cost = graph.cost(colors)
        return Solution(colors, cost, bound, cost == bound, len(graph))

    # Most nodes of a long block have no affinity. They leave first, by the cheapest way.
    copied = {node for node, partners in enumerate(graph.affinities) if partners}
    stack, blocked = simplify(graph, trace, keep=copied)
    kept = sorted({*graph.precolored, *copied, *blocked})
    core = graph.subgraph(kept) if stack else graph
    reduction = Reduction(core, trace)
    reduction.unsplit()
    pieces = decompose(reduction.merged, reduction.remaining)

    core_colors = precoloring(core)
    unproved = _color_pieces(pieces, core_colors, chosen, limits, trace)
    reduction.restore(core_colors)
    colors = precoloring(graph)
    for node, color in zip(kept, core_colors, strict=True):
        colors[node] = color
    select(graph, stack, colors, trace)
    cost = graph.cost(colors)
    largest = max((len(piece.nodes) for piece in pieces), default=0)
    return Solution(colors, cost, cost - unproved, not unproved, largest)


def merges(
    graph: Graph,
    method: str | Coalescer,
    trace: Trace | None = None,
    *,
    time_limit: float | None = None,
) -> list[int]:
    """Each node's representative, in a graph that may need spills afterwards.

    A method that needs a colourable graph gets the graph without the nodes that block simplify.
    Nodes that it colours alike are then merged, if a copy joins them.
    """
    if isinstance(method, str) and (path := COALESCERS[method].on_any_graph):
        representatives: list[int] = COALESCERS[method].load(path)(graph, trace)
        return representatives
    nodes = sorted(set(range(len(graph))).difference(simplify(graph, hopeful=True).blocked))
    colors = coalesce(graph.subgraph(nodes), method, time_limit=time_limit).colors
    color = dict(zip(nodes, colors, strict=True))
    merged = MergedGraph(graph, trace)
    for affinity in heaviest_first(graph):
        if color.get(affinity.a, -1) == color.get(affinity.b) and (
            ends := merged.open_ends(affinity)
        ):
            merged.merge(*ends, "the coalescer gave them one colour")
    return merged.representatives()


def _color_pieces(
    pieces: list[Piece],
    colors: list[int],
    method: Method | Coalescer,
    limits: Limits,
    trace: Trace | None,
) -> int:
    """Fill in `colors`. Return how much of the cost is not proved necessary."""
    # Small pieces go first, so that a hard one cannot use up their time.
    results: dict[int, Bounded] = {}
    for index, piece in sorted(enumerate(pieces), key=lambda entry: len(entry[1].nodes)):
        if trace:
            labels = piece.graph.labels(range(len(piece.nodes)))
            trace(PieceStarted(labels, labels[: len(piece.separator)]))
        results[index] = _color(piece.graph, method, limits, trace)
    unproved = 0
    for index, piece in enumerate(pieces):
        piece_colors, bound = results[index]
        piece.paste(piece_colors, colors)
        cost = piece.graph.cost(piece_colors)
        unproved += cost - bound
        if trace:
            labels = piece.graph.labels(range(len(piece.nodes)))
            trace(PieceSolved(labels, tuple(colors[node] for node in piece.nodes), cost, bound))
    return unproved


def _color_whole(
    graph: Graph, method: Method | Coalescer, limits: Limits, trace: Trace | None
) -> Bounded:
    """No reduction, but for the one that every method expects: a single node for each register."""
    merged = MergedGraph(graph)
    piece = cut_out(
        merged, (node for node in range(len(graph)) if node not in graph.precolored), []
    )
    start = None
    if _is_solver(method):
        colors = coalesce(graph, time_limit=limits.seconds_left()).colors
        start = [colors[node] for node in piece.nodes]
    piece_colors, bound = _color(piece.graph, method, limits, trace, start)
    colors = precoloring(graph)
    piece.paste(piece_colors, colors)
    return Bounded(colors, bound + graph.cost(colors) - piece.graph.cost(piece_colors))


def _color(
    graph: Graph,
    method: Method | Coalescer,
    limits: Limits,
    trace: Trace | None,
    start: list[int] | None = None,
) -> Bounded:
    greedy = make_greedy(
        graph, limits, math.inf if _is_solver(method) else _CONFLICTS_FOR_HEURISTICS
    )
    colors = _heuristic(greedy, COALESCERS[DEFAULT] if _is_solver(method) else method, trace)
    if start is not None:
        colors = min(start, colors, key=graph.cost)
    result = Bounded(colors, path_bound(graph, colors))
    if (
        isinstance(method, Method)
        and method.kind is Kind.SOLVES
        and limits.seconds_left()
        and not limits.is_close_enough(graph.cost(colors), result.lower_bound)
    ):
        result = method.load()(graph, result, limits)
    return result


def _is_solver(method: Method | Coalescer) -> bool:
    return isinstance(method, Method) and method.kind is Kind.SOLVES


def _heuristic(graph: Graph, method: Method | Coalescer, trace: Trace | None) -> list[int]:
    if isinstance(method, Method):
        answer: list[int] = method.load()(graph, trace)
        return color_groups(graph, answer, trace) if method.kind is Kind.MERGES else answer
    # The plug-in gets a copy, which it is free to take apart.
    returned = method(graph.subgraph(range(len(graph))))
    if not isinstance(returned, list | tuple):
        raise CoalescerError(f"expected a list of colours, not {type(returned).__name__}")
    if fault := graph.fault(returned):
        raise CoalescerError(fault)
    return list(returned)
