"""Address registers: every load and store of a DSP goes through one, with few updates."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from compiler.analysis.frequency import Frequencies
from compiler.trace import Trace
from isa.errors import UsageError, suggestion
from isa.ir import Function, Instr, Names, Origin, Program
from isa.machine import Machine
from isa.opcodes import OPCODES, Kind, Mode, load_opcode, store_opcode

AddressMethod = Callable[..., object]


class NamedMethod(NamedTuple):
    description: str


ADDRESS_METHODS = {"none": NamedMethod("compute every address afresh")}
DEFAULT = "none"


def assign_addresses(
    program: Program,
    method: str | AddressMethod = DEFAULT,
    *,
    frequencies: Mapping[str, Frequencies] | None = None,
    time_limit: float | None = None,
    trace: Trace | None = None,
) -> bool:
    """Rewrite a program in SSA form in place, and say whether the result is proved optimal."""
    if isinstance(method, str) and method not in ADDRESS_METHODS:
        hint = suggestion(method, ADDRESS_METHODS)
        raise UsageError(f"there is no address method '{method}'{hint}")
    if program.machine.registers["a"]:
        for function in program.functions.values():
            _compute_afresh(function, program.machine)
    return False


def _compute_afresh(function: Function, machine: Machine) -> None:
    names = Names(function)
    for block in function.blocks.values():
        code = []
        for instr in block.instrs:
            op = instr.op
            if op.access and op.kind in (Kind.LOAD, Kind.STORE) and not machine.allows(instr):
                stored = instr.uses[: op.kind is Kind.STORE]
                address = instr.uses[len(stored) :]
                if op.mode is Mode.INDEXED:
                    total = (names.temporary(),)
                    code.append(Instr(OPCODES["add"], address, total, position=instr.position))
                    address = total
                update = OPCODES["i2a" if instr.imm is None else "i2aI"]
                code.append(
                    Instr(update, address, ("a0",), instr.imm, (), instr.position, Origin.UPDATE)
                )
                instr.op = (store_opcode if stored else load_opcode)(op.access, Mode.INDIRECT)
                instr.uses, instr.imm = (*stored, "a0"), None
            code.append(instr)
        block.instrs = code
