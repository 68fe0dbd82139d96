"""The table of coalescers. A method's module is imported when it is first used."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from importlib import import_module
from typing import Any, NamedTuple

from compiler.coalesce.graph import Graph

# A plug-in: given a graph that simplifies, it returns a colour for each node.
Coalescer = Callable[[Graph], Sequence[int]]


class CoalescerError(Exception):
    """A plug-in returned something that is not a colouring of its graph."""


class Kind(Enum):
    MERGES = auto()  # (graph, trace) -> each node's representative
    COLORS = auto()  # (graph, trace) -> each node's colour
    SOLVES = auto()  # (graph, a colouring to beat, limits) -> a colouring and a lower bound


class Method(NamedTuple):
    description: str
    kind: Kind
    path: str
    on_any_graph: str = ""  # the function that merges in a graph that may need spills

    def load(self, path: str = "") -> Callable[..., Any]:
        module, name = (path or self.path).split(".")
        function: Callable[..., Any] = getattr(import_module(f"{__package__}.{module}"), name)
        return function


DEFAULT = "recolor"

COALESCERS = {
    "none": Method(
        "Merge nothing and ignore the copies: the floor",
        Kind.COLORS,
        "coloring.ignore_copies",
        "merging.merge_nothing",
    ),
    "aggressive": Method(
        "Merge whatever does not interfere (Chaitin)",
        Kind.MERGES,
        "optimistic.aggressive",
        "optimistic.merge_aggressively",
    ),
    "briggs": Method(
        "Merge if fewer than K significant neighbours result (Briggs et al.)",
        Kind.MERGES,
        "conservative.briggs",
        "conservative.briggs",
    ),
    "george": Method(
        "Merge if one node gains no significant neighbour (George & Appel)",
        Kind.MERGES,
        "conservative.george",
        "conservative.george",
    ),
    "iterated": Method(
        "Both tests, in turn with simplify and freeze (George & Appel)",
        Kind.MERGES,
        "iterated.iterated",
        "iterated.iterated",
    ),
    "optimistic": Method(
        "Merge aggressively, and split what select cannot colour (Park & Moon)",
        Kind.COLORS,
        "optimistic.optimistic",
    ),
    "brute-force": Method(
        "Merge if the graph still simplifies (Bouchez et al.)",
        Kind.MERGES,
        "brute_force.brute_force",
        "brute_force.brute_force",
    ),
    "chordal": Method(
        "Brute force, then merge along a path of intervals (Bouchez et al.)",
        Kind.MERGES,
        "chordal.chordal",
    ),
    "decoalesce": Method(
        "Merge aggressively, and undo the cheapest merges that block (Bouchez et al.)",
        Kind.MERGES,
        "decoalesce.decoalesce",
    ),
    "preferred": Method(
        "De-coalesce, then merge conservatively in packets (Bouchez et al.)",
        Kind.MERGES,
        "decoalesce.preferred",
    ),
    "recolor": Method(
        "De-coalesce, then swap colours along Kempe chains: fast and near the optimum",
        Kind.COLORS,
        "recolor.recolor",
    ),
    "ilp": Method(
        "The optimum, by an integer program with path cuts (Grund & Hack)", Kind.SOLVES, "ilp.ilp"
    ),
    "exact": Method("The optimum, by core-guided MaxSAT", Kind.SOLVES, "maxsat.exact"),
}
