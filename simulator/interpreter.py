"""The machine's definition. `issue` is its timing; `execute` and `leave` are what instructions do.

One instruction issues per cycle, in order, and its result is ready `latency` cycles later. It waits
for every register that it reads or writes, and a load or an `output` waits for a pending store to
any of its bytes. The run ends when the last result is ready.
"""

from collections.abc import Iterable
from typing import Any

from isa.ir import ARGUMENT_BYTES, Preset, Program
from isa.library import BUILTINS
from isa.opcodes import DOUBLE, WORD, Kind, Mode
from isa.semantics import OPERATIONS, wrap
from simulator.builtins import Runtime
from simulator.code import Code, Copy, Edge, Routine, Segment, Step
from simulator.console import Console
from simulator.faults import Exit, Fault, Trap
from simulator.layout import Layout
from simulator.memory import zeros
from simulator.state import MAX_CALL_DEPTH, PendingStores, Profile, Registers


class Interpreter:
    def __init__(
        self, program: Program, presets: Iterable[Preset], console: Console, max_steps: int
    ) -> None:
        self.layout = Layout(program)
        self.code = Code(program, self.layout)
        self.memory = self.layout.initial_memory(presets)
        self.console = console
        self.registers = Registers(self.code)
        self.runtime = Runtime(self.memory, console, self.layout.data_end)
        self.stores = PendingStores(self.code)
        self.profile = Profile(self.code)
        self.callers = memoryview(zeros(4 * MAX_CALL_DEPTH)).cast("i")  # segments, innermost last
        self.depth = 0
        self.clock = 0  # the first cycle in which the next instruction may issue
        self.finish = 0  # when all results so far are ready
        self.charged = 0  # how many cycles have been put down to some function
        self.max_steps = self.steps_left = max_steps
        self.exit = 0

    def run(self) -> None:
        segment: Segment | None = self.start()
        while segment:
            segment = self.run_segment(segment)

    def start(self) -> Segment:
        main = self.code.routines["main"]
        try:
            return self._enter(main, 0, self.layout.stack_top)
        except Fault as fault:
            raise Trap(str(fault), main.function.position) from None

    def run_segment(self, segment: Segment) -> Segment | None:
        """Returns the segment to run next, if any."""
        self.profile.runs[segment.number] += 1
        is_timed = not segment.routine.function.library
        try:
            for step in segment.steps:
                if not self.steps_left:
                    raise Fault(f"still running after {self.max_steps:,} steps; see --max-steps")
                self.steps_left -= 1
                operands = self.operands(step)
                if is_timed:
                    self.issue(step, operands)
                self.execute(step, operands)
            return self.leave(segment)
        except Fault as fault:
            raise self.trap(fault, step) from None

    def trap(self, fault: Fault, step: Step) -> Trap:
        return Trap(str(fault), step.instr.position, self.console.close())

    def operands(self, step: Step) -> list[Any]:
        """The registers that are read, from left to right, and then the constant."""
        return [*self.registers.read(step.uses), *step.constants]

    def issue(self, step: Step, operands: list[Any]) -> None:
        ready, window = self.registers.ready, self.registers.window
        cycle = self.clock
        for number, _ in step.uses + step.defs:
            if ready[window + number] > cycle:
                cycle = ready[window + number]
        if access := step.op.access:
            address = _address(step, operands)
            if step.op.kind is Kind.STORE:
                self.stores.add(address, access.size, cycle, cycle + step.latency)
            else:
                cycle = self.stores.wait(address, access.size, cycle)
        done = cycle + step.latency
        for number, _ in step.defs:
            ready[window + number] = done
        self.clock = cycle + 1
        if done > self.finish:
            self.finish = done

    def execute(self, step: Step, operands: list[Any]) -> None:
        """All that an instruction does, except for choosing the next one."""
        op = step.op
        if op.access and op.kind is not Kind.OUTPUT:
            self._access(step, operands)
        elif op.kind in _COMPUTING:
            try:
                self.registers.write(step.defs[0], OPERATIONS[op.operation](*operands))
            except ZeroDivisionError:
                raise Fault("division by zero") from None
        elif op.kind is Kind.PARALLEL_COPY:
            self.registers.copy(Copy(step.uses, step.defs))
        elif op.kind is Kind.INPUT:
            is_number = op.operation == "number"
            read = self.console.read_number if is_number else self.console.read_character
            self.registers.write(step.defs[0], read())
        elif op.kind is Kind.OUTPUT:
            value = operands[0]
            if op.access:
                value = self.memory.load(_address(step, operands), op.access)
            self.console.write(
                b"%d\n" % value if op.operation == "number" else bytes([value % 256])
            )

    def _access(self, step: Step, operands: list[Any]) -> None:
        op, address = step.op, _address(step, operands)
        assert op.access
        if op.kind is Kind.LOAD:
            self.registers.write(step.defs[0], self.memory.load(address, op.access))
        else:
            self.memory.store(address, op.access, operands[0])
        if op.post_modifies:
            change = operands[-1] if op.mode is Mode.MODIFY else op.access.size
            address += -change if op.mode is Mode.DECREMENT else change
            self.registers.write(step.defs[-1], wrap(address))

    def leave(self, segment: Segment) -> Segment | None:
        ending = segment.ending
        if ending is Kind.BRANCH:
            branch = segment.steps[-1]
            if not OPERATIONS[branch.op.operation](*self.registers.read(branch.uses)):
                return self._follow(segment.edges[1])
            self.profile.taken[segment.number] += 1
        elif ending is Kind.CALL:
            return self._call(segment)
        elif ending is Kind.RETURN:
            return self._return(segment)
        elif not segment.edges:
            self._end(segment.routine, 0)
            return None
        return self._follow(segment.edges[0])

    def _follow(self, edge: Edge) -> Segment:
        if edge.copy.targets:
            self.registers.copy(edge.copy)
        return self.code.segments[edge.target]

    def _call(self, segment: Segment) -> Segment | None:
        call, caller = segment.steps[-1], segment.routine
        operands = self.operands(call)
        address = operands.pop(-1 if call.constants else 0)
        if (name := self.layout.function_at(address)) is None:
            raise Fault(f"there is no function at address {address} to call")
        if name not in self.code.routines:
            try:
                self._call_builtin(name, call, operands)
            except Exit as request:
                self._end(caller, request.status)
                return None
            return self.code.segments[segment.edges[0].target]
        if self.depth == MAX_CALL_DEPTH:
            raise Fault(f"stack overflow: calls are nested {self.depth:,} deep")
        self.callers[self.depth] = segment.number
        self.depth += 1
        self._charge(caller)
        self.registers.copy(segment.passing)
        window = self.registers.window + caller.window_size
        return self._enter(self.code.routines[name], window, self.registers.frame_pointer)

    def _enter(self, callee: Routine, window: int, stack_top: int) -> Segment:
        registers, frame_pointer = self.registers, stack_top - callee.frame_size
        has_room = frame_pointer >= self.runtime.heap.end or not callee.frame_size
        if not has_room or window > registers.last_window:
            name = callee.function.name
            raise Fault(f"stack overflow: no room for '{name}' at a call depth of {self.depth:,}")
        registers.window = window
        registers.frame_pointer = frame_pointer
        registers.clear(self.code.fresh_cell, callee.window_size)
        return self._follow(callee.entry)

    def _return(self, segment: Segment) -> Segment | None:
        registers = self.registers
        if not self.depth:
            results = registers.read(cell for cell in segment.steps[-1].uses if not cell.is_float)
            self._end(segment.routine, results[0] if results else 0)
            return None
        self.depth -= 1
        call = self.code.segments[self.callers[self.depth]]
        self._charge(segment.routine)
        registers.copy(segment.passing)
        stack_top = registers.frame_pointer + segment.routine.frame_size
        registers.window -= call.routine.window_size
        registers.frame_pointer = stack_top
        return self._follow(call.edges[0])

    def _call_builtin(self, name: str, call: Step, given: list[Any]) -> None:
        """The arguments that the call does not list are in the outgoing area, integers first."""
        params, frame_pointer = BUILTINS[name].params, self.registers.frame_pointer
        values: dict[str, list[Any]] = {"r": [], "f": []}
        for value in given:
            values["f" if isinstance(value, float) else "r"].append(value)
        address = frame_pointer
        for letter, access in (("r", WORD), ("f", DOUBLE)):
            while len(values[letter]) < params.count(letter):
                values[letter].append(self.memory.load(address, access))
                address += ARGUMENT_BYTES
        arguments = [values[letter].pop(0) for letter in params]
        results = self.runtime.call(name, arguments, frame_pointer)
        for cell in call.defs:
            matches = results and isinstance(results[0], float) == cell.is_float
            self.registers.write(cell, results.pop(0) if matches else 0)

    def _charge(self, routine: Routine) -> None:
        self.profile.cycles[routine.number] += self.clock - self.charged
        self.charged = self.clock

    def _end(self, routine: Routine, status: int) -> None:
        self._charge(routine)
        self.clock = max(self.clock, self.finish)
        self._charge(self.code.routines["main"] if routine.function.library else routine)
        self.exit = status


_COMPUTING = (Kind.COMPUTE, Kind.COPY, Kind.CONSTANT)


def _address(step: Step, operands: list[Any]) -> int:
    """The sum of an access's address operands. A modify register is not one of them."""
    first = step.op.kind is Kind.STORE
    if step.op.mode is Mode.OFFSET or step.op.mode is Mode.INDEXED:
        return wrap(operands[first] + operands[first + 1])
    address: int = operands[first]
    return address
