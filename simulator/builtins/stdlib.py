"""`assert`, the maths functions that write to memory, and the small parts of `stdlib.h`."""

import math
import re

from isa.opcodes import DOUBLE, WORD
from simulator.faults import Exit, Fault
from simulator.memory import Memory

_FLOAT = re.compile(
    rb"\s*([-+]?(?:0x(?:[0-9a-f]+\.?[0-9a-f]*|\.[0-9a-f]+)(?:p[-+]?[0-9]+)?"
    rb"|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|infinity|inf|nan))",
    re.IGNORECASE,
)


class Stdlib:
    def __init__(self, memory: Memory) -> None:
        self._memory = memory

    def exit(self, status: int) -> None:
        raise Exit(status)

    def abort(self) -> None:
        raise Fault("the program called abort")

    def assert_fail(self, condition: int) -> None:
        text = self._memory.string(condition, 200).decode("utf-8", "replace")
        raise Fault("assertion failed: " + "".join(c if c.isprintable() else " " for c in text))

    def abs(self, value: int) -> int:
        return abs(value)

    labs = abs

    def atoi(self, address: int) -> int:
        number = re.match(rb"\s*([-+]?)0*([0-9]{1,11})", self._memory.string(address))
        return min(max(int(number[1] + number[2]), -(1 << 31)), (1 << 31) - 1) if number else 0

    def strtod(self, address: int, end_address: int) -> float:
        number = _FLOAT.match(self._memory.string(address))
        if end_address:
            self._memory.store(end_address, WORD, address + (number.end() if number else 0))
        text = number[1].decode() if number else "0"
        try:
            return float.fromhex(text) if "x" in text.lower() else float(text)
        except OverflowError:
            return -math.inf if text[0] == "-" else math.inf

    def frexp(self, value: float, exponent_address: int) -> float:
        fraction, exponent = math.frexp(value)
        self._memory.store(exponent_address, WORD, exponent)
        return fraction

    def modf(self, value: float, whole_address: int) -> float:
        fraction, whole = math.modf(value)
        self._memory.store(whole_address, DOUBLE, whole)
        return fraction
