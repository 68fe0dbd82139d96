"""Random split graphs: what extreme live-range splitting makes of a program that needs no spill.

The program has straight code, copies, two-way branches, loops and calls. Each point is a clique of
the values live there, and each value that lives on has an affinity, weighted by frequency, with
itself at the next point. Arguments and results are precoloured, and a call overwrites the first
half of the registers.
"""

from random import Random

from compiler.coalesce.graph import Graph

_Point = dict[int, int]  # the node of each live value

_ENTRY_FREQUENCY = 16
_DEEPEST_NEST = 3
_LONGEST_BODY = 12


def split_graph(nodes: int, k: int, seed: int) -> Graph:
    """A graph of a little over `nodes` nodes. The same arguments give the same graph."""
    return _Program(nodes, k, Random(seed)).graph


class _Program:
    """Values in `kept` are needed after the enclosing branch or loop, so they may not die."""

    def __init__(self, size: int, k: int, random: Random) -> None:
        self.graph = Graph(k)
        self.size, self.k, self.random = size, k, random
        self.caller_saved = (k + 1) // 2
        self.values = 0
        parameters = range(random.randint(1, self.caller_saved))
        point = {self.new_value(): self.graph.add_node(color=color) for color in parameters}
        self.graph.add_clique(point.values())
        while len(self.graph) < size:
            point = self.statement(point, set(), _ENTRY_FREQUENCY, 0)
        result = self.graph.add_node(color=0)
        self.graph.add_affinity(random.choice(list(point.values())), result, _ENTRY_FREQUENCY)

    def new_value(self) -> int:
        self.values += 1
        return self.values

    def step(self, point: _Point, sources: dict[int, int | None], frequency: int) -> _Point:
        """The next point, whose values are copies of those in `sources`, or else new."""
        after = {value: self.graph.add_node() for value in sources}
        self.graph.add_clique(after.values())
        self.join(point, after, sources, frequency)
        return after

    def join(
        self, point: _Point, after: _Point, sources: dict[int, int | None], frequency: int
    ) -> None:
        for value, source in sources.items():
            if source is not None:
                self.graph.add_affinity(point[source], after[value], frequency)

    def block(self, point: _Point, kept: set[int], frequency: int, depth: int) -> _Point:
        for _ in range(self.random.randint(2, _LONGEST_BODY)):
            point = self.statement(point, kept, frequency, depth)
        return point

    def statement(self, point: _Point, kept: set[int], frequency: int, depth: int) -> _Point:
        choice = self.random.random()
        if depth < _DEEPEST_NEST and len(self.graph) < self.size:
            if choice < 0.06:
                return self.loop(point, kept, frequency, depth + 1)
            if choice < 0.14:
                return self.branch(point, kept, frequency, depth + 1)
        if choice > 0.92 and len(kept) <= self.k - self.caller_saved:
            return self.call(point, kept, frequency)
        return self.operation(point, kept, frequency)

    def mortal(self, point: _Point, kept: set[int]) -> list[int]:
        values = [value for value in point if value not in kept]
        self.random.shuffle(values)
        return values

    def operation(self, point: _Point, kept: set[int], frequency: int) -> _Point:
        """Up to two values die and one is defined. Pressure drifts up to K."""
        deaths = max(self.random.choice((0, 0, 1, 1, 2)), len(point) + 1 - self.k)
        dying = self.mortal(point, kept)[:deaths]
        sources: dict[int, int | None] = {value: value for value in point if value not in dying}
        is_copy = self.random.random() < 0.2
        sources[self.new_value()] = self.random.choice(list(point)) if is_copy else None
        return self.step(point, sources, frequency)

    def call(self, point: _Point, kept: set[int], frequency: int) -> _Point:
        dying = self.mortal(point, kept)[: max(1, len(point) - (self.k - self.caller_saved))]
        during = self.step(point, {v: v for v in point if v not in dying}, frequency)
        registers = [self.graph.add_node(color=color) for color in range(self.caller_saved)]
        self.graph.add_clique([*during.values(), *registers])
        for argument, register in zip(dying, registers, strict=False):
            self.graph.add_affinity(point[argument], register, frequency)
        return during | {self.new_value(): registers[0]}

    def survivors(self, point: _Point, kept: set[int]) -> set[int]:
        """The values that live through a branch or a loop, leaving it two registers if possible."""
        room = max(0, self.k - 2 - len(kept))
        return kept | {v for v in self.mortal(point, kept)[1:][:room] if self.random.random() < 0.5}

    def branch(self, point: _Point, kept: set[int], frequency: int, depth: int) -> _Point:
        through = self.survivors(point, kept)
        taken = max(1, round(frequency * self.random.choice((0.1, 0.25, 0.5))))
        arms = [
            (self.block(point, through, weight, depth), weight)
            for weight in (taken, max(1, frequency - taken))
        ]
        phis = [self.new_value() for _ in range(min(len(end) for end, _ in arms) - len(through))]
        after = self.step(point, dict.fromkeys([*sorted(through), *phis]), frequency)
        for end, weight in arms:
            self.join(end, after, self.phi_sources(end, through, phis), weight)
        return after

    def loop(self, point: _Point, kept: set[int], frequency: int, depth: int) -> _Point:
        invariant = self.survivors(point, kept)
        trips = self.random.randint(2, 12)
        header = self.step(point, {value: value for value in point}, frequency)
        end = self.block(header, invariant, frequency * trips, depth)
        while len(end) < len(header):
            sources = {value: value for value in end} | {self.new_value(): None}
            end = self.step(end, sources, frequency * trips)
        phis = [value for value in header if value not in invariant]
        self.join(end, header, self.phi_sources(end, invariant, phis), frequency * (trips - 1))
        return end

    def phi_sources(self, end: _Point, kept: set[int], phis: list[int]) -> dict[int, int | None]:
        """A value that is still live at the end flows into its own phi; others fill the rest."""
        spare = [value for value in self.mortal(end, kept) if value not in phis]
        return {v: v if v in end else spare.pop() for v in [*sorted(kept), *phis]}
