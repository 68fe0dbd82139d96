"""Which instructions cannot trap, although their opcodes can."""

from collections.abc import Mapping

from compiler.optimize.addresses import address_of
from isa.ir import FRAME_POINTER, Function, Instr, Program, Reg
from isa.opcodes import Kind


def is_harmless(
    instr: Instr, definition: Mapping[Reg, Instr], function: Function, program: Program | None
) -> bool:
    """Whether it is a division by a constant but 0, or a plain load from within a known object."""
    op = instr.op
    if op.kind is Kind.COMPUTE and op.operation != "rdiv":
        divisor = instr
        if instr.imm is None:
            divisor = definition.get(instr.uses[-1], instr)
            if divisor.op.kind is not Kind.CONSTANT:
                return False
        return isinstance(divisor.imm, int) and divisor.imm != 0
    if op.kind is not Kind.LOAD or op.access is None or instr.volatile:
        return False
    address = address_of(instr, definition)
    if address is None or address.offset % op.access.size:
        return False
    size = 0
    if address.base == FRAME_POINTER:
        size = function.locals.get(address.symbol, 0)
    elif address.base is None and program and address.symbol in program.data:
        size = program.data[address.symbol].size
    return 0 <= address.offset <= size - op.access.size
