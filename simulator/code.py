"""A program made ready to run: registers are numbered, symbols resolved, blocks cut into segments.

Registers live in *cells*. Allocated code has one set of cells for all functions. In unallocated
code each call gets a fresh *window* of cells, just above its caller's, and arguments and results
pass through the first cells of the callee's window.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from isa.errors import IloccError
from isa.ir import FRAME_POINTER, Block, Function, Instr, Program, Reg
from isa.machine import conventional
from isa.opcodes import PHI, Kind, Opcode
from simulator.layout import Layout, frame_of

FRAME_POINTER_CELL = 0
_LONGEST_SEGMENT = 256  # LLVM's time on a block grows faster than its length
_ENDS_SEGMENT = (Kind.CALL, Kind.INPUT, Kind.OUTPUT)


class Cell(NamedTuple):
    number: int  # counted from the start of the window
    is_float: bool


class Copy(NamedTuple):
    """A parallel copy that takes no time: phis, arguments or results."""

    sources: tuple[Cell, ...] = ()
    targets: tuple[Cell, ...] = ()


class Edge(NamedTuple):
    target: int  # the number of a segment
    copy: Copy = Copy()


@dataclass(slots=True, eq=False)
class Step:
    """An instruction. `constants` holds its constant, if it has one."""

    instr: Instr
    op: Opcode
    uses: tuple[Cell, ...]
    defs: tuple[Cell, ...]
    constants: tuple[int | float, ...]
    latency: int


@dataclass(slots=True, eq=False)
class Routine:
    """A function. Its callee's window starts `window_size` cells above its own."""

    number: int
    function: Function
    frame_size: int
    window_size: int
    entry: Edge


@dataclass(slots=True, eq=False)
class Segment:
    """Steps of one block. Only the last can branch, call, return, read or print.

    A call's edge is the way on after its return. `passing` hands over what a call or return passes.
    """

    number: int
    routine: Routine
    block: Block
    steps: list[Step]
    edges: list[Edge] = field(default_factory=list)
    passing: Copy = field(default_factory=Copy)

    @property
    def ending(self) -> Kind:
        return self.steps[-1].op.kind if self.steps else Kind.NOP


class Code:
    """`fresh_cell` is the first cell of a window that a call clears."""

    def __init__(self, program: Program, layout: Layout) -> None:
        if "main" not in program.functions:
            raise IloccError("there is no function 'main' to run")
        self.program = program
        self.layout = layout
        self.routines: dict[str, Routine] = {}
        self.segments: list[Segment] = []
        self._shared = {FRAME_POINTER: Cell(FRAME_POINTER_CELL, is_float=False)}
        for function in program.functions.values():
            names = function.registers() if program.allocated else _passing_places(function)
            _number(names, self._shared)
        self.fresh_cell = len(self._shared)
        for function in program.functions.values():
            self._add(function)

    def _add(self, function: Function) -> None:
        cells = self._shared
        if not self.program.allocated:
            cells = _number(function.registers(), {FRAME_POINTER: cells[FRAME_POINTER]}, len(cells))
        window_size = 0 if self.program.allocated else self.fresh_cell + len(cells) - 1
        frame, latency = frame_of(function), self.program.machine.latency
        parameters = self._passing(function.params, cells, 0)
        entry = Edge(len(self.segments), Copy(parameters.targets, parameters.sources))
        routine = Routine(len(self.routines), function, frame.size, window_size, entry)
        self.routines[function.name] = routine

        def decode(instr: Instr) -> Step:
            uses = tuple([cells[register] for register in instr.uses])
            defs = tuple([cells[register] for register in instr.defs])
            constant = self.layout.constant(instr, frame)
            constants = () if constant is None else (constant,)
            return Step(instr, instr.op, uses, defs, constants, latency(instr.op))

        firsts: dict[str, int] = {}
        lasts = []
        for block, instrs in function.listing():
            firsts[block.label] = len(self.segments)
            for steps in _cut([decode(instr) for instr in instrs if instr.op is not PHI]):
                self._add_segment(Segment(len(self.segments), routine, block, steps), cells)
            lasts.append(self.segments[-1])
        phis = {label: _phi_copies(block, cells) for label, block in function.blocks.items()}
        for last in lasts:
            last.edges = [
                Edge(firsts[label], phis[label].get(last.block.label, Copy()))
                for label in last.block.terminator.labels
            ]

    def _add_segment(self, segment: Segment, cells: dict[Reg, Cell]) -> None:
        results = Copy()
        if segment.ending is Kind.CALL:
            call, above = segment.steps[-1].instr, segment.routine.window_size
            segment.passing = self._passing(call.arguments, cells, above)
            results = self._passing(call.defs, cells, above)
        elif segment.ending is Kind.RETURN:
            segment.passing = self._passing(segment.steps[-1].instr.uses, cells, 0)
        segment.edges = [Edge(segment.number + 1, Copy(results.targets, results.sources))]
        self.segments.append(segment)

    def _passing(self, registers: tuple[Reg, ...], cells: dict[Reg, Cell], window: int) -> Copy:
        """From these registers to the cells that pass them, in the window that starts there."""
        if self.program.allocated:
            return Copy()  # they are in place already
        places = [self._shared[place] for place in conventional(registers)]
        return Copy(
            tuple(cells[register] for register in registers),
            tuple(Cell(window + number, is_float) for number, is_float in places),
        )


def _number(registers: Iterable[Reg], cells: dict[Reg, Cell], start: int = 0) -> dict[Reg, Cell]:
    """Give a cell to each register that has none, from `start` or from the last cell on."""
    number = start or len(cells)
    for register in registers:
        if register not in cells:
            cells[register] = Cell(number, register[0] == "f")
            number += 1
    return cells


def _passing_places(function: Function) -> Iterator[Reg]:
    yield from conventional(function.params)
    for instr in function.instructions():
        if instr.op.is_call or instr.op.kind is Kind.RETURN:
            yield from conventional(instr.uses) + conventional(instr.defs)


def _cut(steps: list[Step]) -> list[list[Step]]:
    """A call is never last, so that its own edge need not also serve the phis of a successor."""
    pieces: list[list[Step]] = [[]]
    for step in steps:
        pieces[-1].append(step)
        is_full = len(pieces[-1]) == _LONGEST_SEGMENT and not step.op.is_terminator
        if is_full or step.op.kind in _ENDS_SEGMENT:
            pieces.append([])
    return pieces


def _phi_copies(block: Block, cells: dict[Reg, Cell]) -> dict[str, Copy]:
    """What the block's phis do, for each predecessor."""
    phis = block.phis
    sources: dict[str, list[Cell]] = {}
    for phi in phis:
        for label, use in zip(phi.labels, phi.uses, strict=True):
            sources.setdefault(label, []).append(cells[use])
    targets = tuple(cells[phi.defs[0]] for phi in phis)
    return {label: Copy(tuple(uses), targets) for label, uses in sources.items()}
