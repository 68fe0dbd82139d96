"""Copy propagation: whoever reads a copy reads its source instead.

A phi that merges one value, perhaps with itself, is a copy too. Where a temporary is copied into a
variable of the source program, the value keeps the variable's name.
"""

from collections import defaultdict

from isa.ir import Function, Instr, Reg, is_variable, source_name
from isa.opcodes import PARALLEL_COPY, PHI


def propagate_copies(function: Function) -> None:
    source: dict[Reg, Reg] = {}
    copies: set[Instr] = set()
    phis = []
    for instr in function.instructions():
        if instr.op is PHI:
            phis.append(instr)
        # A copy of `rarp` stays, because a symbol means something else beside `rarp`.
        elif (instr.op.is_copy or instr.op is PARALLEL_COPY) and _moves_variables(instr):
            source.update(zip(instr.defs, instr.uses, strict=True))
            copies.add(instr)
    copies.update(_trivial_phis(phis, source))
    if not copies:
        return
    names = {register: _original(source, register) for register in source}
    better = {
        original: register
        for register, original in names.items()
        if is_anonymous(original) and not is_anonymous(register) and original not in function.params
    }
    names = {register: better.get(name, name) for register, name in names.items()} | better
    for block in function.blocks.values():
        block.instrs = [instr for instr in block.instrs if instr not in copies]
    function.rename(names)


def is_anonymous(register: Reg) -> bool:
    stem = source_name(register)[1:]
    return stem == "t" or stem.isdecimal()


def _moves_variables(instr: Instr) -> bool:
    return all(map(is_variable, instr.uses + instr.defs))


def _trivial_phis(phis: list[Instr], source: dict[Reg, Reg]) -> list[Instr]:
    """Enter them in `source`. Finding one can make those that read it trivial in turn."""
    readers: dict[Reg, list[Instr]] = defaultdict(list)
    trivial, pending = [], phis[::-1]
    while pending:
        phi = pending.pop()
        result = phi.defs[0]
        if result in source:
            continue
        merged: list[Reg] = []
        for operand in phi.uses:
            if (value := _original(source, operand)) != result and value not in merged:
                merged.append(value)
                if len(merged) == 2:
                    break
        if len(merged) == 1 and _moves_variables(phi):
            source[result] = merged[0]
            trivial.append(phi)
            pending += readers.pop(result, ())
        else:
            for value in merged:
                readers[value].append(phi)
    return trivial


def _original(source: dict[Reg, Reg], register: Reg) -> Reg:
    path = []
    while register in source:
        path.append(register)
        register = source[register]
    for passed in path:
        source[passed] = register
    return register
