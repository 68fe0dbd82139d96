"""Leaving SSA: the phis of a block become one parallel copy on each edge into it.

Copies in parallel cannot overwrite each other's sources (the swap problem), and a copy on an edge
of its own cannot overwrite what another path still needs (the lost copy).
"""

from compiler.analysis.cfg import Edge, split_critical_edges
from isa.ir import Function, Instr, Origin, Reg
from isa.opcodes import PARALLEL_COPY


def leave_ssa(function: Function) -> dict[str, Edge]:
    """Convert in place, and return the edge that each new block stands on."""
    split = split_critical_edges(function)
    for block in function.blocks.values():
        phis = block.phis
        del block.instrs[: len(phis)]
        sources: dict[str, dict[Reg, Reg]] = {}
        for phi in phis:
            for label, operand in zip(phi.labels, phi.uses, strict=True):
                sources.setdefault(label, {})[phi.defs[0]] = operand
        for label, moves in sources.items():
            predecessor = function.blocks[label]
            predecessor.append([parallel_copy(moves, predecessor.terminator)])
    return split


def parallel_copy(source_of: dict[Reg, Reg], beside: Instr) -> Instr:
    uses, defs = tuple(source_of.values()), tuple(source_of)
    return Instr(PARALLEL_COPY, uses, defs, position=beside.position, origin=Origin.COPY)
