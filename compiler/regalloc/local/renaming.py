"""Renames the registers of a block to its live ranges, without allocating them."""

from itertools import count

from isa.ir import Block, Reg, is_variable


def rename_live_ranges(block: Block) -> None:
    """In one block a live range starts at each write, and at the first read of an unwritten
    register. They are numbered from 0, in that order."""
    numbers = count()
    current: dict[Reg, Reg] = {}
    for instr in block.instrs:
        for register in instr.uses:
            if register not in current and is_variable(register):
                current[register] = f"{register[0]}{next(numbers)}"
        instr.rename_uses(current)
        for register in instr.defs:
            if is_variable(register):
                current[register] = f"{register[0]}{next(numbers)}"
        instr.rename_defs(current)
