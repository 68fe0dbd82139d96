"""The order of the passes of `-O1`: `improve` before the address pass, `select_best` after it."""

from compiler.analysis.frequency import estimate
from compiler.optimize.cleanup import clean_up
from compiler.optimize.constants import propagate_constants
from compiler.optimize.copies import propagate_copies
from compiler.optimize.deadcode import remove_dead_code
from compiler.optimize.fusion import fuse_branches, fuse_indexed_accesses, fuse_multiply_adds
from compiler.optimize.hoisting import hoist_invariants
from compiler.optimize.inlining import inline_calls
from compiler.optimize.inversion import invert_loops
from compiler.optimize.layout import lay_out
from compiler.optimize.lowering import lower_instructions
from compiler.optimize.nest import insert_preheaders
from compiler.optimize.numbering import number_values
from compiler.optimize.placement import delay_steps, repeat_constants
from compiler.optimize.strength import reduce_strength
from compiler.optimize.unrolling import unroll_loops
from compiler.trace import Trace
from isa.ir import Function, Program


def improve(program: Program, unroll: int, inline: bool, trace: Trace | None) -> None:
    machine = program.machine
    # The address pass reads subscripts, and turns them into pointers in its own way.
    keep_index = machine.registers["a"] > 0
    if inline:
        inline_calls(program, trace)
    for function in program.functions.values():
        clean_up(function)
        propagate_copies(function)
        invert_loops(function, trace)
        _simplify(function, program, keep_index)
        hoist_invariants(function, program, nest := insert_preheaders(function), trace)
        if unroll > 1 and nest.preheaders:
            unroll_loops(function, machine, unroll, trace)
            _simplify(function, program, keep_index)
            hoist_invariants(function, program, nest := insert_preheaders(function), trace)
        if nest.preheaders:
            if not keep_index:
                reduce_strength(function, machine, nest, trace)
            number_values(function, program, loads=False, keep_index=keep_index)
            remove_dead_code(function, program)


def _simplify(function: Function, program: Program, keep_index: bool) -> None:
    propagate_constants(function, program.machine)
    clean_up(function)
    number_values(function, program, keep_index=keep_index)
    remove_dead_code(function, program)
    clean_up(function)


def select_best(function: Function, program: Program) -> None:
    machine = program.machine
    lower_instructions(function, machine)
    if machine.registers["a"]:
        # What the address pass left to the data registers has not been optimised yet.
        number_values(function, program, loads=False)
        remove_dead_code(function, program)
        hoist_invariants(function, program, nest := insert_preheaders(function))
        reduce_strength(function, machine, nest)
        number_values(function, program, loads=False)
        remove_dead_code(function, program)
    clean_up(function)
    nest = insert_preheaders(function)
    fuse_multiply_adds(function, machine)
    fuse_indexed_accesses(function, machine)
    fuse_branches(function, machine, nest)
    repeat_constants(function, nest)
    remove_dead_code(function, program)
    delay_steps(function)
    lay_out(function, nest.cfg, estimate(nest.cfg, nest.loops))
