"""What a method chooses, and what follows from it: post-modifications, updates and their cost.

A plan puts each reference in a live range, says what each range's register holds at joins (the
virtual references of Araujo et al. 2002), and names the strides in the modify registers. Every plan
is a correct one: wherever a register does not hold what is wanted, it gets an update.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from compiler.address.arithmetic import Place
from compiler.address.polynomial import ZERO, Polynomial
from compiler.address.region import Arrival, Join, Reference, Region, Scope, Site
from isa.opcodes import Mode

Strides = Mapping[Scope, Sequence[Polynomial]]
Demand = tuple[Site, Polynomial]

_CODE_SIZE = 1e-4  # added for each update, so that of two equally fast plans the shorter wins
_SCARCITY = 0.05  # what a stride costs, as a share of an update, before any is loaded


class LiveRange(NamedTuple):
    """References that share a register. At a join that is not listed, the register is dead."""

    references: int
    joins: Mapping[Join, Polynomial]


class Plan(NamedTuple):
    """At most one range for each address register. `strides` are loaded on entering each scope."""

    ranges: Sequence[LiveRange]
    strides: Strides
    proved: bool = False


class Update(NamedTuple):
    """Sets a register to `wanted`, by adding `distance` if there is one."""

    site: Site
    wanted: Polynomial
    distance: Polynomial | None
    overhead: float  # the data instructions and jumps that run for its sake


class Step(NamedTuple):
    """A post-modification. `benefit` is what would be lost without its modify register."""

    amount: Polynomial
    benefit: float


class Route(NamedTuple):
    steps: dict[Reference, Step]
    updates: list[Update]


class Costs:
    """Prices, in executed updates. Any other instruction counts as `overhead` of one.

    With `strides` None the modify registers are not chosen yet, and any invariant stride may be.
    """

    def __init__(self, region: Region, overhead: float, strides: Strides | None) -> None:
        self.region = region
        self.overhead = overhead
        self.strides = strides if modify_registers(region) else {}
        self._seen_from = region.arithmetic.evolution.seen_from
        self._moves: dict[tuple[Polynomial | None, Site, Polynomial], float] = {}
        self._steps: dict[tuple[Reference, Site, Polynomial], tuple[Polynomial, float] | None] = {}
        self._before: dict[tuple[Arrival, Polynomial], Polynomial] = {}

    def with_strides(self, strides: Strides | None) -> "Costs":
        other = Costs(self.region, self.overhead, strides)
        other._moves, other._before = self._moves, self._before
        return other

    def before(self, arrival: Arrival, value: Polynomial) -> Polynomial:
        """What a register must hold on an edge, to hold this value at its join."""
        if (found := self._before.get((arrival, value))) is None:
            found = self._seen_from(value.substituted(arrival.phis), arrival.place.block)
            self._before[arrival, value] = found
        return found

    def distance(self, held: Polynomial, site: Site, wanted: Polynomial) -> Polynomial:
        """The indexing distance in bytes, with its sign (Definitions 3.1 and 3.2)."""
        return wanted.minus(self._seen_from(held, site.place.block))

    def update(self, held: Polynomial | None, site: Site, wanted: Polynomial) -> Update | None:
        """The cheaper of adding the distance and starting afresh, unless nothing is needed."""
        distance = held and self.distance(held, site, wanted)
        if distance == ZERO:
            return None
        jumps = site.jumps if isinstance(site, Arrival) else 0
        if distance and not distance.terms:
            return Update(site, wanted, distance, jumps)
        afresh = self.work_to_set(wanted, site.place)
        if (
            afresh
            and distance
            and (work := self.region.arithmetic.work(distance, site.place)) < afresh
        ):
            return Update(site, wanted, distance, work + jumps)
        return Update(site, wanted, None, afresh + jumps)

    def work_to_set(self, value: Polynomial, place: Place) -> float:
        rest, _ = self.region.arithmetic.split(value, place)
        return self.region.arithmetic.work(rest, place) if rest.terms else 0

    def price(self, update: Update) -> float:
        return update.site.frequency + self.overhead * update.overhead + _CODE_SIZE

    def move(self, held: Polynomial | None, site: Site, wanted: Polynomial) -> float:
        if (cost := self._moves.get((held, site, wanted))) is None:
            update = self.update(held, site, wanted)
            cost = self._moves[held, site, wanted] = self.price(update) if update else 0
        return cost

    def loading(self, scope: Scope, stride: Polynomial) -> float:
        """The price of putting a stride in a modify register."""
        work = self.region.arithmetic.work(stride, scope.entries[0]) if stride.terms else 0
        return scope.frequency + self.overhead * work + _CODE_SIZE

    def mode(self, reference: Reference, amount: Polynomial) -> Mode:
        """The addressing mode that would post-modify by this amount."""
        modes = {0: Mode.INDIRECT, reference.size: Mode.INCREMENT, -reference.size: Mode.DECREMENT}
        mode = Mode.MODIFY if amount.terms else modes.get(amount.constant, Mode.MODIFY)
        return mode if mode in self.region.machine.modes else Mode.MODIFY

    def step_to(
        self, reference: Reference, site: Site, wanted: Polynomial
    ) -> tuple[Polynomial, float] | None:
        """What a post-modification must leave in the register to spare an update, and its toll."""
        key = reference, site, wanted
        if key not in self._steps:
            amount = self.distance(reference.address, site, wanted)
            toll = self._toll(reference, amount)
            self._steps[key] = None if toll is None else (reference.address.plus(amount), toll)
        return self._steps[key]

    def _toll(self, reference: Reference, amount: Polynomial) -> float | None:
        if self.mode(reference, amount) is not Mode.MODIFY:
            return 0
        if self.strides is None:
            is_invariant = amount.latest < reference.scope.horizon
            return _SCARCITY * reference.frequency if is_invariant else None
        is_loaded = any(amount in self.strides.get(s, ()) for s in reference.scope.outwards())
        return 0 if is_loaded else None

    def choices(self, reference: Reference, demands: Sequence[Demand]) -> dict[Polynomial, float]:
        """What the register may usefully hold after a reference, each with its toll."""
        steps = [self.step_to(reference, site, wanted) for site, wanted in demands]
        return dict([(reference.address, 0), *filter(None, steps)])

    def route(self, live_range: LiveRange) -> Route:
        """Give each reference its best post-modification, and list the updates that remain."""
        route = Route({}, [])
        for source, demands in self.demands(live_range).items():
            if isinstance(source, Reference):
                held = self._post_modify(source, demands, route)
            else:
                held = live_range.joins.get(source) if source else None
            for site, wanted in demands:
                if self.move(held, site, wanted) and (update := self.update(held, site, wanted)):
                    route.updates.append(update)
        return route

    def _post_modify(
        self, reference: Reference, demands: list[Demand], route: Route
    ) -> Polynomial | None:
        costs = {
            held: toll + sum([self.move(held, site, wanted) for site, wanted in demands])
            for held, toll in self.choices(reference, demands).items()
        }
        best = min(costs, key=costs.__getitem__)
        if best != reference.address:
            amount, benefit = best.minus(reference.address), 0.0
            if self.mode(reference, amount) is Mode.MODIFY:
                plain = min(
                    cost
                    for held, cost in costs.items()
                    if self.mode(reference, held.minus(reference.address)) is not Mode.MODIFY
                )
                benefit = plain - costs[best] + (self._toll(reference, amount) or 0)
            route.steps[reference] = Step(amount, benefit)
        return best

    def demands(self, live_range: LiveRange) -> dict[Reference | Join | None, list[Demand]]:
        """Reference analysis (section 5.2): for each source, the sites that it reaches."""
        reached = defaultdict(list)
        for site, wanted in self._wanted(live_range):
            reached[self.region.source(site, live_range.references)].append((site, wanted))
        return reached

    def _wanted(self, live_range: LiveRange) -> Iterator[Demand]:
        for reference in self.region.members(live_range.references):
            yield reference, reference.address
        for join, value in live_range.joins.items():
            for arrival in join.arrivals:
                yield arrival, self.before(arrival, value)


def modify_registers(region: Region) -> int:
    return region.machine.registers["m"] if Mode.MODIFY in region.machine.modes else 0


def executed(region: Region, plan: Plan, overhead: float) -> float:
    """The updates that a plan runs, and with `overhead` 1 all the instructions that it adds."""
    costs = Costs(region, overhead, plan.strides)
    updates = [update for each in plan.ranges for update in costs.route(each).updates]
    loads = [(scope, stride) for scope, strides in plan.strides.items() for stride in strides]
    total = sum(map(costs.price, updates)) + sum(costs.loading(*load) for load in loads)
    return total - _CODE_SIZE * (len(updates) + len(loads))
