"""The C library functions of `isa.library`, which the simulator carries out itself."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from isa.ir import ARGUMENT_BYTES
from isa.library import BUILTINS
from isa.opcodes import DOUBLE, WORD
from isa.semantics import wrap
from simulator.builtins.heap import Heap
from simulator.builtins.rand import Generator
from simulator.console import Console
from simulator.faults import Fault
from simulator.memory import Memory

# The largest `memcpy`, `memmove` or `memset` that compiled code does by itself.
MOST_QUICK_BYTES = 1 << 16

_STEPS_PER_SLOW_CALL = 1000
_FEWEST_SLOW_CALLS = 100_000


class Runtime:
    """A call that only Python can make takes as long as thousands of compiled steps. Such calls
    have their own limit, or an endless loop around one would take hours to reach `max_steps`."""

    def __init__(self, memory: Memory, console: Console, data_end: int, max_steps: int) -> None:
        self.memory = memory
        self.console = console
        self.heap = Heap(memory, data_end)
        self._slow_calls_left = max(max_steps // _STEPS_PER_SLOW_CALL, _FEWEST_SLOW_CALLS)

    def call(self, name: str, given: list[Any], frame_pointer: int) -> list[Any]:
        """The results, as registers hold them."""
        self.heap.ceiling = frame_pointer
        arguments = self._arguments(BUILTINS[name].params, given, frame_pointer)
        try:
            result = self._functions[name](*arguments)
        except Fault as fault:
            raise Fault(str(fault) if name in _STOPPING else f"in {name}: {fault}") from None
        self._slow_calls_left -= _slow_calls(name, arguments)
        if self._slow_calls_left < 0:
            raise Fault("still running after too much work in the C library; see --max-steps")
        classes = BUILTINS[name].results
        if classes == "f":
            return [result]
        return [wrap(result >> 32 * half) for half in range(len(classes))]

    def _arguments(self, params: str, given: list[Any], outgoing: int) -> list[Any]:
        """Those that a call does not list are in its outgoing area, the integers first."""
        if len(given) == len(params) and "f" not in params and float not in map(type, given):
            return given
        values: dict[str, list[Any]] = {"r": [], "f": []}
        for value in given:
            values["f" if isinstance(value, float) else "r"].append(value)
        for letter, access in (("r", WORD), ("f", DOUBLE)):
            while len(values[letter]) < params.count(letter):
                values[letter].append(self.memory.load(outgoing, access))
                outgoing += ARGUMENT_BYTES
        return [values[letter].pop(0) for letter in params]

    @cached_property
    def generator(self) -> Generator:
        return Generator()

    @cached_property
    def _functions(self) -> dict[str, Callable[..., Any]]:
        # Imported late, since most ILOC programs call nothing.
        from simulator.builtins.maths import MATHS
        from simulator.builtins.stdio import Stdio
        from simulator.builtins.stdlib import Stdlib
        from simulator.builtins.strings import Strings

        memory, functions = self.memory, dict(MATHS)
        parts = Stdio(memory, self.console), Stdlib(memory), Strings(memory)
        for part in (*parts, self.heap, self.generator):
            methods = ((name, getattr(part, name.lstrip("_"), None)) for name in BUILTINS)
            functions |= {name: method for name, method in methods if method}
        return functions


_STOPPING = ("abort", "__assert_fail")


def _slow_calls(name: str, arguments: list[Any]) -> int:
    """What a call counts as. It is 0 for all that the JIT compiles, so that the engines agree."""
    if name in ("memcpy", "memmove", "memset"):
        return int(max(arguments[2] - 1, 0)) // MOST_QUICK_BYTES
    return int(BUILTINS[name].touches_memory and name not in ("putchar", "rand"))
