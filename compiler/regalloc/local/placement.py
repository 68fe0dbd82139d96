"""Places a plan's steps among the program's operations, and hands out the registers.

It runs the block against the machine's clock. A step may run before it is due, if a register is
free for all of the time between. A reload does so to have its result ready in time, and any step
does so to fill a cycle in which the machine would only wait.
"""

from collections import deque
from itertools import islice
from typing import NamedTuple

from compiler.regalloc.local.problem import RELOAD, SPILL, Problem, Step
from compiler.regalloc.local.values import Value
from compiler.regalloc.local.victims import Plan
from isa.opcodes import Kind

_STEPS_AHEAD = 8
_OPERATIONS_AHEAD = 24


class Placement(NamedTuple):
    """`steps` is in order, and each runs just before its `due`. `results` gives the register that
    each operation writes."""

    cycles: int
    steps: list[Step]
    results: list[int]
    dropped: set[Value]


def place(problem: Problem, plan: Plan) -> Placement:
    """Uses up the plan."""
    return _Placer(problem, plan).run()


class _Placer:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.values, self.plan = problem, problem.values, plan
        count, parameters = len(self.values.instrs), self.values.parameters
        self.waiting = deque(plan.steps)
        self.placed: list[Step] = []
        self.now = 1  # the first cycle in which nothing has issued
        self.ready = [0] * problem.k
        self.finished = [0] * count
        self.register_of = [*range(parameters), *[-1] * (count - parameters)]
        self.free = [
            register
            for register in reversed(range(problem.k))
            if register >= parameters or register in plan.unused
        ]
        self.unstored = {step.value for step in plan.steps if step.action is SPILL}
        self.stored_at: dict[Value, int] = {}

    def run(self) -> Placement:
        values, plan, waiting, free = self.values, self.plan, self.waiting, self.free
        ready, finished, register_of = self.ready, self.finished, self.register_of
        latencies, waits = self.problem.latencies, self.problem.memory.waits
        reads, defines, leaving = values.reads, values.defines, plan.leaving
        unused, dropped, horizon = plan.unused, plan.dropped, self.problem.load_latency
        results = register_of.copy()
        returned = self._returned()
        for index in range(values.parameters, len(reads)):
            if waiting and waiting[0].due - index < (horizon if free else 1):
                self._run_steps(index)
            if index in dropped:
                continue
            start = self.now
            for value in reads[index]:
                if ready[register_of[value]] > start:
                    start = ready[register_of[value]]
            if index in waits:
                start = max(start, *[finished[earlier] for earlier in waits[index]])
            if start > self.now and waiting and (free or not self.problem.spills_need_register):
                start = self._fill_until(start, index)
            for value in leaving[index]:
                free.append(register_of[value])
            if defines[index]:
                if ready[free[-1]] > start or index in returned:
                    start = max(start, self._bring_forward(returned.get(index)))
                register = results[index] = register_of[index] = free.pop()
                ready[register] = start + latencies[index]
                if index in unused:
                    free.append(register)
            finished[index] = start + latencies[index]
            self.now = start + 1
        return Placement(max(finished), self.placed, results, dropped)

    def _returned(self) -> dict[Value, int]:
        """Results of the function, with the registers in which they must leave it."""
        if self.values.instrs[-1].op.kind is not Kind.RETURN:
            return {}
        return {value: register for register, value in enumerate(self.values.reads[-1])}

    def _bring_forward(self, wanted: int | None = None) -> int:
        """Put the best free register next in line, and tell when it can be written."""
        free = self.free
        if wanted is None or wanted not in free:
            wanted = min(reversed(free), key=lambda register: max(self.ready[register], self.now))
        free.remove(wanted)
        free.append(wanted)
        return self.ready[wanted]

    def _run_steps(self, index: int) -> None:
        """Those that are due, and the reloads that would otherwise come too late."""
        waiting = self.waiting
        while waiting:
            first = waiting[0]
            is_due = first.due == index
            step = None
            start = self._start(first) if is_due else 0
            if start >= self.now + first.length:
                step = self._filler(index)
            elif len(self.free) > is_due and not (is_due and first.action is RELOAD):
                step = self._urgent_reload(index, first.length if is_due else 1)
            if step is None and not is_due:
                return
            self._issue(step or first, index, self._start(step) if step else start)

    def _fill_until(self, cycle: int, index: int) -> int:
        can_spill = not self.problem.spills_need_register
        while self.now < cycle and (self.free or can_spill) and (step := self._filler(index)):
            self._issue(step, index, self._start(step))
        return max(cycle, self.now)

    def _would_wait(self, step: Step) -> bool:
        return self._start(step) >= self.now + step.length

    def _start(self, step: Step) -> int:
        """The cycle from which its last instruction finds its operand ready."""
        if step.action is SPILL:
            return self.ready[self.register_of[step.value]]
        if step.value in self.stored_at:
            return self.stored_at[step.value]
        home = self.problem.memory.homes.get(step.value)
        return self.finished[home.since] if home and home.since != step.value else 0

    def _urgent_reload(self, index: int, delay: int) -> Step | None:
        """A reload that may stall its reader if it lets `delay` more cycles go first."""
        slack = self.problem.load_latency - 1 + delay
        for step in self.waiting:
            if step.due - index >= slack:
                break
            if step.action is RELOAD and self._can_run_early(step, index):
                return step
            slack -= step.length
        return None

    def _filler(self, index: int) -> Step | None:
        for step in islice(self.waiting, _STEPS_AHEAD):
            if step.due - index > _OPERATIONS_AHEAD:
                break
            if self._can_run_early(step, index):
                return step
        return None

    def _can_run_early(self, step: Step, index: int) -> bool:
        if step.action is SPILL:
            has_address = bool(self.free) or not self.problem.spills_need_register
            return step.value < index and has_address and not self._would_wait(step)
        return (
            step.last_use < index
            and step.value not in self.unstored
            and self._has_room(step, index)
            and not self._would_wait(step)
        )

    def _has_room(self, step: Step, index: int) -> bool:
        """Whether a register stays free through everything that is to run before the step."""
        plan, defines = self.plan, self.values.defines
        spare = len(self.free) - 1
        for other in self.waiting:
            while index < other.due and spare >= 0:
                spare += len(plan.leaving[index])
                if defines[index] and index not in plan.dropped:
                    if spare == 0:
                        return False
                    spare -= index not in plan.unused
                index += 1
            if other is step or spare < 0:
                break
            if other.action is not SPILL:
                spare -= 1
            elif spare == 0 and self.problem.spills_need_register:
                return False
            else:
                spare += other.due > other.last_use
        return spare >= 0

    def _issue(self, step: Step, index: int, operand_ready: int) -> None:
        free, value, is_spill = self.free, step.value, step.action is SPILL
        start = self.now
        if not is_spill or self.problem.spills_need_register:
            if self.ready[free[-1]] > start:
                start = max(start, self._bring_forward())
            step.register = free[-1]
        start += step.length - 1
        if operand_ready > start:
            start = operand_ready
        if not is_spill:
            self.register_of[value] = free.pop()
            self.ready[step.register] = start + step.latency
        else:
            self.unstored.remove(value)
            self.stored_at[value] = start + step.latency
            if index > step.last_use:
                free.append(self.register_of[value])
            elif step.due > step.last_use:
                self.plan.leaving[step.last_use] += (value,)
        self.now = start + 1
        self.waiting.remove(step)
        step.due = index
        self.placed.append(step)
