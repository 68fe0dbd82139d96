"""Where everything is: globals and functions in the address space, locals in their frames.

0 ... protected | ... | data | heap ->      <- stack | end of memory ... functions
"""

from collections.abc import Iterable
from typing import NamedTuple

from isa.errors import IloccError
from isa.ir import FRAME_POINTER, INCOMING, OUTGOING, Data, Function, Instr, Preset, Program, Symbol
from isa.library import BUILTINS
from isa.semantics import wrap
from simulator.memory import Memory

# Beyond any machine's memory, so that a load from a function's address traps.
FIRST_FUNCTION = 0x7000_0000
FUNCTION_SPACING = 4

_FIRST_DATA, _FIRST_DATA_WITHOUT_FRAMES = 65536, 1024
_ABOVE_MAIN = 64  # room for the arguments that `main` might look for


def aligned(size: int, alignment: int = 8) -> int:
    return size + -size % alignment


def alignment_of(data: Data) -> int:
    """C makes a size a multiple of its type's alignment, so this serves whatever the type was."""
    return min(max(data.size & -data.size, 8), 4096)


def first_data(program: Program) -> int:
    machine = program.machine
    first = _FIRST_DATA if machine.has_frame_pointer else _FIRST_DATA_WITHOUT_FRAMES
    return aligned(max(min(first, machine.memory // 4), program.protected))


def stack_top(program: Program) -> int:
    """Plain files have no frames, and use offsets on both sides of `rarp`."""
    size = program.machine.memory
    return (size // 2 if program.plain else size - _ABOVE_MAIN) // 8 * 8


class Frame(NamedTuple):
    size: int
    offsets: dict[str, int]


def frame_of(function: Function) -> Frame:
    offsets, size = {}, 0
    for name in sorted(function.locals, key=lambda name: name != OUTGOING):
        offsets[name] = size
        size += aligned(function.locals[name])
    return Frame(size, offsets | {INCOMING: size})


def local_of(instr: Instr, frame: Frame) -> Symbol | None:
    """The instruction's constant, if that is a place in the frame."""
    imm = instr.imm
    if isinstance(imm, Symbol) and imm.name in frame.offsets and FRAME_POINTER in instr.uses:
        return None if instr.op.is_call else imm
    return None


class Layout:
    def __init__(self, program: Program) -> None:
        machine = program.machine
        self.program = program
        self.callable = list(dict.fromkeys([*program.functions, *BUILTINS]))
        self.addresses = {
            name: FIRST_FUNCTION + FUNCTION_SPACING * n for n, name in enumerate(self.callable)
        }
        self.data_end = first_data(program)
        for data in program.data.values():
            address = self.addresses[data.name] = aligned(self.data_end, alignment_of(data))
            self.data_end = address + (aligned(data.size) or 8)
            if self.data_end > machine.memory:
                room = f"the {machine.memory:,} bytes of memory that {machine.name} has"
                raise IloccError(f"'{data.name}' does not fit in {room}")

    def address(self, symbol: Symbol) -> int:
        return wrap(self.addresses[symbol.name] + symbol.offset)

    def function_at(self, address: int) -> str | None:
        number, remainder = divmod(address - FIRST_FUNCTION, FUNCTION_SPACING)
        return self.callable[number] if 0 <= number < len(self.callable) and not remainder else None

    def constant(self, instr: Instr, frame: Frame) -> int | float:
        assert instr.imm is not None
        if local := local_of(instr, frame):
            return wrap(frame.offsets[local.name] + local.offset)
        return self.address(instr.imm) if isinstance(instr.imm, Symbol) else instr.imm

    def initial_memory(self, presets: Iterable[Preset]) -> Memory:
        memory = Memory(self.program.machine.memory, self.program.protected)
        for data in self.program.data.values():
            memory.write(self.addresses[data.name], data.content)
            for offset, symbol in data.relocations.items():
                word = self.address(symbol).to_bytes(4, "little", signed=True)
                memory.write(self.addresses[data.name] + offset, word)
        for address, content in presets:
            if not 0 <= address <= memory.size - len(content):
                room = f"memory has {memory.size:,} bytes"
                raise IloccError(f"the input at address {address} is out of range: {room}")
            memory.content[address : address + len(content)] = content
        return memory
