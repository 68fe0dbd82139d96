"""Decodes lines that differ only in their numbers without parsing each of them.

`add r1, r2 => r3` and `add r7, r7 => r40` have one *shape*. The grammar reads a shape once, with a
marker for each number, and where the markers land shows how to fill in any line of that shape.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from isa.decode import read_origin
from isa.ir import Instr
from isa.syntax import Line, LineError

Decoded = tuple[Line, Instr | None, int]  # the last is the column of the instruction

# Only numbers that mean what they say: no sign, no leading zero, and too short to overflow.
_NUMBER = re.compile(r"(?<=[\s,>])([rf]?)(0|[1-9][0-9]{0,8})(?![\w.$])")
_FIRST_MARKER = 700_000_001


class _Shape(NamedTuple):
    """For each operand of `instr`, the index of the line's number that it takes, if any."""

    line: Line
    instr: Instr
    column: int
    uses: list[int | None]
    defs: list[int | None]
    imm: int | None


class ShapeDecoder:
    def __init__(self, decode: Callable[[str], Decoded]) -> None:
        self._decode = decode
        self._seen: set[tuple[str, ...]] = set()
        self._shapes: dict[tuple[str, ...], _Shape | None] = {}

    def __call__(self, text: str) -> Decoded:
        """What `decode` gives, but for the operands and comment in the `Line`."""
        code, _, comment = text.partition("//")
        parts = _NUMBER.split(code.rstrip(" \t"))
        letters, numbers = parts[1::3], parts[2::3]
        key = (*parts[::3], *letters)
        if key in self._seen and key not in self._shapes:
            self._shapes[key] = self._learn(parts)
        if (shape := self._shapes.get(key)) is None:
            self._seen.add(key)
            return self._decode(text)
        instr = shape.instr.copy()
        instr.uses = _filled(instr.uses, shape.uses, numbers)
        instr.defs = _filled(instr.defs, shape.defs, numbers)
        if shape.imm is not None:
            instr.imm = int(numbers[shape.imm])
        if comment:
            read_origin(instr, comment)
        return shape.line, instr, shape.column

    def _learn(self, parts: list[str]) -> _Shape | None:
        markers = [str(_FIRST_MARKER + index) for index in range(len(parts) // 3)]
        marked = parts.copy()
        marked[2::3] = markers
        text = "".join(marked)
        try:
            line, instr, column = self._decode(text)
        except LineError:
            return None
        # Labels need their columns, and lists of operands have rules about repeats.
        if instr is None or line.labels or instr.op.form is None:
            return None
        index_of = {marker: index for index, marker in enumerate(markers)}
        uses = [index_of.get(register[1:]) for register in instr.uses]
        defs = [index_of.get(register[1:]) for register in instr.defs]
        imm = index_of.get(str(instr.imm))
        landed = sorted(index for index in (*uses, *defs, imm) if index is not None)
        if landed != list(range(len(markers))):
            return None
        return _Shape(line, instr, column, uses, defs, imm)


def _filled(
    registers: tuple[str, ...], indices: list[int | None], numbers: list[str]
) -> tuple[str, ...]:
    pairs = zip(registers, indices, strict=True)
    return tuple([name if index is None else name[0] + numbers[index] for name, index in pairs])
