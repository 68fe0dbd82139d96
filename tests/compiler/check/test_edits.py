"""Tiny programs, edited at random for as long as the checker still proves them.

With four registers and a handful of numbers, values are often equal by accident. That tries the
algebra, the aliasing and the loop hypotheses far harder than any allocator does.
"""

import random

import pytest

from compiler.check import prove
from isa.ir import Preset
from tests.support.proofs import behaviour, listing

OWN = [
    *(f"{name} R, R => R" for name in ("add", "sub", "xor", "mult", "and")),
    *("i2i R => R", "i2i R => R", "loadI N => R", "addI R, N => R", "andI R, 12 => R"),
    *("storeAI R => R, N", "cstoreAI R => R, N", "loadAI R, N => R", "cload R => R"),
    *("read => R", "write R"),
]
SPILLS = ["storeAI R => rarp, S", "loadAI rarp, S => R"] * 2
OPERANDS = {"R": ("r0", "r1", "r2", "r3"), "N": ("0", "0", "4", "8"), "S": ("-4", "-8")}


def instruction(rng, templates):
    return "".join(rng.choice(OPERANDS.get(letter, letter)) for letter in rng.choice(templates))


def tiny_program(rng):
    count = rng.randint(1, 4)
    lines = [f"read => r{number}" for number in range(rng.randrange(4))]
    for block in range(count):
        lines += [f"L{block}:", *(instruction(rng, OWN) for _ in range(rng.randint(0, 4)))]
        if rng.random() < 0.7:
            lines += [
                "read => r4",
                f"cbr r4 -> L{rng.randint(0, count)}, L{rng.randint(block, count)}",
            ]
        elif rng.random() < 0.3:
            lines.append(f"br -> L{rng.randint(block + 1, count)}")
    return [*lines, f"L{count}:", *(instruction(rng, ["write R"]) for _ in range(2))]


def edited(rng, lines):
    lines, at, draw = list(lines), rng.randrange(len(lines)), rng.random()
    if draw < 0.55 or lines[at].endswith(":"):
        lines.insert(at, instruction(rng, OWN + SPILLS))
    elif draw < 0.65:
        del lines[at]
    elif draw < 0.75:
        lines.insert(rng.randrange(len(lines)), lines.pop(at))
    else:
        lines[at] = lines[at].replace(*rng.sample(OPERANDS["R"], 2), 1)
    return lines


def edits_kept(seed):
    rng, kept = random.Random(seed), 0
    lines = tiny_program(rng)
    before = after = listing(";".join(lines), k=5)
    for _ in range(25):
        candidate = edited(rng, lines)
        program = listing(";".join(candidate), k=5, allocated=True)
        if prove(before, program) is None:
            lines, after, kept = candidate, program, kept + 1
    for _ in range(8):
        before.inputs = after.inputs = [Preset.of_words(0, rng.choices([0, 4, 8, 12], k=6))]
        stdin = " ".join(rng.choices(OPERANDS["N"], k=40))
        if expected := behaviour(before, stdin, max_steps=500):
            assert behaviour(after, stdin) == expected, lines
    return kept


@pytest.mark.parametrize("first", [0, 20])
def test_what_is_proved_behaves_the_same(first):
    assert sum(map(edits_kept, range(first, first + 20))) > 100
