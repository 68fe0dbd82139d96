"""Instructions by what they compute, in the forms that a machine has."""

from collections.abc import Callable

from isa.errors import Position
from isa.ir import Immediate, Instr, Names, Reg
from isa.machine import Machine
from isa.opcodes import CONSTANTS, OPCODES, Kind, Opcode

Operand = Reg | Immediate

# Their one result depends on their operands alone, and they name no address or modify register.
VALUE_OPCODES = dict.fromkeys(
    op
    for op in OPCODES.values()
    if op.kind in (Kind.CONSTANT, Kind.COPY, Kind.COMPUTE)
    and set(op.use_classes + op.def_classes) <= set("rf")
)
_COMPUTING = [op for op in VALUE_OPCODES if op.kind is Kind.COMPUTE]
WITH_IMMEDIATE = {op.operation: op for op in _COMPUTING if "c" in (op.form or "")}
WITH_REGISTERS = {op.operation: op for op in _COMPUTING if "c" not in (op.form or "")}
BRANCHES = {op.operation: op for op in OPCODES.values() if op.kind is Kind.BRANCH}


def constant_instr(value: Immediate, target: Reg, position: Position | None) -> Instr:
    return Instr(CONSTANTS[target[0]], (), (target,), value, position=position)


def rewrite(instr: Instr, op: Opcode, uses: tuple[Reg, ...], imm: Immediate | None = None) -> None:
    instr.op, instr.uses, instr.imm = op, uses, imm


def exact_log2(value: Operand) -> int | None:
    """The n for which this is the unsigned word 2**n."""
    if not isinstance(value, int):
        return None
    bits = value & 0xFFFFFFFF
    return bits.bit_length() - 1 if bits.bit_count() == 1 else None


class Emitter:
    """Hands each new instruction to `place`, which answers with the register of its value."""

    def __init__(self, machine: Machine, names: Names, place: Callable[[Instr], Reg]) -> None:
        self.machine, self.names, self.place = machine, names, place
        self.position: Position | None = None

    def register(self, operand: Operand) -> Reg:
        if isinstance(operand, str):
            return operand
        target = self.names.temporary("f" if isinstance(operand, float) else "r")
        return self.place(constant_instr(operand, target, self.position))

    def __call__(self, operation: str, *operands: Operand) -> Reg:
        """A constant that comes last is an immediate, if the machine has that form."""
        last, op, imm = operands[-1], WITH_IMMEDIATE.get(operation), None
        if op and self.machine.has(op) and not isinstance(last, str):
            operands, imm = operands[:-1], last
        else:
            op = WITH_REGISTERS[operation]
        uses = tuple([self.register(operand) for operand in operands])
        target = self.names.temporary(op.def_classes)
        return self.place(Instr(op, uses, (target,), imm, position=self.position))

    def scale(self, register: Reg, factor: Immediate) -> Reg:
        shift = exact_log2(factor)
        if shift == 0:
            return register
        if shift and self.machine.has(WITH_IMMEDIATE["lshift"]):
            return self("lshift", register, shift)
        return self("mult", register, factor)
