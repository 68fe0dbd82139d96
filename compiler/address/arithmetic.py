"""Computing a polynomial in data registers, where an address register has to be set from one.

`recipe` gives the last instruction for a value. What is invariant moves out of loops, and what
grows with a loop's counter becomes an induction variable of its own (strength reduction).
`Arithmetic.work` prices a value by following its recipes, and `Emitter` writes them down.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from compiler.address.evolution import Evolution, Object
from compiler.address.polynomial import ZERO, Polynomial, Terms, number
from compiler.analysis.frequency import Frequencies
from compiler.analysis.loops import Loop
from isa.ir import FRAME_POINTER, Instr, Names, Reg, Symbol
from isa.opcodes import OPCODES, PHI

_RECENT = 16  # how many registers with the same terms are tried, to keep look-ups short


class Place(NamedTuple):
    """Just before an instruction."""

    block: str
    instr: Instr


class Recipe(NamedTuple):
    """For a `phi` the operands are its start and its step."""

    opcode: str
    operands: tuple[Polynomial, ...]
    imm: int | Symbol | None = None


class Holder(NamedTuple):
    """A register that holds some terms plus `constant`, from `clock` on."""

    clock: float
    block: str
    register: Reg
    constant: int


class Arithmetic:
    """`kept` are the instructions that the program needs whatever becomes of its addresses."""

    def __init__(
        self, evolution: Evolution, frequencies: Frequencies, kept: Collection[Instr]
    ) -> None:
        self.evolution = evolution
        self.frequency = frequencies.block
        self.holders: dict[Terms, list[Holder]] = defaultdict(list)
        self._work: dict[tuple[Polynomial, Place], float] = {}
        for label in evolution.cfg.order:
            for instr in evolution.function.blocks[label].instrs:
                if instr in kept and instr.defs and (value := evolution.values.get(instr.defs[0])):
                    holder = Holder(
                        evolution.clock[instr] + 0.5, label, instr.defs[0], value.constant
                    )
                    self.holders[value.terms].append(holder)

    def end_of(self, block: str) -> Place:
        return Place(block, self.evolution.function.blocks[block].terminator)

    def register_of(self, value: Polynomial) -> Reg | None:
        """The register of a value that is nothing but an atom."""
        meaning = self.evolution.meaning.get(value.latest)
        return (
            meaning if isinstance(meaning, str) and value == Polynomial.of(value.latest) else None
        )

    def holder(self, value: Polynomial, place: Place) -> Holder | None:
        """The register with these terms that was written last, so that older ones may die."""
        clock, dominates = self.evolution.clock[place.instr], self.evolution.dominators.dominates
        holders = self.holders.get(value.terms, [])[-_RECENT:] if value.terms else []
        return max(
            (h for h in holders if h.clock <= clock and dominates(h.block, place.block)),
            default=None,
        )

    def split(self, value: Polynomial, place: Place) -> tuple[Polynomial, int | Symbol]:
        """A part for a register, and a part that can be an instruction's constant."""
        rest, imm = self.immediate_part(value)
        if rest != ZERO and not self.register_of(rest) and (holder := self.holder(value, place)):
            rest = Polynomial(value.terms, holder.constant)
            return rest, value.minus(rest).constant
        return rest, imm

    def immediate_part(self, value: Polynomial) -> tuple[Polynomial, int | Symbol]:
        """The same, whatever registers there are."""
        for atom in sorted(value.atoms):
            named = self.evolution.meaning[atom]
            if isinstance(named, Object) and ((atom,), 1) in value.terms:
                rest = Polynomial(value.terms).minus(Polynomial.of(atom))
                frame = self.evolution.values[FRAME_POINTER]
                if named.is_local and rest == ZERO:
                    return frame, Symbol(named.name, value.constant)
                # Beside rarp, the name of a global could be taken for that of a local.
                if not named.is_local and rest != frame:
                    return rest, Symbol(named.name, value.constant)
        return Polynomial(value.terms), value.constant

    def recipe(self, value: Polynomial, place: Place) -> Recipe:
        rest, imm = self.split(value, place)
        if rest == ZERO:
            return Recipe("loadI", (), imm)
        if rest != value:
            return Recipe("addI", (rest,), imm)
        atom = value.latest
        factor, rest = value.divided(atom)
        if isinstance(self.evolution.meaning[atom], Loop) and atom not in factor.atoms:
            return Recipe("phi", (rest, factor))
        if not factor.terms and factor.constant != 1:
            scale = factor.constant
            if all(coefficient % scale == 0 for _, coefficient in value.terms) and (
                rest == ZERO or (scale != -1 and self.home(rest, place) == place)
            ):
                terms = [(product, number(c // scale).constant) for product, c in value.terms]
                return Recipe("multI", (Polynomial(frozenset(terms)),), scale)
        if rest == ZERO:
            return Recipe("mult", (Polynomial.of(atom), factor))
        if factor == number(-1):
            return Recipe("sub", (rest, Polynomial.of(atom)))
        return Recipe("add", (rest, value.minus(rest)))

    def home(self, value: Polynomial, place: Place) -> Place:
        """Where it is cheapest to compute a value that is needed at this place."""
        evolution, best = self.evolution, place
        loop = evolution.loops.innermost.get(place.block)
        while loop and loop.reducible and value.latest < evolution.atom_of[loop]:
            before = evolution.dominators.parent[loop.header]
            if self.frequency[before] < self.frequency[best.block]:
                best = self.end_of(before)
            loop = loop.parent
        return best

    def loop_of(self, value: Polynomial) -> Loop:
        loop = self.evolution.meaning[value.latest]
        assert isinstance(loop, Loop)
        return loop

    def ready(self, value: Polynomial, place: Place) -> Reg | None:
        """A register that already holds just this value."""
        if register := self.register_of(value):
            return register
        holder = self.holder(value, place)
        return holder.register if holder and holder.constant == value.constant else None

    def work(self, value: Polynomial, place: Place) -> float:
        """How many instructions run to have a value in a register here, if none is shared."""
        if (work := self._work.get((value, place))) is None:
            work = 0.0
            home = self.home(value, place)
            if not (self.ready(value, place) or self.ready(value, home)):
                recipe = self.recipe(value, home)
                work = self.frequency[home.block]
                if recipe.opcode == "phi":
                    header = self.loop_of(value).header
                    home = self.end_of(self.evolution.dominators.parent[header])
                    work = self.frequency[header]
                work += sum(self.work(part, home) for part in recipe.operands if part.terms)
            self._work[value, place] = work
        return work


class Emitter:
    """Collects new code by the instruction that it precedes. `finish` puts it in the function."""

    def __init__(self, arithmetic: Arithmetic, names: Names) -> None:
        self._arithmetic = arithmetic
        self._evolution = arithmetic.evolution
        self._names = names
        self._code: dict[Instr, list[Instr]] = defaultdict(list)
        self._phis: dict[str, list[Instr]] = defaultdict(list)
        self._increments: dict[str, list[Instr]] = defaultdict(list)

    def add(self, place: Place, instr: Instr) -> None:
        instr.position = place.instr.position
        self._code[place.instr].append(instr)

    def compute(self, value: Polynomial, place: Place) -> Reg:
        """A register that holds the value here."""
        arithmetic = self._arithmetic
        home = arithmetic.home(value, place)
        if register := arithmetic.ready(value, place) or arithmetic.ready(value, home):
            return register
        recipe = arithmetic.recipe(value, home)
        if recipe.opcode == "phi":
            self._induce(value, *recipe.operands)
            return self.compute(value, place)
        uses = tuple([self.compute(operand, home) for operand in recipe.operands])
        register = self._names.temporary()
        self.add(home, Instr(OPCODES[recipe.opcode], uses, (register,), recipe.imm))
        self._remember(value, self._evolution.clock[home.instr], home.block, register)
        return register

    def finish(self) -> None:
        for label, block in self._evolution.function.blocks.items():
            block.instrs = [each for i in block.instrs for each in (*self._code.get(i, ()), i)]
            block.instrs[:0] = self._phis.get(label, ())
            block.append(self._increments.get(label, ()))

    def _remember(self, value: Polynomial, clock: float, block: str, register: Reg) -> None:
        self._arithmetic.holders[value.terms].append(Holder(clock, block, register, value.constant))

    def _induce(self, value: Polynomial, start: Polynomial, step: Polynomial) -> None:
        """Give a loop a new induction variable."""
        evolution, end_of = self._evolution, self._arithmetic.end_of
        loop, current = self._arithmetic.loop_of(value), self._names.temporary()
        sources, operands = evolution.cfg.predecessors[loop.header], []
        for source in sources:
            if source not in loop.latches:
                operands.append(self.compute(start, end_of(source)))
                continue
            # Staying off the back edge spares it a block of its own.
            above = evolution.dominators.parent.get(source, source)
            is_bare = len(evolution.function.blocks[source].instrs) == 1
            if is_bare and evolution.cfg.predecessors[source] == [above]:
                source = above if evolution.loops.innermost.get(above) is loop else source
            end, following = end_of(source), self._names.temporary()
            if step.terms:
                add = Instr(OPCODES["add"], (current, self.compute(step, end)), (following,))
            else:
                add = Instr(OPCODES["addI"], (current,), (following,), step.constant)
            add.position = end.instr.position
            self._increments[source].append(add)
            self._remember(value.plus(step), evolution.clock[end.instr] + 0.5, source, following)
            operands.append(following)
        position = evolution.function.blocks[loop.header].instrs[0].position
        phi = Instr(PHI, tuple(operands), (current,), None, tuple(sources), position)
        self._phis[loop.header].append(phi)
        self._remember(value, evolution.atom_of[loop], loop.header, current)
