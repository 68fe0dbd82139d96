"""The interpreter's state as compiled code sees it: arrays in place, and a copy of the scalars."""

import ctypes
import struct
from array import array
from mmap import mmap

from simulator.interpreter import Interpreter
from simulator.state import counters

_SCALARS = ("clock", "fuel", "window", "depth", "finish", "charged", "heap_end", "room", "printed")
_BUFFER_BYTES = 1 << 14
_LAYOUT = struct.Struct(f"{len(_SCALARS)}q")


def address_of(buffer: "mmap | array[int] | bytearray") -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(buffer))


def pointer_to(buffer: "mmap | array[int] | bytearray", offset: int = 0) -> str:
    return f"inttoptr (i64 {address_of(buffer) + offset} to ptr)"


class Shared:
    """`regions` has the address of each segment's code, and `entries` each routine's start."""

    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter
        self.regions = counters(len(interpreter.code.segments))
        self.entries = array("q", [routine.entry for routine in interpreter.code.routines.values()])
        self.buffer = bytearray(_BUFFER_BYTES)
        self._scalars = bytearray(_LAYOUT.size)
        self._fuel = 0
        self.scalars = {name: pointer_to(self._scalars, 8 * n) for n, name in enumerate(_SCALARS)}

    def lend(self, fuel: int) -> None:
        """Compiled code counts `fuel` down by steps, and returns soon after it has run out."""
        lender, self._fuel = self.interpreter, fuel
        _LAYOUT.pack_into(
            self._scalars,
            0,
            lender.clock,
            fuel,
            lender.registers.window,
            lender.calls.depth,
            lender.finish,
            lender.charged,
            lender.runtime.heap.end,
            min(lender.console.room, _BUFFER_BYTES),
            0,
        )

    def take_back(self) -> None:
        lender = self.interpreter
        (
            lender.clock,
            fuel,
            lender.registers.window,
            lender.calls.depth,
            lender.finish,
            lender.charged,
            *_,
            printed,
        ) = _LAYOUT.unpack_from(self._scalars)
        lender.steps_left -= self._fuel - fuel
        if printed:
            lender.console.write(bytes(self.buffer[:printed]))
