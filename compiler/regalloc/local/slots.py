"""Spill slots. One is used again as soon as its value is dead."""

from collections.abc import Iterator
from itertools import count

from compiler.regalloc.local.memory import WHOLE_REGISTER, Place
from compiler.regalloc.local.problem import Problem
from isa.errors import IloccError
from isa.ir import Function, Names
from isa.opcodes import Mode


def fresh_slots(function: Function, problem: Problem, plain: bool) -> Iterator[Place]:
    """Places that neither the program nor another class's spill code is known to touch."""
    machine, mode = problem.machine, problem.slot_mode
    size = WHOLE_REGISTER[problem.values.register_class].size
    if machine.has_frame_pointer and not plain:
        names = Names(function)
        while True:
            yield Place(Mode.OFFSET, names.local("spill", size))
    if machine.spill_area is None:
        first, step, valid = -size, -size, range(-machine.memory // 2, 0)
    else:
        start, direction = machine.spill_area
        step, valid = (size if direction > 0 else -size), range(machine.memory - size + 1)
        first = -(-start // size) * size if direction > 0 else (start + 4 - size) // size * size
    for address in count(first, step):
        if address not in valid:
            raise IloccError(f"the spills do not fit in {machine.name}'s memory", function.position)
        place = Place(mode, address)
        if not any((place.region, word) in problem.memory.named for word in place.words(size)):
            yield place
