"""The whole process (Blazy & Robillard, 2009, figure 5): unsplit, decompose, coalesce, combine."""

from typing import NamedTuple

from compiler.coalesce.bound import path_bound
from compiler.coalesce.coloring import precoloring, select, simplify
from compiler.coalesce.decompose import Piece, cut_out, decompose
from compiler.coalesce.events import PieceSolved, PieceStarted
from compiler.coalesce.feasible import check_precoloring, make_greedy
from compiler.coalesce.graph import Graph
from compiler.coalesce.limits import Bounded, Limits
from compiler.coalesce.merging import MergedGraph, heaviest_first
from compiler.coalesce.methods import DEFAULT, Coalescer, Method, find_method
from compiler.coalesce.unsplit import Reduction
from compiler.trace import Trace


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
    solve = _solve_unsplit if unsplit else _solve_whole
    return solve(graph, find_method(method), Limits.from_now(time_limit, gap), trace)


def merges(
    graph: Graph,
    method: str | Coalescer,
    trace: Trace | None = None,
    *,
    unsplit: bool = True,
    time_limit: float | None = None,
    gap: float = 0,
) -> list[int]:
    """Each node's representative, in a graph that may need spills afterwards.

    A method that needs a colourable graph gets the graph without the nodes that block simplify.
    Nodes that it colours alike are then merged, if a copy joins them.
    """
    if merge := find_method(method).merge:
        return merge(graph, trace)
    nodes = sorted(set(range(len(graph))).difference(simplify(graph, hopeful=True).blocked))
    colorable = graph.subgraph(nodes)
    colors = coalesce(colorable, method, unsplit=unsplit, time_limit=time_limit, gap=gap).colors
    color = dict(zip(nodes, colors, strict=True))
    merged = MergedGraph(graph, trace)
    for affinity in heaviest_first(graph):
        is_alike = affinity.a in color and color[affinity.a] == color.get(affinity.b)
        if is_alike and (ends := merged.open_ends(affinity)):
            merged.merge(*ends, "the coalescer gave them one colour")
    return merged.representatives()


def _solve_unsplit(graph: Graph, method: Method, limits: Limits, trace: Trace | None) -> Solution:
    # Most nodes of a long block have no affinity. They leave first, by the cheapest way.
    copied = {node for node, partners in enumerate(graph.affinities) if partners}
    stack, blocked = simplify(graph, trace, keep=copied)
    kept = sorted({*graph.precolored, *copied, *blocked})
    core = graph.subgraph(kept) if stack else graph

    reduction = Reduction(core, trace)
    reduction.unsplit()
    pieces = decompose(reduction.merged, reduction.remaining)
    core_colors = precoloring(core)
    unproved = _solve_pieces(pieces, core_colors, method, limits, trace)
    reduction.restore(core_colors)

    colors = precoloring(graph)
    for node, color in zip(kept, core_colors, strict=True):
        colors[node] = color
    select(graph, stack, colors, trace)
    cost = graph.cost(colors)
    largest = max((len(piece.nodes) for piece in pieces), default=0)
    return Solution(colors, cost, cost - unproved, not unproved, largest)


def _solve_pieces(
    pieces: list[Piece], colors: list[int], method: Method, limits: Limits, trace: Trace | None
) -> int:
    """Fill in `colors`. Return how much of the cost is not proved necessary."""
    results = []
    for piece in pieces:
        if trace:
            labels = piece.graph.labels(range(len(piece.nodes)))
            trace(PieceStarted(labels, labels[: len(piece.separator)]))
        results.append(_color(piece.graph, method, limits, trace))
    # Small pieces go first, so that a hard one cannot use up their time.
    for index in sorted(range(len(pieces)), key=lambda index: len(pieces[index].nodes)):
        results[index] = _prove(pieces[index].graph, results[index], method, limits)
    unproved = 0
    for piece, (piece_colors, bound) in zip(pieces, results, strict=True):
        piece.paste(piece_colors, colors)
        cost = piece.graph.cost(piece_colors)
        unproved += cost - bound
        if trace:
            labels = piece.graph.labels(range(len(piece.nodes)))
            trace(PieceSolved(labels, tuple(colors[node] for node in piece.nodes), cost, bound))
    return unproved


def _solve_whole(graph: Graph, method: Method, limits: Limits, trace: Trace | None) -> Solution:
    """No reduction, but for the one that every method expects: a single node for each register."""
    free = (node for node in range(len(graph)) if node not in graph.precolored)
    piece = cut_out(MergedGraph(graph), free, [])
    if method.prove:
        # A solver that is stopped must be no worse than the default, which does unsplit.
        no_search = method._replace(prove=lambda graph, start, limits: start)
        default = _solve_unsplit(graph, no_search, limits, trace).colors
        start = [default[node] for node in piece.nodes]
        result = _prove(piece.graph, Bounded(start, path_bound(piece.graph, start)), method, limits)
    else:
        result = _color(piece.graph, method, limits, trace)
    colors = precoloring(graph)
    piece.paste(result.colors, colors)
    cost, unproved = graph.cost(colors), piece.graph.cost(result.colors) - result.lower_bound
    return Solution(colors, cost, cost - unproved, not unproved, len(graph))


def _color(graph: Graph, method: Method, limits: Limits, trace: Trace | None) -> Bounded:
    colors = method.color(make_greedy(graph, limits if method.prove else None), trace)
    return Bounded(colors, path_bound(graph, colors))


def _prove(graph: Graph, start: Bounded, method: Method, limits: Limits) -> Bounded:
    if method.prove is None or not limits.seconds_left():
        return start
    if limits.is_close_enough(graph.cost(start.colors), start.lower_bound):
        return start
    return method.prove(graph, start, limits)
