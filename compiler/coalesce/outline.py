"""The MaxSAT formula without its colours, for the cores that a SAT solver is slow to find.

Merging some affinities can make K + 1 groups that all interfere. A solver cannot count, and needs
time exponential in K to see that they have no colouring. So a second solver only chooses which
affinities to coalesce. We merge those and look for an *obstacle*: such a clique, or an interference
inside a group. Each becomes a clause, that one of its affinities must break.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from pysat.solvers import Minisat22

from compiler.coalesce.bound import path_back, search
from compiler.coalesce.coloring import simplify
from compiler.coalesce.graph import Graph
from compiler.coalesce.sat import ColoringFormula, solve_slice

_Step = tuple[int, int]

_MOST_ROUNDS = 20  # before the whole formula has another turn


class Outline:
    """`coalesced` has the variable of each affinity, in both directions."""

    def __init__(self, formula: ColoringFormula, coalesced: dict[_Step, int]) -> None:
        self.formula = formula
        self.coalesced = coalesced
        self.solver = Minisat22()

    def add_clause(self, clause: Sequence[int]) -> None:
        """Add to both formulas a clause that names no colour."""
        self.formula.solver.add_clause(clause)
        self.solver.add_clause(clause)

    def find_core(self, assumptions: Sequence[int]) -> list[int] | None:
        """Assumptions that cannot all hold, if obstacles are enough to show it."""
        for _ in range(_MOST_ROUNDS):
            self.formula.check_time()
            self.solver.set_phases([-variable for variable in self.coalesced.values()])
            answer = solve_slice(self.solver, assumptions)
            if not answer:
                return None if answer is None else self.solver.get_core() or []
            true = set(self.solver.get_model())
            chosen = [step for step, variable in self.coalesced.items() if variable in true]
            obstacles = _Webs(self.formula.graph, chosen).obstacles()
            if not obstacles:
                break
            for obstacle in obstacles:
                self.add_clause([-self.coalesced[step] for step in obstacle])
        return None


class _Webs:
    """The groups that some affinities make, each with a spanning tree."""

    def __init__(self, graph: Graph, coalesced: Iterable[_Step]) -> None:
        self.graph = graph
        self.edges: list[dict[int, int]] = [{} for _ in range(len(graph))]
        for a, b in coalesced:
            self.edges[a][b] = self.edges[b][a] = graph.affinities[a][b]
        self.root = [-1] * len(graph)
        self.trees: dict[int, dict[int, int]] = {}
        for root in range(len(graph)):
            if self.root[root] < 0:
                self.trees[root] = search(self.edges, root, len(graph))
                for node in self.trees[root]:
                    self.root[node] = root

    def obstacles(self) -> list[list[_Step]]:
        return list(self._conflicts()) or list(self._large_cliques())

    def _conflicts(self) -> Iterator[list[_Step]]:
        for tree in self.trees.values():
            for node in tree:
                if not self.graph.neighbors[node].isdisjoint(tree):
                    reached = search(self.edges, node, len(self.graph))
                    other = next(other for other in reached if other in self.graph.neighbors[node])
                    yield list(pairwise(path_back(reached, other)))
                    break

    def _large_cliques(self) -> Iterator[list[_Step]]:
        merged, _ = self.graph.quotient(self.root)
        trees = list(self.trees.values())
        blocked = simplify(merged).blocked
        candidates = {*blocked, *merged.precolored}
        used: set[int] = set()
        for seed in blocked:
            if seed not in used:
                clique = _grow_clique(merged, seed, candidates)
                if len(clique) > merged.k:
                    used.update(clique)
                    yield self._pruned([trees[group] for group in clique[: merged.k + 1]])

    def _pruned(self, trees: Sequence[dict[int, int]]) -> list[_Step]:
        """Cut leaves off the trees for as long as every two trees still interfere."""
        root, neighbors = self.root, self.graph.neighbors
        links: dict[int, set[int]] = {node: set() for tree in trees for node in tree}
        for tree in trees:
            for node, parent in tree.items():
                if node != parent:
                    links[node].add(parent)
                    links[parent].add(node)
        between = Counter((root[a], root[b]) for a in links for b in neighbors[a] if b in links)
        leaves = [node for node in links if len(links[node]) == 1]
        for leaf in leaves:
            own = Counter(root[other] for other in neighbors[leaf] if other in links)
            if links[leaf] and all(between[root[leaf], other] > n for other, n in own.items()):
                for other, n in own.items():
                    between[root[leaf], other] -= n
                    between[other, root[leaf]] -= n
                (parent,) = links.pop(leaf)
                links[parent].remove(leaf)
                if len(links[parent]) == 1:
                    leaves.append(parent)
        return [(a, b) for a in links for b in sorted(links[a]) if a < b]


def _grow_clique(graph: Graph, seed: int, among: set[int]) -> list[int]:
    clique, candidates = [seed], graph.neighbors[seed] & among
    while candidates and len(clique) + len(candidates) > graph.k:
        clique.append(max(candidates, key=lambda n: (len(graph.neighbors[n] & candidates), n)))
        candidates &= graph.neighbors[clique[-1]]
    return clique
