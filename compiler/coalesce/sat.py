"""A graph's colourings as a Boolean formula, in a SAT solver that can be stopped."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

from pysat.solvers import Glucose4

from compiler.coalesce.graph import Graph
from compiler.coalesce.limits import Limits, is_too_large

_PROPAGATIONS_PER_SLICE = 200_000


class GaveUpError(Exception):
    """The time is up, or the formula would not fit in memory."""


class ColoringFormula:
    """Each node has exactly one colour, and no neighbour has the same."""

    def __init__(self, graph: Graph, limits: Limits) -> None:
        if is_too_large(graph):
            raise GaveUpError("the graph is too large for a solver")
        self.graph = graph
        self.limits = limits
        self.solver = Glucose4()
        self.variables = len(graph) * graph.k
        add = self.solver.add_clause
        for node, neighbors in enumerate(graph.neighbors):
            self.check_time()
            own = self.colors_of(node)
            add(own)
            for one, another in combinations(own, 2):
                add((-one, -another))
            if node in graph.precolored:
                add((own[graph.precolored[node]],))
            for other in sorted(neighbors):
                if other < node:
                    for mine, theirs in zip(own, self.colors_of(other), strict=True):
                        add((-mine, -theirs))

    def colors_of(self, node: int) -> range:
        """The node's variables: one for each colour, true if the node has it."""
        return range(node * self.graph.k + 1, (node + 1) * self.graph.k + 1)

    def alike(self, a: int, b: int) -> int:
        """A new variable that can be true only if the two nodes have one colour."""
        self.check_time()
        self.variables += 1
        for of_a, of_b in zip(self.colors_of(a), self.colors_of(b), strict=True):
            self.solver.add_clause((-self.variables, -of_a, of_b))
            self.solver.add_clause((-self.variables, of_a, -of_b))
        return self.variables

    def prefer(self, colors: Iterable[int]) -> None:
        """Have the solver try these colours first."""
        self.solver.set_phases(
            [
                variable if color == preferred else -variable
                for node, preferred in enumerate(colors)
                for color, variable in enumerate(self.colors_of(node))
            ]
        )

    def solve(self, assumptions: Sequence[int] = (), propagations: float = math.inf) -> bool | None:
        """None if the effort runs out. Between slices, the clock and Ctrl-C get their turn."""
        while propagations > 0:
            self.check_time()
            self.solver.prop_budget(_PROPAGATIONS_PER_SLICE)
            # With `expect_interrupt` the library leaves Python's signal handler in place.
            answer: bool | None = self.solver.solve_limited(assumptions, expect_interrupt=True)
            if answer is not None:
                return answer
            propagations -= _PROPAGATIONS_PER_SLICE
        return None

    def coloring(self) -> list[int]:
        model = self.solver.get_model()
        k = self.graph.k
        return [(variable - 1) % k for variable in model[: len(self.graph) * k] if variable > 0]

    def check_time(self) -> None:
        if not self.limits.seconds_left():
            raise GaveUpError("the time limit was reached")
