"""LLVM's RISC-V back end, left with K integer registers, and where it puts its spill code."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from enum import Enum
from typing import NamedTuple

import llvmlite.binding as llvm

from isa.ir import ARGUMENT_BYTES, Instr, Program, Reg
from isa.machine import Machine, conventional
from isa.opcodes import DOUBLE, WORD, Kind, Mode, load_opcode, store_opcode
from simulator import llvm_ir
from simulator.lowering.module import TRIPLE

FLOAT_REGISTERS, CALLER_SAVED_FLOATS, _FLOAT_ARGUMENTS = 32, 20, 8
# By number. `ra` is always one of the caller-saved registers.
_ARGUMENTS, _TEMPORARIES = range(10, 18), (5, 6, 7, 28, 29, 30, 31)
_CALLEE_SAVED = (8, 9, *range(18, 28))
MOST_REGISTERS = 2 * len(_CALLEE_SAVED)

# LLVM refuses to pass an argument whose register is reserved. Those go through these addresses,
# which an instruction can reach from `zero` as it would reach the stack from `sp`.
PASSING_AREA = -2048

# The passes that lengthen live ranges, with the usual value of the option that controls each.
_PRESSURE_OPTIONS = {
    "disable-lsr": 0,
    "disable-machine-licm": 0,
    "enable-misched": 1,
    "riscv-enable-machine-combiner": 1,
}


class Convention(NamedTuple):
    caller_saved: Sequence[int]  # apart from `ra`
    callee_saved: Sequence[int]

    @staticmethod
    def like(machine: Machine) -> "Convention":
        volatile = machine.caller_saved("r")
        return Convention(
            [*_ARGUMENTS, *_TEMPORARIES][: volatile - 1], _CALLEE_SAVED[: machine.k - volatile]
        )

    def in_memory(self, registers: Sequence[Reg], are_results: bool) -> dict[int, int]:
        """For each value that finds no register, by its index: its address."""
        limits = {"r": min(len(self.caller_saved), len(_ARGUMENTS)), "f": _FLOAT_ARGUMENTS}
        if are_results:
            limits = {letter: min(limit, 2) for letter, limit in limits.items()}
        return {
            index: PASSING_AREA + ARGUMENT_BYTES * (2 * int(place[1:]) + (place[0] == "f"))
            for index, place in enumerate(conventional(registers))
            if int(place[1:]) >= limits[place[0]]
        }


def _pass_through_memory(program: Program, convention: Convention) -> None:
    def divide(
        registers: tuple[Reg, ...], *, loads: bool, are_results: bool
    ) -> tuple[tuple[Reg, ...], list[Instr]]:
        addresses, accesses = convention.in_memory(registers, are_results), []
        for index, address in addresses.items():
            value = registers[index : index + 1]
            access = DOUBLE if value[0][0] == "f" else WORD
            op = (load_opcode if loads else store_opcode)(access, Mode.ABSOLUTE)
            accesses.append(Instr(op, () if loads else value, value if loads else (), address))
        return tuple(r for index, r in enumerate(registers) if index not in addresses), accesses

    for function in program.functions.values():
        function.params, loads = divide(function.params, loads=True, are_results=False)
        function.entry.prepend(loads)
        for block in function.blocks.values():
            instrs, block.instrs = block.instrs, []
            for instr in instrs:
                stores: list[Instr] = []
                loads = []
                if instr.op.is_call:
                    kept, stores = divide(instr.arguments, loads=False, are_results=False)
                    instr.uses = instr.uses[: instr.imm is None] + kept
                    instr.defs, loads = divide(instr.defs, loads=True, are_results=True)
                elif instr.op.kind is Kind.RETURN:
                    instr.uses, stores = divide(instr.uses, loads=False, are_results=True)
                block.instrs += [*stores, instr, *loads]


class Compiled(NamedTuple):
    assembly: str
    elf: bytes


def compile_for_riscv(
    program: Program, convention: Convention, restrained: bool = False
) -> Compiled:
    """As `llc -O2` would, with the greedy allocator. All its passes run, unless `restrained`."""
    program = program.copy()
    _pass_through_memory(program, convention)
    text = llvm_ir(program)
    kept = {*convention.caller_saved, *convention.callee_saved}
    reserved = "".join(f",+reserve-x{number}" for number in range(5, 32) if number not in kept)
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(TRIPLE).create_target_machine(
        "generic-rv32", "+m,+f,+d" + reserved, 2, "static", "small", abiname="ilp32d"
    )
    machine.set_asm_verbosity(True)
    with _without_pressure_passes() if restrained else nullcontext():
        # Generating code changes a module, so each form gets its own.
        first, second = (llvm.parse_assembly(text, llvm.create_context()) for _ in range(2))
        return Compiled(machine.emit_assembly(first), machine.emit_object(second))


@contextmanager
def _without_pressure_passes() -> Iterator[None]:
    """These options hold for the whole process, so they are put back."""
    for option, usual in _PRESSURE_OPTIONS.items():
        llvm.set_option("llc", f"-{option}={1 - usual}")
    try:
        yield
    finally:
        for option, usual in _PRESSURE_OPTIONS.items():
            llvm.set_option("llc", f"-{option}={usual}")


class Role(Enum):
    SPILL = "spill"
    RELOAD = "reload"
    SAVE = "save"
    RESTORE = "restore"


class Site(NamedTuple):
    """An instruction that allocation added, `offset` bytes into its function."""

    offset: int
    role: Role
    register: str


class Listing(NamedTuple):
    size: int
    sites: list[Site]


_MARK = re.compile(r"# \d+-byte (?:Folded )?(Spill|Reload)")
_FRAME_NOTE = re.compile(r"\t\.cfi_(offset|restore) (\w+)")
_TWO_WORDS = ("call", "tail", "jump")


def listings(assembly: str) -> Iterator[tuple[str, Listing]]:
    for body in assembly.split("# -- Begin function ")[1:]:
        name, *lines = body[: body.index("\n.Lfunc_end")].split("\n")
        yield name, _listing(lines)


def _listing(lines: list[str]) -> Listing:
    """Comments mark all spill code alike. The notes for debuggers tell which saves a register."""
    size = 0
    sites: list[Site] = []
    in_block: dict[tuple[str, Role], int] = {}  # the latest of each, as an index into `sites`
    for line in lines:
        if note := _FRAME_NOTE.match(line):
            is_save = note[1] == "offset"
            index = in_block.pop((note[2], Role.SPILL if is_save else Role.RELOAD), None)
            if index is not None:
                sites[index] = sites[index]._replace(role=Role.SAVE if is_save else Role.RESTORE)
        elif re.match(r"\t[a-z]", line):
            mnemonic, *operands = line.replace(",", " ").split()
            if mark := _MARK.search(line):
                role = Role(mark[1].lower())
                in_block[operands[0], role] = len(sites)
                sites.append(Site(size, role, operands[0]))
            size += 8 if mnemonic in _TWO_WORDS else 4
        elif line.startswith((".LBB", "# %bb")):
            in_block.clear()
    return Listing(size, sites)
