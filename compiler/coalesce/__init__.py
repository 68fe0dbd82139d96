"""Coalescing and colouring of weighted graphs with precoloured nodes. `solve.py` is the way in."""

from compiler.coalesce.graph import Graph, UncolorableError
from compiler.coalesce.methods import COALESCERS, DEFAULT, Coalescer, CoalescerError
from compiler.coalesce.solve import Solution, coalesce, merges

__all__ = [
    "COALESCERS",
    "DEFAULT",
    "Coalescer",
    "CoalescerError",
    "Graph",
    "Solution",
    "UncolorableError",
    "coalesce",
    "merges",
]
