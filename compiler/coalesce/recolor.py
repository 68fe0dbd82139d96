"""The default coalescer: de-coalescing, improved by swapping colours along Kempe chains.

Among the nodes of two colours, a *Kempe chain* is a set connected by interferences. Swapping the
two colours on a chain keeps the colouring valid. Each chain is swapped or not, and each affinity
between two chains wants their choices to be alike or unlike. We make all these choices at once, by
eliminating one chain after another. That is exact while a chain is tied to three others at most,
which the narrow graphs of programs nearly always allow.

Ties are broken at random, from a fixed seed. That moves copies about at no cost, until another pair
of colours can remove them. Effort is counted in nodes visited, so the result is reproducible.
"""

from collections import defaultdict
from heapq import heapify, heappop, heappush
from random import Random

from compiler.coalesce.bound import path_bound
from compiler.coalesce.coloring import color_groups
from compiler.coalesce.decoalesce import decoalesce, most_constrained_first
from compiler.coalesce.events import Swapped
from compiler.coalesce.graph import Graph
from compiler.trace import Trace

_PATIENCE = 6  # rounds without a gain
_VISITS_PER_NODE = 100
_NOISE_BITS = 8
_WEIGHT_SHIFT = 32  # so that no sum of noise outweighs a unit of weight
_FIXED = 0  # the chain of all that cannot swap, because of a precoloured node

# For each chain, what it gains by choosing as each other chain does. A loss is negative.
_Ties = list[dict[int, int]]


def recolor(graph: Graph, trace: Trace | None = None) -> list[int]:
    start = decoalesce(graph, trace, most_constrained_first(graph))
    return improve(graph, color_groups(graph, start, trace), trace)


def improve(graph: Graph, colors: list[int], trace: Trace | None = None) -> list[int]:
    random = Random(0)
    affinities = graph.affinity_edges()
    visits_left = _VISITS_PER_NODE * len(graph)
    cost, idle_rounds = graph.cost(colors), 0
    while idle_rounds < _PATIENCE and visits_left > 0:
        if idle_rounds == 0 and cost == path_bound(graph, colors):
            break
        idle_rounds += 1
        broken: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for a, b, _ in affinities:
            if colors[a] != colors[b]:
                broken[min(colors[a], colors[b]), max(colors[a], colors[b])] += a, b
        for pair in sorted(broken, key=lambda _: random.random()):
            chain, ties = _kempe_chains(graph, colors, pair, broken[pair], random)
            visits_left -= len(chain)
            swaps = _choose_swaps(ties)
            nodes = [node for node, index in chain.items() if swaps[index]]
            saved = _swap(graph, colors, nodes, pair)
            if saved < 0:
                _swap(graph, colors, nodes, pair)
            elif trace and nodes:
                trace(Swapped(graph.labels(nodes), pair, saved))
            if saved > 0:
                cost, idle_rounds = cost - saved, 0
    return colors


def _kempe_chains(
    graph: Graph, colors: list[int], pair: tuple[int, int], seeds: list[int], random: Random
) -> tuple[dict[int, int], _Ties]:
    """The chain of each node that affinities lead to from the seeds, and the chains' ties."""
    neighbors, precolored = graph.neighbors, graph.precolored
    chain: dict[int, int] = {}
    ties: _Ties = [{}]
    for seed in seeds:
        if seed in chain or colors[seed] not in pair:
            continue
        index = chain[seed] = len(ties)
        members = [seed]
        for node in members:
            if node in precolored:
                chain.update(dict.fromkeys(members, index := _FIXED))
                break
            opposite = pair[colors[node] == pair[0]]
            for other in neighbors[node]:
                if colors[other] == opposite and chain.get(other) != index:
                    if other in chain:
                        index = _FIXED
                    else:
                        chain[other] = index
                        members.append(other)
            if index == _FIXED:
                chain.update(dict.fromkeys(members, _FIXED))
                break
        if index != _FIXED:
            ties.append({})
            seeds.extend(other for node in members for other in graph.affinities[node])
    for node, index in chain.items():
        if index == _FIXED:
            continue
        for partner, weight in graph.affinities[node].items():
            if chain.get(partner, index) < index:
                gain = weight if colors[partner] == colors[node] else -weight
                noise = int(random.random() * (1 << _NOISE_BITS)) - (1 << _NOISE_BITS - 1)
                _tie(ties, index, chain[partner], (gain << _WEIGHT_SHIFT) + noise)
    return chain, ties


def _tie(ties: _Ties, a: int, b: int, gain: int) -> None:
    ties[a][b] = ties[b][a] = ties[a].get(b, 0) + gain


def _choose_swaps(ties: _Ties) -> list[bool]:
    """Eliminate the chains, least tied first; then each, in reverse, makes its best choice."""
    queue = [(len(ties[chain]), chain) for chain in range(1, len(ties))]
    heapify(queue)
    eliminated: dict[int, None] = {}
    while queue:
        count, chain = heappop(queue)
        if chain in eliminated or count != len(ties[chain]):
            continue
        eliminated[chain] = None
        for other in ties[chain]:
            del ties[other][chain]
        if count > 1:
            _bypass(ties, chain)
        for other in ties[chain]:
            if other != _FIXED:
                heappush(queue, (len(ties[other]), other))
    swaps = [False] * len(ties)
    for chain in reversed(eliminated):
        swaps[chain] = (
            sum(gain if swaps[other] else -gain for other, gain in ties[chain].items()) > 0
        )
    return swaps


def _bypass(ties: _Ties, chain: int) -> None:
    """Tie the chain's partners to each other as they were tied through it."""
    (leader, strongest), *rest = sorted(ties[chain].items(), key=lambda tie: -abs(tie[1]))
    if len(rest) == 2 and abs(strongest) < abs(rest[0][1]) + abs(rest[1][1]):
        # The chain will follow the majority of three: the star becomes a triangle.
        star = [(leader, strongest), *rest]
        half = sum(abs(gain) for _, gain in star) // 2
        for turn in range(3):
            (a, to_a), (b, to_b), (_, to_third) = star[turn - 2], star[turn - 1], star[turn]
            strength = half - abs(to_third)
            _tie(ties, a, b, strength if (to_a > 0) == (to_b > 0) else -strength)
    else:
        for other, gain in rest:
            _tie(ties, leader, other, gain if strongest > 0 else -gain)


def _swap(graph: Graph, colors: list[int], nodes: list[int], pair: tuple[int, int]) -> int:
    """Exchange the two colours on these nodes, and return the weight that this saves."""
    saved = 0
    for node in nodes:
        old = colors[node]
        new = colors[node] = pair[old == pair[0]]
        for partner, weight in graph.affinities[node].items():
            if colors[partner] == new:
                saved += weight
            elif colors[partner] == old:
                saved -= weight
    return saved
