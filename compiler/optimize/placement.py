"""Last moves of single instructions, so that the allocator need not add copies."""

from compiler.optimize.addresses import as_sum
from compiler.optimize.nest import LoopNest
from isa.ir import FRAME_POINTER, Function, Instr, Names, Reg, source_name
from isa.opcodes import Kind


def delay_steps(function: Function) -> None:
    """Put the step of `*p++` after the last read of the old `p`, so that both share a register."""
    carried = {r for block in function.blocks.values() for phi in block.phis for r in phi.uses}
    for block in function.blocks.values():
        waiting: dict[Reg, Instr] = {}
        code = []
        for instr in block.instrs[:-1]:
            if waiting:
                code += [waiting.pop(register) for register in instr.uses if register in waiting]
            if instr.uses and instr.defs and instr.defs[0] in carried and as_sum(instr):
                waiting[instr.defs[0]] = instr
            else:
                code.append(instr)
        block.instrs = [*code, *waiting.values(), block.terminator]


def repeat_constants(function: Function, nest: LoopNest) -> None:
    """Load a constant afresh for each phi, call and return that takes it.

    They need it in a register of their own. A copy would cost as much as the load, and would keep
    the original alive until then.
    """
    constants = {instr.defs[0]: instr for instr in function.instructions() if _is_constant(instr)}
    names = Names(function)

    def repeated(register: Reg, like: Reg, beside: Instr, code: list[Instr]) -> Reg:
        load = constants[register].copy()
        load.defs, load.position = (names.register(like),), beside.position
        code.append(load)
        return load.defs[0]

    for block in function.blocks.values():
        code: list[Instr] = []
        for instr in block.instrs:
            if instr.op.kind in (Kind.CALL, Kind.RETURN):
                instr.uses = tuple(
                    [repeated(r, r, instr, code) if r in constants else r for r in instr.uses]
                )
            code.append(instr)
        block.instrs = code

    incoming = _constant_operands(function, nest, constants)
    # A guard loads a variable's first value for the path round its loop. The loop shares that load.
    loaded: dict[tuple[str, Reg, Reg], Reg] = {}
    replaced: dict[Instr, list[Reg]] = {}
    for label in nest.cfg.order:
        code, before = [], nest.cfg.predecessors[label]
        for phi, at in incoming.get(label, ()):
            variable, constant = source_name(phi.defs[0]), phi.uses[at]
            shared = loaded.pop((before[0], variable, constant), None) if len(before) == 1 else None
            register = shared or repeated(constant, variable, phi, code)
            loaded[label, variable, constant] = register
            replaced.setdefault(phi, list(phi.uses))[at] = register
        function.blocks[label].append(code)
    for phi, operands in replaced.items():
        phi.uses = tuple(operands)


def _is_constant(instr: Instr) -> bool:
    return (
        as_sum(instr) is not None
        if instr.uses == (FRAME_POINTER,)
        else (instr.op.kind is Kind.CONSTANT and instr.op.def_classes in "rf")
    )


def _constant_operands(
    function: Function, nest: LoopNest, constants: dict[Reg, Instr]
) -> dict[str, list[tuple[Instr, int]]]:
    """By the block they come from. On an exit, the load would run in every round of the loop."""
    found: dict[str, list[tuple[Instr, int]]] = {}
    for block in function.blocks.values():
        for phi in block.phis:
            for at, (source, operand) in enumerate(zip(phi.labels, phi.uses, strict=True)):
                if operand in constants and not nest.loops.left_by(source, block.label):
                    found.setdefault(source, []).append((phi, at))
    return found
