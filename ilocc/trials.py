"""Runs a program and its allocation on the same input, and makes up inputs to tell them apart."""

import random
import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from isa.errors import IloccError
from isa.ir import Preset, Program, Symbol
from isa.opcodes import Kind
from simulator import Run, Trap, simulate

_MADE_UP_INPUTS = 20
_STDIN_NUMBERS = 64
_MOST_GUESSED_ADDRESSES = 16
_LOW_MEMORY = 8192  # no course spills down here while its programs use arrays


class Input(NamedTuple):
    presets: list[Preset]
    stdin: str

    def words(self) -> list[tuple[int, list[int]]]:
        """Each preset as `-i` takes it."""
        return [
            (address, [word for (word,) in struct.iter_unpack("<i", content[: len(content) & ~3])])
            for address, content in self.presets
        ]


class Behaviour(NamedTuple):
    """What a run printed, and either the finished `run` or the `trap` that stopped it."""

    output: str
    run: Run | None = None
    trap: IloccError | None = None

    @property
    def ran_out_of_steps(self) -> bool:
        return self.trap is not None and "--max-steps" in self.trap.message

    def matches(self, other: "Behaviour") -> bool:
        if not self.run or not other.run:
            return False
        return (self.output, self.run.exit) == (other.output, other.run.exit)


def observe(program: Program, given: Input, max_steps: int) -> Behaviour:
    try:
        run = simulate(program, inputs=given.presets, stdin=given.stdin, max_steps=max_steps)
    except Trap as trap:
        return Behaviour(trap.output, trap=trap)
    return Behaviour(run.output, run)


def reads_stdin(program: Program) -> bool:
    return any(
        instr.op.kind is Kind.INPUT or instr.imm == Symbol("getchar")
        for function in program.functions.values()
        for instr in function.instructions()
    )


def made_up_inputs(program: Program, given: Input) -> Iterator[Input]:
    """Inputs shaped like the given one, the same on every call. None if the program takes none."""
    rng = random.Random(0)
    words = given.words() or _likely_words(program)
    numbers = [int(word) for word in re.findall(r"-?\d{1,9}", given.stdin)[:100_000]]
    if not numbers and reads_stdin(program):
        numbers = [1] * _STDIN_NUMBERS
    for trial in range(_MADE_UP_INPUTS if words or numbers else 0):
        # A number may be a size or an address, so some inputs keep most of the given ones.
        share, largest = (1.0, 0.3)[trial % 2], 3 + trial
        smallest = -largest if trial % 3 == 2 else 0

        def vary(values: list[int]) -> list[int]:
            return [rng.randint(smallest, largest) if rng.random() < share else v for v in values]  # noqa: B023

        presets = [Preset.of_words(address, vary(values)) for address, values in words]
        yield Input(presets, " ".join(map(str, vary(numbers))))


def _likely_words(program: Program) -> list[tuple[int, list[int]]]:
    """A plain program without stated inputs may still load from the addresses that it names."""
    if not program.plain or program.data or program.presets:
        return []
    instrs = list(program.functions["main"].instructions())
    if not any(instr.op.kind is Kind.LOAD for instr in instrs):
        return []
    constants = (instr.imm for instr in instrs if instr.op.kind is Kind.CONSTANT)
    limit = min(_LOW_MEMORY, program.machine.memory // 2)
    addresses = {c for c in constants if isinstance(c, int) and c in range(0, limit, 4)}
    return [(address, [0]) for address in sorted(addresses)[-_MOST_GUESSED_ADDRESSES:]]
