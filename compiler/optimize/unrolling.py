"""Unrolling of innermost loops: several copies of the body in each trip, and fewer tests.

If the trip count is a constant, only one copy can be the last to run, and only that one tests. If
it is known on entry, the copies run without tests and the original loop finishes what remains.
Otherwise each copy keeps its tests.
"""

from itertools import pairwise

from compiler.analysis.induction import Induction
from compiler.analysis.loops import Loop
from compiler.analysis.trips import Count
from compiler.optimize.addresses import SUB_I
from compiler.optimize.emit import BRANCHES, WITH_REGISTERS
from compiler.optimize.events import Unrolled
from compiler.optimize.expansion import Expander
from compiler.optimize.nest import copy_blocks, insert_preheaders, keep_operands
from compiler.ssa.construct import to_ssa
from compiler.trace import Trace
from isa.ir import Block, Function, Instr, Names, Reg, copy_instr, fall_to
from isa.machine import Machine

_LARGEST_BODY = 4000  # instructions, after unrolling

Body = dict[str, Block]  # by the labels of the original loop


def unroll_loops(
    function: Function, machine: Machine, factor: int, trace: Trace | None = None
) -> None:
    nest = insert_preheaders(function)
    loops = [
        loop
        for loop in nest.loops
        if loop.reducible and not loop.children and len(loop.latches) == 1
    ]
    if not loops:
        return
    expander = Expander(function, machine, nest)
    trips, names = expander.trips, expander.emit.names
    can_count = machine.has(WITH_REGISTERS["udiv"]) and machine.has(SUB_I)
    # All is worked out first, while the analyses still describe the function.
    plans = []
    for loop in loops:
        count = trips.count(Induction(trips.values, loop))
        count = count if count and count.is_exact else None
        size = sum(len(function.blocks[label].instrs) for label in loop.blocks)
        copies = min(factor, _LARGEST_BODY // size, (count and count.runs) or factor)
        rounds = None
        if copies > 1 and count and not count.runs and can_count:
            expander.before(loop)
            rounds = expander.register(expander.repeats(count, copies))
        if copies > 1:
            plans.append((loop, count, copies, rounds))
    for loop, count, copies, rounds in plans:
        unrolling = _Unrolling(function, loop, nest.preheaders[loop.header], names)
        if count and rounds:
            unrolling.with_remainder(count, copies, rounds)
        else:
            unrolling.in_place(count if count and count.runs else None, copies)
        if trace:
            trace(Unrolled(function.name, loop.header, copies))
    to_ssa(function)


class _Unrolling:
    def __init__(self, function: Function, loop: Loop, preheader: str, names: Names) -> None:
        self.function, self.loop, self.preheader, self.names = function, loop, preheader, names
        self.header, self.latch = loop.header, loop.latches[0]
        self.original = {label: function.blocks[label] for label in loop.blocks}

    def in_place(self, count: Count | None, copies: int) -> None:
        bodies = self._chain(copies)
        self._close(bodies, bodies[-1][self.latch])
        self.function.blocks[self.preheader].terminator.labels = (bodies[0][self.header].label,)
        if count and count.runs:
            last = bodies[(count.runs - 1) % copies]
            for body in bodies:
                if body is not last:
                    _drop_test(body[count.block], count.exit)
            if count.runs == copies:
                test = last[count.block]
                test.instrs[-1] = fall_to(count.exit, test.terminator.position)

    def with_remainder(self, count: Count, copies: int, rounds: Reg) -> None:
        """`rounds` of the copies leave the original loop at least one iteration."""
        bodies, left = self._chain(copies), self.names.register("rrounds")
        top, header = bodies[0][self.header], self.original[self.header]
        position = header.terminator.position

        def branch(register: Reg) -> Instr:
            return Instr(
                BRANCHES["copy"], (register,), (), None, (top.label, self.header), position
            )

        step = Instr(SUB_I, (left,), (left,), 1, position=position)
        tail = self.function.add_block(self.names.label(), [step, branch(left)])
        last = bodies[-1]
        last[self.latch].terminator.replace_label(last[self.header].label, tail.label)
        self._enter_from(bodies, tail)
        _add_operands(header, self.latch, [tail.label])
        start = [copy_instr(rounds, left, position), branch(rounds)]
        self.function.blocks[self.preheader].instrs[-1:] = start
        for body in bodies:
            _drop_test(body[count.block], count.exit)

    def _chain(self, copies: int) -> list[Body]:
        """Copies of the body, each leading to the next. The last one still loops to itself."""
        bodies = [
            copy_blocks(self.function, self.original.values(), self.names) for _ in range(copies)
        ]
        for body, following in pairwise(bodies):
            latch, header = body[self.latch], following[self.header]
            latch.terminator.replace_label(body[self.header].label, header.label)
            keep_operands(header, {following[self.latch].label: latch.label})
        for source, _ in self.loop.exits:
            labels = [body[source].label for body in bodies]
            for successor in self.original[source].successors:
                if successor not in self.original:
                    _add_operands(self.function.blocks[successor], source, labels)
        return bodies

    def _close(self, bodies: list[Body], end: Block) -> None:
        end.terminator.replace_label(bodies[-1][self.header].label, bodies[0][self.header].label)
        self._enter_from(bodies, end)

    def _enter_from(self, bodies: list[Body], end: Block) -> None:
        sources = {self.preheader: self.preheader, bodies[0][self.latch].label: end.label}
        keep_operands(bodies[0][self.header], sources)


def _add_operands(block: Block, like: str, sources: list[str]) -> None:
    """Its phis get from these blocks what they get from `like`."""
    for phi in block.phis:
        phi.uses += (phi.uses[phi.labels.index(like)],) * len(sources)
        phi.labels += tuple(sources)


def _drop_test(block: Block, way_out: str) -> None:
    (inside,) = (label for label in block.successors if label != way_out)
    block.instrs[-1] = fall_to(inside, block.terminator.position)
