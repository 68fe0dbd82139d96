"""Leaving SSA: the phis of a block become one parallel copy on each edge into it.

Copies in parallel cannot overwrite each other's sources (the swap problem), and a copy on its edge
cannot overwrite what another path still needs (the lost copy). A critical edge gets a block of its
own only if it has a copy to hold.
"""

from collections.abc import Mapping

from compiler.analysis.cfg import Edge, insert_on_edges
from isa.errors import Position
from isa.ir import Function, Instr, Origin, Reg
from isa.opcodes import PARALLEL_COPY


def leave_ssa(function: Function) -> dict[str, Edge]:
    """Convert in place, and return the edge that each new block stands on."""
    code: dict[Edge, list[Instr]] = {}
    for block in function.blocks.values():
        phis = block.phis
        del block.instrs[: len(phis)]
        moves: dict[str, dict[Reg, Reg]] = {}
        for phi in phis:
            for label, operand in zip(phi.labels, phi.uses, strict=True):
                moves.setdefault(label, {})[phi.defs[0]] = operand
        for label, source_of in moves.items():
            if any(target != source for target, source in source_of.items()):
                position = function.blocks[label].terminator.position
                code[label, block.label] = [parallel_copy(source_of, position)]
    return insert_on_edges(function, code)


def parallel_copy(source_of: Mapping[Reg, Reg], position: Position | None) -> Instr:
    uses, defs = tuple(source_of.values()), tuple(source_of)
    return Instr(PARALLEL_COPY, uses, defs, position=position, origin=Origin.COPY)
