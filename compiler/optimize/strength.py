"""Strength reduction: what a loop derives from its counters gets an induction variable of its own.

Each variable costs a register and an addition in every iteration, so they are shared. Addresses
that differ by a constant use one variable and offsets. Addresses that differ by an invariant use
one variable and the indexed mode. Inner loops go first, and what they leave in their preheaders is
reduced in the loop around them. Dead code elimination then removes what was replaced.
"""

from collections import defaultdict
from collections.abc import Iterable

from compiler.analysis.induction import Induction, Recurrence
from compiler.analysis.loops import Loop
from compiler.analysis.polynomial import ZERO, Polynomial
from compiler.analysis.trips import Count
from compiler.optimize.addresses import (
    ADD_I,
    address_registers,
    at_address,
    is_plain_access,
    readdressed,
)
from compiler.optimize.copies import is_anonymous
from compiler.optimize.emit import BRANCHES, WITH_REGISTERS, rewrite
from compiler.optimize.events import ExitReplaced, Reduced
from compiler.optimize.exits import replace_test
from compiler.optimize.expansion import Expander
from compiler.optimize.finals import replace_final_values
from compiler.optimize.nest import LoopNest
from compiler.optimize.variables import Variables, split_symbol
from compiler.trace import Trace
from isa.ir import Function, Instr, Reg
from isa.machine import Machine
from isa.opcodes import COPIES, Kind, Mode

_NEEDED = [BRANCHES["copy"], *(WITH_REGISTERS[name] for name in ("add", "sub", "mult", "ne"))]
_REGISTER_MODES = (Mode.REGISTER, Mode.OFFSET, Mode.INDEXED)
_WORTH_A_VARIABLE = 2  # cycles in each iteration; the variable's own addition takes one


def reduce_strength(
    function: Function, machine: Machine, nest: LoopNest, trace: Trace | None = None
) -> None:
    loops = [loop for loop in nest.loops if loop.reducible and len(loop.latches) == 1]
    if not loops or not all(map(machine.has, _NEEDED)):
        return
    expander = Expander(function, machine, nest)
    if replace_final_values(loops, expander):
        expander = Expander(function, machine, nest)
    readers = _Readers()
    readers.add(function.instructions())
    for loop in loops:
        expander.before(loop)
        _Reduction(loop, expander, readers, trace).run()


class _Readers:
    """Who reads each register, leaving out what has been replaced but not yet removed."""

    def __init__(self) -> None:
        self._all: dict[Reg, list[Instr]] = defaultdict(list)
        self.dead: set[Instr] = set()

    def add(self, instrs: Iterable[Instr]) -> None:
        for instr in instrs:
            for register in instr.uses:
                self._all[register].append(instr)

    def of(self, register: Reg) -> list[Instr]:
        return [i for i in self._all[register] if i not in self.dead and register in i.uses]


class _Reduction:
    """`family` holds the loop's induction variables, and `cost` the cycles that each one takes."""

    def __init__(
        self, loop: Loop, expander: Expander, readers: _Readers, trace: Trace | None
    ) -> None:
        self.loop, self.trips, self.values = loop, expander.trips, expander.values
        self.expander, self.machine = expander, expander.emit.machine
        self.readers, self.trace = readers, trace
        self.induction = Induction(self.values, loop)
        self.variables = Variables(self.induction, expander)
        self.family = dict(self.induction.basic)
        self.cost = dict.fromkeys(self.family, 0)
        self.accesses: dict[Instr, tuple[Recurrence, str]] = {}
        self.kept: set[Reg] = set()

    def run(self) -> None:
        if not self.family:
            return
        self._survey()
        count = self.trips.count(self.induction)
        test = self._test(count) if count else None
        self._reduce_values([r for r in self.family if self._is_read(r, besides=test)])
        marching = {
            recurrence.step
            for recurrence, label in self.accesses.values()
            if self.trips.runs_every_iteration(self.loop, label)
        }
        self._reduce_addresses()
        tested = None
        if count and test and self.kept.isdisjoint(count.condition.left.atoms()):
            tested = replace_test(self.induction, count, self.variables, marching, self.expander)
            if tested and test.defs:
                self.readers.dead.add(test)
        self._retire()
        if self.trace:
            name = self.values.function.name
            for new in self.variables.created:
                self.trace(Reduced(name, new.current, str(new.start), str(new.step)))
            if tested:
                self.trace(ExitReplaced(name, self.loop.header, tested))

    def _survey(self) -> None:
        has_offsets = Mode.OFFSET in self.machine.modes
        for label in self.loop.own_blocks:
            for instr in self.values.function.blocks[label].instrs:
                if not any(register in self.family for register in instr.uses):
                    continue
                if instr.defs and instr.defs[0] in self.values.understood:
                    self._survey_value(instr)
                elif has_offsets and instr.op.mode in _REGISTER_MODES and is_plain_access(instr):
                    parts = self.values.operands(instr, label)[instr.op.kind is Kind.STORE :]
                    recurrence = self.induction.recurrence(sum(parts, ZERO))
                    if recurrence and recurrence.step.terms:
                        self.accesses[instr] = recurrence, label

    def _survey_value(self, instr: Instr) -> None:
        recurrence = self.induction.recurrence(self.values.understood[instr.defs[0]])
        if recurrence and recurrence.step.terms:
            # Adding a constant would be needed with a variable too.
            is_free = instr.op.operation in ("add", "sub") and instr.imm is not None
            own = 0 if is_free or instr.op.is_copy else self.machine.latency(instr.op)
            self.family[instr.defs[0]] = recurrence
            self.cost[instr.defs[0]] = own + sum(self.cost.get(r, 0) for r in instr.uses)

    def _test(self, count: Count) -> Instr | None:
        """The instruction that reads the counter for this exit, if it serves nothing else."""
        branch = self.values.function.blocks[count.block].terminator
        if any(register in self.family for register in branch.uses):
            return branch
        comparison = self.values.definition.get(branch.uses[0])
        return comparison if self.readers.of(branch.uses[0]) == [branch] else None

    def _is_read(self, register: Reg, besides: Instr | None) -> bool:
        """Whether its value is needed for more than an address or another of the family."""
        for reader in self.readers.of(register):
            if reader in self.accesses:
                if reader.op.kind is Kind.STORE and reader.uses[0] == register:
                    return True
            elif reader is not besides and not (reader.defs and reader.defs[0] in self.family):
                return True
        return False

    def _is_frequent(self, label: str) -> bool:
        """An inner loop's preheader counts, although a guard may skip it."""
        successors = self.values.cfg.successors[label]
        inner = self.values.loops.by_header.get(successors[0], self.loop)
        return inner is not self.loop or self.trips.runs_every_iteration(self.loop, label)

    def _keep(self, register: Reg) -> None:
        """Leave a value as it is, and so the basic variables that it comes from."""
        for atom in self.values.of(register, self.values.home.get(register, "")).atoms():
            if atom in self.induction.basic and atom not in self.kept:
                self.kept.add(atom)
                self.variables.keep(atom)

    def _reduce_values(self, needed: list[Reg]) -> None:
        costly = []
        for register in needed:
            is_frequent = self._is_frequent(self.values.home[register])
            if self.cost[register] >= _WORTH_A_VARIABLE and is_frequent:
                costly.append(register)
            else:
                self._keep(register)
        for register in costly:
            wanted, instr = self.family[register], self.values.definition[register]
            found = self.variables.find(wanted)
            if found and found.base and self.machine.has(ADD_I):
                rewrite(instr, ADD_I, (found.base,), found.displacement)
            else:
                like = "rstep" if is_anonymous(register) else register
                rewrite(instr, COPIES["r"], (self.variables.create(wanted, like).current,))

    def _reduce_addresses(self) -> None:
        groups: dict[Recurrence, list[Instr]] = defaultdict(list)
        for instr, ((start, step), _) in self.accesses.items():
            groups[Recurrence(split_symbol(start)[0], step)].append(instr)

        def claim(base: Recurrence) -> tuple[bool, int]:
            """The more offsets a group has, the more it needs a variable to itself."""
            found = [self.accesses[instr] for instr in groups[base]]
            is_frequent = any(self.trips.runs_every_iteration(self.loop, at) for _, at in found)
            return is_frequent, len({recurrence for recurrence, _ in found})

        for base in sorted(groups, key=claim, reverse=True):
            is_frequent, offsets = claim(base)
            for instr in groups[base]:
                self._readdress(instr, base, is_frequent, offsets == 1)

    def _readdress(self, instr: Instr, base: Recurrence, is_frequent: bool, is_alone: bool) -> None:
        wanted, anchor = self.accesses[instr][0], self.variables.anchors.get(base.step)
        found = self.variables.find(wanted)
        if not found and anchor and is_alone and Mode.INDEXED in self.machine.modes:
            gap = self.expander.register(wanted.start - anchor.start)
            changed = readdressed(instr, Mode.INDEXED, (gap, anchor.current), None)
            self.expander.added.append(instr)
        else:
            if not found and (is_frequent or anchor):
                self.variables.create(base, self._name(instr, base.start))
                found = self.variables.find(wanted)
            if not found:
                for register in address_registers(instr):
                    self._keep(register)
                return
            changed = at_address(instr, found)
        rewrite(instr, changed.op, changed.uses, changed.imm)

    def _name(self, access: Instr, start: Polynomial) -> Reg:
        """A pointer is named after the one that it replaces or starts from."""
        address = self.values.of(access.uses[-1], self.accesses[access][1])
        for product, coefficient in (*address.terms.items(), *start.terms.items()):
            if coefficient == 1 and len(product) == 1 and product[0][0] == "r":
                return product[0]
        return "roffset"

    def _retire(self) -> None:
        """Tell the loops around which instructions no longer count as readers."""
        self.readers.add(self.expander.added)
        self.expander.added.clear()
        self.accesses.clear()
        pending = [register for register in self.family if self._is_read(register, besides=None)]
        unused = set(self.family).difference(pending)
        while pending:
            operands = unused.intersection(self.values.definition[pending.pop()].uses)
            unused -= operands
            pending += operands
        self.readers.dead.update(self.values.definition[register] for register in unused)
