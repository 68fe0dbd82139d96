"""The `local` method: a minimum path cover of each block's indexing graph.

Araujo et al. (2002), section 4. The graph has an edge from a reference to each later one that
auto-increment can reach. A matching of tails to heads with m edges covers n references with n - m
paths, so a maximum matching gives the fewest. Each path is a pointer that competes for a register.
"""

from itertools import combinations, groupby

from compiler.address.modify import with_best_strides
from compiler.address.plan import Costs, Plan
from compiler.address.priority import give_out_registers
from compiler.address.region import Reference, Region
from compiler.address.reporter import Reporter


def local(region: Region, reporter: Reporter | None) -> Plan:
    costs = Costs(region, 1, {})
    paths = []
    for block, references in groupby(region.references, key=lambda each: each.place.block):
        if loop := region.arithmetic.evolution.loops.innermost.get(block):
            paths += [(path, loop) for path in path_cover(costs, list(references))]
    return with_best_strides(costs, give_out_registers(costs, paths))


def path_cover(costs: Costs, references: list[Reference]) -> list[int]:
    edges = [
        (a.number, ~b.number)  # heads are negative, to tell them from tails
        for a, b in combinations(references, 2)
        if b.above >> a.number & 1 and costs.step_to(a, b, b.address)
    ]
    matching: dict[int, int] = {}
    if edges:
        import networkx

        tails = [tail for tail, _ in edges]
        matching = networkx.bipartite.hopcroft_karp_matching(networkx.Graph(edges), tails)
    ending_at: dict[int, int] = {}
    for reference in references:
        earlier = ending_at.pop(matching[~reference.number]) if ~reference.number in matching else 0
        ending_at[reference.number] = earlier | 1 << reference.number
    return list(ending_at.values())
