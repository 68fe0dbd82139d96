"""Addresses in the notation of Araujo et al. (2002), such as `a[i+1]`, for the trace."""

from collections.abc import Iterator, Mapping
from itertools import product

from compiler.address import events
from compiler.address.arithmetic import Place
from compiler.address.evolution import Evolution, Object
from compiler.address.plan import Costs, LiveRange, Plan, Update
from compiler.address.polynomial import Atom, Polynomial
from compiler.address.region import Join, Reference, Region
from compiler.address.rewrite import Rewriter
from compiler.analysis.cfg import Edge
from compiler.analysis.loops import Loop
from compiler.trace import Trace
from isa.ir import Reg, source_name


class Notation:
    """A loop's counter is written with a variable that counts its iterations, or as `#header`."""

    def __init__(self, evolution: Evolution) -> None:
        self._evolution = evolution
        self._counters: dict[Atom, Polynomial] = {}
        for phi in evolution.steps:
            value = evolution.values[phi.defs[0]]
            step, start = value.divided(value.latest)
            is_counter = isinstance(evolution.meaning.get(value.latest), Loop)
            if is_counter and not step.terms and abs(step.constant) == 1:
                variable = Polynomial.of(evolution.atom_of[phi.defs[0]])
                self._counters.setdefault(value.latest, variable.minus(start).scaled(step.constant))

    def array_of(self, address: Polynomial) -> str:
        base = self._base(address)
        return "" if base is None else self._name(base)

    def element(self, address: Polynomial, size: int) -> str:
        """`a[i+1]`, or `*(a+2)` where the offset is no whole number of elements."""
        address = self._with_variables(address)
        if (base := self._base(address)) is not None:
            offset = address.minus(Polynomial.of(base))
            if not any(c % size for c in (offset.constant, *[c for _, c in offset.terms])):
                return f"{self._name(base)}[{self._sum(offset, size)}]"
        return f"*({self._sum(address, 1)})"

    def amount(self, value: Polynomial) -> str:
        return self._sum(self._with_variables(value), 1)

    def _with_variables(self, value: Polynomial) -> Polynomial:
        while (written := value.substituted(self._counters)) != value:
            value = written
        return value

    def _base(self, address: Polynomial) -> Atom | None:
        bases = [p[0] for p, coefficient in address.terms if len(p) == 1 and coefficient == 1]
        return min(
            (b for b in bases if not isinstance(self._evolution.meaning[b], Loop)), default=None
        )

    def _name(self, atom: Atom) -> str:
        meaning = self._evolution.meaning[atom]
        if isinstance(meaning, Object):
            return meaning.name
        if isinstance(meaning, Loop):
            return f"#{meaning.header}"
        name = source_name(meaning)[1:]
        return name if name[:1].isalpha() and name not in ("t", "arp") else meaning

    def _sum(self, value: Polynomial, unit: int) -> str:
        text = ""
        for atoms, coefficient in sorted(value.terms, key=lambda term: (term[1] < 0, term[0])):
            times = abs(coefficient) // unit
            factors = [str(times)] * (times != 1) + [self._name(atom) for atom in atoms]
            text += "-+"[coefficient > 0] + "*".join(factors)
        if value.constant or not text:
            text += f"{value.constant // unit:+}"
        return text.removeprefix("+")


def step_of(region: Region, reference: Reference) -> Polynomial | None:
    """How far a reference moves in one iteration of its loop, if that is invariant."""
    if reference.loop is None:
        return None
    counter = region.arithmetic.evolution.atom_of[reference.loop]
    step, start = reference.address.divided(counter)
    return step if max(step.latest, start.latest) < counter else None


class Reporter:
    """Tells the trace about one region, starting with its references."""

    def __init__(self, region: Region, split: Mapping[str, Edge], trace: Trace) -> None:
        self._region, self._split, self._trace = region, split, trace
        self._costs = Costs(region, 0, {})
        evolution = region.arithmetic.evolution
        self._function = evolution.function.name
        self._notation = Notation(evolution)
        self._texts = [self._notation.element(r.address, r.size) for r in region.references]
        loops = [loop for loop in region.nests() if loop]
        around = {b for each in (*[loop.blocks for loop in loops], self._blocks()) for b in each}
        edges = [split.get(b, (a, b)) for a, b in evolution.cfg.edges() if a not in split]
        trace(
            events.ReferencesFound(
                self._function,
                tuple(map(self._found, region.references)),
                tuple(self._distances()),
                tuple(edge for edge in edges if not around.isdisjoint(edge)),
                tuple(tuple(b for b in loop.blocks if b not in split) for loop in loops),
            )
        )

    def merged(self, first: int, second: int, cost: float, merged: LiveRange) -> None:
        ranges, equations = (self._range(first), self._range(second)), self._equations(merged)
        self._trace(events.RangesMerged(self._function, *ranges, round(cost, 2) + 0.0, equations))

    def traded(self, first: int, second: int, gain: float) -> None:
        ranges = self._range(first), self._range(second)
        self._trace(events.ReferencesTraded(self._function, *ranges, round(gain, 4)))

    def solved(self, growth: float, updates: float, bound: float, proved: bool) -> None:
        counts = round(growth, 2), round(updates, 2), round(bound, 2)
        self._trace(events.RegionSolved(self._function, *counts, proved))

    def assigned(self, plan: Plan, rewriter: Rewriter) -> None:
        served: dict[Reg, list[events.Increment]] = {}
        for (register, route), each in zip(rewriter.routes.items(), plan.ranges, strict=True):
            increments = []
            for reference in self._region.members(each.references):
                mode, registers = rewriter.operand(reference, register)
                operand = f"*{register}{_SUFFIXES[mode.value]}{''.join(registers[1:])}"
                number, block = reference.number, reference.place.block
                increments.append(events.Increment(number, self._texts[number], block, operand))
                for modify in registers[1:]:
                    served.setdefault(modify, []).append(increments[-1])
            size = self._region.members(each.references)[0].size
            updates = tuple(self._update(register, update, size) for update in route.updates)
            self._trace(
                events.RegisterAssigned(
                    self._function, register, tuple(increments), updates, self._equations(each)
                )
            )
        for modify, increments in sorted(served.items()):
            updates = tuple(
                self._placed(f"{modify} = {self._notation.amount(stride)}", place)
                for (scope, stride), register in rewriter.modify.items()
                if register == modify
                for place in scope.entries
            )
            self._trace(
                events.RegisterAssigned(self._function, modify, tuple(increments), updates, ())
            )

    def _blocks(self) -> list[str]:
        region = self._region
        return [r.place.block for r in region.references] + [join.block for join in region.joins]

    def _found(self, reference: Reference) -> events.FoundReference:
        step, (block, instr) = step_of(self._region, reference), reference.place
        return events.FoundReference(
            self._texts[reference.number],
            block,
            instr.position,
            not instr.defs,
            reference.size,
            self._notation.amount(step) if step else None,
            reference.frequency,
        )

    def _distances(self) -> Iterator[events.Distance]:
        """Definitions 3.1 and 3.2: what does not come later is reached in the next iteration."""
        for a, b in product(self._region.references, repeat=2):
            apart, wraps = b.address.minus(a.address), b.number <= a.number
            step = step_of(self._region, b)
            if a.loop is b.loop and (step or not wraps):
                apart = apart.plus(step) if wraps and step else apart
                if not apart.terms:
                    yield events.Distance(a.number, b.number, apart.constant / a.size, wraps)

    def _range(self, references: int) -> events.Range:
        numbers = tuple(reference.number for reference in self._region.members(references))
        return events.Range(numbers, tuple(self._texts[number] for number in numbers))

    def _equations(self, live_range: LiveRange) -> tuple[events.Equation, ...]:
        joins = sorted(live_range.joins, key=lambda join: join.number)
        names: dict[object, str] = {join: f"w{n}" for n, join in enumerate(joins, 1)}
        names |= {arrival: names[join] for join in joins for arrival in join.arrivals}
        members = self._region.members(live_range.references)
        names |= {reference: self._texts[reference.number] for reference in members}
        demands = self._costs.demands(live_range)

        def equation(join: Join) -> events.Equation:
            reaching = [self._region.source(a, live_range.references) for a in join.arrivals]
            reached = [site for site, _ in demands.get(join, [])]
            arguments = tuple(names[each] for each in (*reaching, *reached) if each in names)
            value = self._notation.element(live_range.joins[join], members[0].size)
            return events.Equation(join.block, names[join], arguments, value)

        return tuple(map(equation, joins))

    def _update(self, register: Reg, update: Update, size: int) -> events.PlacedUpdate:
        site = update.site
        reference = site if isinstance(site, Reference) else None
        if update.distance:
            text = f"{register} += {self._notation.amount(update.distance)}"
        else:
            element = self._notation.element(update.wanted, reference.size if reference else size)
            text = f"{register} = " + f"&{element}".removeprefix("&*")
        return self._placed(text, site.place, reference.number if reference else None)

    def _placed(self, text: str, place: Place, before: int | None = None) -> events.PlacedUpdate:
        frequency = self._region.arithmetic.frequency[place.block]
        return events.PlacedUpdate(
            text, place.block, self._split.get(place.block), before, frequency
        )


_SUFFIXES = {"indirect": "", "increment": "++", "decrement": "--", "modify": "++"}
