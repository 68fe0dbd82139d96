"""Writes out a placement: the program's operations with their registers, and the added code."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from compiler.regalloc.local.memory import WHOLE_REGISTER, Place
from compiler.regalloc.local.placement import Placement
from compiler.regalloc.local.problem import REMAT, SPILL, Problem, Step
from compiler.regalloc.local.values import Value
from isa.errors import IloccError, Position
from isa.ir import FRAME_POINTER, Function, Immediate, Instr, Names, Origin, Reg, copy_instr
from isa.machine import lacking
from isa.opcodes import CONSTANTS, Kind, Mode, load_opcode, store_opcode

_LOAD_ADDRESS = CONSTANTS["r"]


def rewrite(
    function: Function, problem: Problem, placement: Placement, slots: Iterator[Place]
) -> None:
    _Rewriter(function, problem, placement, slots).run()


class _Rewriter:
    def __init__(
        self, function: Function, problem: Problem, placement: Placement, slots: Iterator[Place]
    ) -> None:
        self.function, self.problem, self.placement = function, problem, placement
        self.values = values = problem.values
        self.names = [f"{values.register_class}{number}" for number in range(problem.k)]
        self.register_of = [self.names[number] for number in placement.results]
        self.code: list[Instr] = []
        self.fresh_slots = slots
        self.free_slots: list[Place] = []
        self.slot_of: dict[Value, Place] = {}
        # The program's instructions are renamed in place, so take the values' names first.
        self.notes = {step.value: values.instrs[step.value].defs[0] for step in placement.steps}
        self.last_step = {step.value: step for step in placement.steps}
        access = WHOLE_REGISTER[values.register_class]
        self.loads = {mode: load_opcode(access, mode) for mode in Mode}
        self.store = store_opcode(access, problem.slot_mode)

    def run(self) -> None:
        values, code, dropped = self.values, self.code, self.placement.dropped
        register_of, reads, defines = self.register_of, values.reads, values.defines
        name_of = register_of.__getitem__
        steps = iter(self.placement.steps)
        step = next(steps, None)
        for index in range(values.parameters, len(reads)):
            instr = values.instrs[index]
            while step and step.due == index:
                self._add(step, instr.position)
                step = next(steps, None)
            if index in dropped:
                continue
            if len(reads[index]) == len(instr.uses):
                instr.uses = tuple(map(name_of, reads[index]))
            else:
                instr.uses = self._renamed(instr.uses, map(name_of, reads[index]))
            if defines[index]:
                instr.defs = (register_of[index], *instr.defs[1:])
            code.append(instr)
        self.function.params = self._renamed(self.function.params, iter(self.names))
        self.function.entry.instrs = code
        if code[-1].op.kind is Kind.RETURN:
            self._move_results(code[-1])
        self._require_spill_opcodes()

    def _renamed(self, registers: tuple[Reg, ...], names: Iterator[Reg]) -> tuple[Reg, ...]:
        return tuple([next(names) if self.values.owns(r) else r for r in registers])

    def _add(self, step: Step, position: Position | None) -> None:
        value, register = step.value, self.names[step.register]
        note = self.notes[value]
        if step.action is SPILL:
            slot = self.free_slots.pop() if self.free_slots else next(self.fresh_slots)
            self.slot_of[value] = slot
            base, offset = self._address(slot, register, position, Origin.SPILL, note)
            uses = (self.register_of[value], *base)
            self.code.append(Instr(self.store, uses, (), offset, (), position, Origin.SPILL, note))
            return
        self.register_of[value] = register
        if step.action is REMAT:
            instr = replace(self.values.instrs[value], defs=(register,))
            if instr.origin is Origin.PROGRAM:
                instr.origin, instr.note = Origin.REMAT, note
        else:
            place = self.slot_of.get(value) or self.problem.memory.homes[value].place
            if self.last_step[value] is step and value in self.slot_of:
                self.free_slots.append(place)
            base, offset = self._address(place, register, position, Origin.RELOAD, note)
            op = self.loads[place.mode]
            instr = Instr(op, base, (register,), offset, (), position, Origin.RELOAD, note)
        self.code.append(instr)

    def _address(
        self, place: Place, register: Reg, position: Position | None, origin: Origin, note: str
    ) -> tuple[tuple[Reg, ...], Immediate | None]:
        """The operands that reach a place. An address that needs a register is put in this one."""
        if place.mode is not Mode.REGISTER:
            return (FRAME_POINTER,) * (place.mode is Mode.OFFSET), place.address
        base = (register if register[0] == "r" else self._temporaries.temporary(),)
        self.code.append(Instr(_LOAD_ADDRESS, (), base, place.address, (), position, origin, note))
        return base, None

    @cached_property
    def _temporaries(self) -> Names:
        return Names(self.function)

    def _move_results(self, ret: Instr) -> None:
        """Only the results are live here, and they never fill their class, so a cycle of copies
        finds a free register."""
        sources = list(filter(self.values.owns, ret.uses))
        source_of = {t: s for t, s in zip(self.names, sources, strict=False) if t != s}
        while source_of:
            target = next((t for t in source_of if t not in source_of.values()), None)
            if target is None:
                source, target = next(iter(source_of)), self.names[len(sources)]
                source_of = {t: target if s == source else s for t, s in source_of.items()}
            else:
                source = source_of.pop(target)
            self.code.insert(-1, copy_instr(source, target, ret.position))
        ret.uses = self._renamed(ret.uses, iter(self.names))

    def _require_spill_opcodes(self) -> None:
        machine = self.problem.machine
        added = {instr.op: instr for instr in self.code if instr.origin is not Origin.PROGRAM}
        for instr in added.values():
            if problem := lacking(machine, instr):
                raise IloccError(
                    f"this needs {instr.origin.value} code, but {problem}", instr.position
                )
