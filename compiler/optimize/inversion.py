"""Loop inversion: `while (c) body` becomes `if (c) do body while (c)`.

That saves a jump in each iteration, and gives the loop a preheader that runs only if the body
does, to which even a load that might trap can move.
"""

from compiler.analysis.cfg import split_edge
from compiler.analysis.loops import Loop, Loops
from compiler.optimize.events import Inverted
from compiler.optimize.nest import insert_preheaders, keep_operands
from compiler.ssa.construct import to_ssa
from compiler.trace import Trace
from isa.ir import Function, Names

_LONGEST_TEST = 24  # instructions


def invert_loops(function: Function, trace: Trace | None = None) -> None:
    _, loops, preheaders = insert_preheaders(function)
    chosen = [loop for loop in loops if _tests_at_top(function, loops, loop)]
    if not chosen:
        return
    names = Names(function)
    # With a block of its own on both edges out of each test, no inversion can disturb another.
    for loop in chosen:
        for target in function.blocks[loop.header].successors:
            split_edge(function, loop.header, target, names)
    for loop in chosen:
        header, preheader = function.blocks[loop.header], preheaders[loop.header]
        guard = function.add_block(names.label(), [instr.copy() for instr in header.instrs])
        function.blocks[preheader].terminator.labels = (guard.label,)
        keep_operands(guard, {preheader: preheader})
        for phi in header.phis[:1]:
            keep_operands(header, {label: label for label in phi.labels if label != preheader})
        if trace:
            trace(Inverted(function.name, loop.header))
    to_ssa(function)


def _tests_at_top(function: Function, loops: Loops, loop: Loop) -> bool:
    def leaves(label: str) -> bool:
        return any(loop in loops.left_by(label, s) for s in function.blocks[label].successors)

    header = function.blocks[loop.header]
    return (
        loop.reducible
        and len(header.instrs) - len(header.phis) <= _LONGEST_TEST
        and leaves(loop.header)
        and not all(map(leaves, loop.latches))
    )
