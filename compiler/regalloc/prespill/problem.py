"""The spill problem of one register class: which segments to hold where room is short.

The *room* at a point is the number of registers left for values that pass by: K less the operands
of the instruction, and at a call only the callee-saved ones. A point is *tight* if more values pass
than there is room for. No other point matters, so only tight ones are numbered.
"""

from collections.abc import Iterable
from itertools import accumulate

from compiler.regalloc.lives import Life, Segment, Stretch
from compiler.regalloc.task import Task
from isa.ir import Instr, Reg, is_variable
from isa.machine import Machine


def operands(registers: Iterable[Reg], register_class: str) -> set[Reg]:
    return {r for r in registers if r[0] == register_class and is_variable(r)}


def crowded_target(call: Instr, machine: Machine, register_class: str) -> Reg | None:
    """The target of an indirect call, if the arguments leave it no caller-saved register."""
    if call.imm is not None or register_class != "r":
        return None
    arguments = [register for register in call.arguments if register[0] == "r"]
    is_crowded = len(arguments) == machine.caller_saved("r") and call.uses[0] not in arguments
    return call.uses[0] if is_crowded else None


class Problem:
    """`span` gives the tight points of each segment, and `lives` are those that have any.

    Where a store needs a register for its address, one is kept free at the end of each block, and
    `scratch` gives the tight point at which the store after a definition would need one.
    """

    def __init__(self, task: Task, register_class: str, lives: Iterable[Life]) -> None:
        self.task = task
        self.register_class = register_class
        self.k = task.usable(register_class)
        self.needs_scratch = not task.machine.has_frame_pointer
        lives = [life for life in lives if life.variable[0] == register_class]
        room, exempt = self._room()
        passing = [0] * (len(room) + 1)
        for life in lives:
            for segment in life.segments():
                passing[segment.start + ((life.variable, segment.start) in exempt)] += 1
                passing[segment.stop] -= 1
        is_tight = [
            count + (self.needs_scratch and point % 2) > free
            for point, (count, free) in enumerate(zip(accumulate(passing), room, strict=False))
        ]
        self.points = [point for point, tight in enumerate(is_tight) if tight]
        self.room = [room[point] for point in self.points]
        before = [0, *accumulate(is_tight)]  # how many tight points come before each point
        self.lives: list[Life] = []
        self.span: dict[Segment, range] = {}
        self.scratch: dict[Stretch, int] = {}
        for life in lives:
            spans = {
                s: range(before[s.start + ((life.variable, s.start) in exempt)], before[s.stop])
                for s in life.segments()
            }
            if any(spans.values()):
                self.lives.append(life)
                self.span |= spans
                for stretch in life.stretches if self.needs_scratch and not life.recipe else ():
                    if stretch.is_written and is_tight[stretch.write_point]:
                        self.scratch[stretch] = before[stretch.write_point]

    def _room(self) -> tuple[list[int], set[tuple[Reg, int]]]:
        """The room at every point, and the points at which a value's register is set aside."""
        machine, letter, k = self.task.machine, self.register_class, self.k
        room, exempt = [k, k], set()
        for instr in self.task.function.instructions():
            room.append(k - len(operands(instr.uses, letter)))
            if not instr.op.is_call:
                kept_free = self.needs_scratch and len(instr.labels) > 0
                room.append(k - len(operands(instr.defs, letter)) - kept_free)
            elif target := crowded_target(instr, machine, letter):
                exempt.add((target, len(room)))
                room.append(k - machine.caller_saved(letter) - 1)
            else:
                room.append(k - machine.caller_saved(letter))
        return room, exempt

    def cost(self) -> int:
        return sum(life.cost() for life in self.lives)
