from random import Random

import pytest

from isa.errors import IloccError, Source
from isa.parser import parse_iloc

NUMBERS = ["0", "7", "07", "12", "999999999", "4294967295", "4294967296", "700000001", "-3", "1.5"]
LINES = [
    "add r#, r# => r#",
    "\taddI r#,#=>r# // reload r#",
    "loadI # => R# // #",
    "loadI # ⇒ r#",
    "volatile storeAI r# => rarp, #",
    "floadI # => f#",
    "i2f r# => f#",
    "load *a#++ => r#",
    "load # => r#",
    "loadI @a+# => r#",
    "loadI '#' => r#",
    "pcopy r#, r# => r#, r#",
    "add r#, r0700000001 => r#",
    "output #",
]


def last_instruction(lines):
    """Without its position but for the column; or the last error."""
    try:
        program = parse_iloc(Source("test.i", "\n".join(lines)))
    except IloccError as error:
        return str(error).split(": ", 1)[1]
    instr = program.functions["main"].entry.instrs[-2]
    return (
        instr.op,
        instr.position.column,
        instr.uses,
        instr.defs,
        repr(instr.imm),
        instr.origin,
        instr.note,
        instr.volatile,
    )


@pytest.mark.parametrize("line", LINES)
def test_a_line_reads_the_same_after_others_of_its_shape(line):
    rng = Random(line)

    def filled(numbers):
        return "".join(next(numbers) if c == "#" else c for c in line)

    others = [filled(iter("1234")), filled(iter("2345")), filled(iter("3456"))]
    for _ in range(40):
        text = filled(iter(rng.choices(NUMBERS, k=4)))
        assert last_instruction([*others, text]) == last_instruction([text])
