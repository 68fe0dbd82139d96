"""Small graphs for the coalescing tests, and their optimum by brute force."""

from itertools import combinations
from math import inf
from random import Random

from compiler.coalesce import Graph


def graph_of(k, cliques="", copies="", **precolored):
    """`graph_of(2, "a-b c-d", "a=c:5", a=0)`: two cliques, a copy of weight 5, `a` precoloured."""
    graph, number = Graph(k), {}

    def node(name):
        if name not in number:
            number[name] = graph.add_node(name, precolored.get(name))
        return number[name]

    for clique in cliques.split():
        graph.add_clique([node(name) for name in clique.split("-")])
    for copy in copies.split():
        ends, _, weight = copy.partition(":")
        graph.add_affinity(*map(node, ends.split("=")), int(weight or 1))
    return graph


def random_graph(seed, most_nodes=9):
    """Any graph at all: it may not simplify, or have no colouring."""
    random = Random(seed)
    graph = Graph(random.randint(1, 4))
    for _ in range(random.randint(0, most_nodes)):
        graph.add_node(color=random.randrange(graph.k) if random.random() < 0.2 else None)
    density = random.random() * graph.k / 6
    for a, b in combinations(range(len(graph)), 2):
        if random.random() < density:
            graph.add_interference(a, b)
        if random.random() < 0.3:
            graph.add_affinity(a, b, random.choice((1, 1, 2, 3, 7)))
    return graph


def random_cliques(seed, most_nodes=11):
    """Cliques joined by partial matchings, like a split graph, some with precoloured members."""
    random = Random(seed)
    graph, cliques = Graph(random.randint(2, 4)), []
    while len(graph) + graph.k <= most_nodes:
        colors = random.sample(range(graph.k), random.randint(1, graph.k))
        share = random.choice((0, 0, 0.5))
        clique = [graph.add_node(color=c if random.random() < share else None) for c in colors]
        graph.add_clique(clique)
        for other in random.sample(cliques, min(len(cliques), random.choice((1, 1, 2, 3)))):
            weight = random.randint(1, 3)
            for a, b in zip(clique, random.sample(other, len(other)), strict=False):
                graph.add_affinity(a, b, weight if random.random() < 0.8 else random.randint(1, 5))
        cliques.append(clique)
    return graph


def random_chordal(seed, nodes, k):
    """Each new node interferes with part of a clique that is already there, and with no more."""
    random = Random(seed)
    graph, cliques = Graph(k), [[]]
    for _ in range(nodes):
        base = random.choice(cliques[-2:] if random.random() < 0.8 else cliques)
        size = min(len(base), k - 1 - (random.random() < 0.2))
        kept = base[len(base) - size :] if random.random() < 0.5 else random.sample(base, size)
        cliques.append([*kept, graph.add_node()])
        graph.add_clique(cliques[-1])
    return graph


def optimum(graph):
    """The least cost of any colouring, or None if there is none."""
    colors = best_coloring(graph)
    return None if colors is None else checked_cost(graph, colors)


def best_coloring(graph):
    best, least, colors = None, inf, []

    def extend(cost):
        nonlocal best, least
        node = len(colors)
        if cost >= least:
            return
        if node == len(graph):
            best, least = colors.copy(), cost
            return
        taken = {colors[other] for other in graph.neighbors[node] if other < node}
        copies = [(colors[other], w) for other, w in graph.affinities[node].items() if other < node]
        for color in range(graph.k):
            if color not in taken and graph.precolored.get(node, color) == color:
                colors.append(color)
                extend(cost + sum(weight for theirs, weight in copies if theirs != color))
                colors.pop()

    extend(0)
    return best


def simplifies(graph, groups):
    """Whether merging each group gives a greedy-K-colourable graph, by the definition."""
    neighbors = {group: set() for group in groups}
    for node, group in enumerate(groups):
        neighbors[group] |= {groups[other] for other in graph.neighbors[node]}
    assert all(group not in neighbors[group] for group in groups)
    registers, left = {groups[node] for node in graph.precolored}, set(groups)
    while low := {group for group in left - registers if len(neighbors[group] & left) < graph.k}:
        left -= low
    return left == registers


def checked_cost(graph, colors):
    """The cost of a colouring, which must be valid. It uses none of the graph's own methods."""
    assert len(colors) == len(graph)
    cost = 0
    for node, color in enumerate(colors):
        assert color in range(graph.k)
        assert graph.precolored.get(node, color) == color
        assert all(colors[other] != color for other in graph.neighbors[node])
        cost += sum(w for other, w in graph.affinities[node].items() if colors[other] != color)
    return cost // 2
