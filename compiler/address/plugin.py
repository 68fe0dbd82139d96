"""A user's address method: a function that gives each reference the number of a register.

It is called once for each region, as `method(references, registers)`. The values at joins and the
modify registers are then chosen as in `growth`, so any answer gives correct code.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from isa.errors import IloccError


@dataclass(frozen=True)
class ArrayReference:
    """A load or a store. References come in the order of the code, and amounts are in bytes.

    Two references of the same `stream` are always `offset` minus `offset` apart. `step` is how far
    one moves in an iteration of its innermost `loop`, or None if that is no constant.
    """

    text: str
    array: str
    stream: int
    offset: int
    size: int
    step: int | None
    block: str
    loop: str | None
    frequency: float


AddressMethod = Callable[[Sequence[ArrayReference], int], Sequence[int]]


def ask(method: AddressMethod, references: Sequence[ArrayReference], registers: int) -> list[int]:
    """The live ranges that a method chooses."""
    answer: object = method(references, registers)
    name = getattr(method, "__name__", "of the plug-in")
    if not isinstance(answer, Sequence) or len(answer) != len(references):
        wanted = f"a list of {len(references)} register numbers, one for each reference"
        raise IloccError(f"the address method {name} must return {wanted}")
    ranges: dict[int, int] = {}
    for index, (reference, register) in enumerate(zip(references, answer, strict=True)):
        if not isinstance(register, int) or not 0 <= register < registers:
            raise IloccError(
                f"the address method {name} gave {reference.text} the register {register!r}, "
                f"but the numbers run from 0 to {registers - 1}"
            )
        ranges[register] = ranges.get(register, 0) | 1 << index
    return [ranges[register] for register in sorted(ranges)]
