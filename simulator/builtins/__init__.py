"""The C library functions of `isa.library`, which the simulator carries out itself."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from isa.library import BUILTINS
from isa.semantics import wrap
from simulator.builtins.heap import Heap
from simulator.console import Console
from simulator.faults import Fault
from simulator.memory import Memory


class Runtime:
    def __init__(self, memory: Memory, console: Console, data_end: int) -> None:
        self.memory = memory
        self.console = console
        self.heap = Heap(memory, data_end)

    def call(self, name: str, arguments: list[Any], frame_pointer: int) -> list[Any]:
        """The results, as registers hold them."""
        self.heap.ceiling = frame_pointer
        try:
            result = self._functions[name](*arguments)
        except Fault as fault:
            raise Fault(str(fault) if name in _STOPPING else f"in {name}: {fault}") from None
        classes = BUILTINS[name].results
        if classes == "f":
            return [result]
        return [wrap(result >> 32 * half) for half in range(len(classes))]

    @cached_property
    def _functions(self) -> dict[str, Callable[..., Any]]:
        # Imported late, since most ILOC programs call nothing.
        from simulator.builtins.maths import MATHS
        from simulator.builtins.stdio import Stdio
        from simulator.builtins.stdlib import Stdlib
        from simulator.builtins.strings import Strings

        stdlib = Stdlib(self.memory)
        functions = {**MATHS, "__assert_fail": stdlib.assert_fail}
        for header in (Stdio(self.memory, self.console), stdlib, Strings(self.memory), self.heap):
            functions |= {name: getattr(header, name) for name in BUILTINS if hasattr(header, name)}
        return functions


_STOPPING = ("abort", "__assert_fail")
