"""Programs of one shape and any size, in ILOC and in C.

Each keeps more values alive than a machine of 16 registers holds, and starts from values that the
optimiser cannot know. Each ends after a short run, however large it is.
"""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

_VALUES = 20
_OPERATORS = {"add": "+", "sub": "-", "mult": "*", "xor": "^"}


class Shape(NamedTuple):
    """`size` is the smaller of the two that are measured."""

    write: Callable[[int], str]
    size: int


def _steps(rng: Random, count: int) -> list[tuple[str, int, int, int]]:
    """Each updates one value from itself and another, so that none is dead."""
    steps = []
    for _ in range(count):
        target, other, element = rng.sample(range(_VALUES), 3)
        steps.append((rng.choice(list(_OPERATORS)), target, other, element))
    return steps


def _iloc_work(rng: Random, count: int) -> list[str]:
    return [f"{name} r{a}, r{b} => r{a}" for name, a, b, _ in _steps(rng, count)]


def _iloc_body(lines: list[str]) -> list[str]:
    loads = [f"loadAI rbase, {4 * value} => r{value}" for value in range(_VALUES)]
    writes = [f"write r{value}" for value in range(_VALUES)]
    return ["loadI 1024 => rbase", *loads, *lines, *writes]


def _iloc(lines: list[str]) -> str:
    return "\n".join(_iloc_body(lines)) + "\n"


def iloc_block(size: int) -> str:
    return _iloc(_iloc_work(Random(1), size))


def iloc_blocks(size: int) -> str:
    """A chain of branches, of which every fourth is a loop."""
    rng, lines = Random(1), []
    for n in range(size):
        if n % 4:
            lines += [f"cbr r{rng.randrange(_VALUES)} -> T{n}, E{n}", f"T{n}:", *_iloc_work(rng, 2)]
            lines += [f"br -> J{n}", f"E{n}:", *_iloc_work(rng, 2), f"J{n}:"]
        else:
            lines += ["loadI 3 => ri", f"L{n}:", *_iloc_work(rng, 3), "subI ri, 1 => ri"]
            lines += [f"cbr ri -> L{n}, J{n}", f"J{n}:"]
    return _iloc(lines)


def iloc_branch_nest(size: int) -> str:
    rng, opening, closing = Random(1), [], []
    for n in range(size):
        opening += [f"cbr r{rng.randrange(_VALUES)} -> T{n}, J{n}", f"T{n}:", *_iloc_work(rng, 2)]
        closing += [*_iloc_work(rng, 1), f"J{n}:"]
    return _iloc(opening + closing[::-1])


def iloc_loop_nest(size: int) -> str:
    """Each loop has a counter of its own, so that pressure grows with the depth too."""
    rng, opening, closing = Random(1), [], []
    for n in range(size):
        opening += [f"loadAI rbase, 0 => ri{n}", f"L{n}:", *_iloc_work(rng, 2)]
        closing += [f"J{n}:", f"cbr rt -> L{n}, J{n}", f"cmp_GTI ri{n}, 0 => rt"]
        closing += [f"subI ri{n}, 1 => ri{n}"]
    return _iloc(opening + closing[::-1])


def iloc_functions(size: int) -> str:
    rng, lines = Random(1), []
    for n in range(size):
        call = [f"call @f{n - 1}, r0 => r1"] * (n > 0)
        work = ["add r0, rx => r0", *_iloc_work(rng, 5), *call, *_iloc_work(rng, 5)]
        lines += [f".function f{n}(rx)", *_iloc_body(work), "ret r0"]
    lines += [".function main()", "loadI 1 => r1", f"call @f{size - 1}, r1 => r1", "ret r1"]
    return "\n".join(lines) + "\n"


def _c_work(rng: Random, count: int, index: str = "") -> list[str]:
    return [
        f"v{a} {_OPERATORS[name]}= v{b} + x[{index}{element}];"
        for name, a, b, element in _steps(rng, count)
    ]


def _c_function(name: str, lines: list[str]) -> str:
    declared = ", ".join(f"v{value} = x[{value}]" for value in range(_VALUES))
    total = " ^ ".join(f"v{value}" for value in range(_VALUES))
    return "\n".join([f"int {name}(void) {{ unsigned {declared};", *lines, f"return {total}; }}\n"])


def _c(lines: list[str], before: str = "") -> str:
    return f"unsigned x[{2 * _VALUES}];\n{before}{_c_function('main', lines)}"


def c_block(size: int) -> str:
    return _c(_c_work(Random(1), size))


def c_blocks(size: int) -> str:
    rng, lines = Random(1), []
    for n in range(size):
        if n % 4:
            lines += [f"if (v{rng.randrange(_VALUES)} & 1)", *_c_work(rng, 1)]
            lines += ["else", *_c_work(rng, 1)]
        else:
            lines += ["for (int i = 0; i < 10; i++) {", *_c_work(rng, 2, "i + "), "}"]
    return _c(lines)


def c_branch_nest(size: int) -> str:
    rng, lines = Random(1), []
    for _ in range(size):
        lines += [f"if (v{rng.randrange(_VALUES)} & 1) {{", *_c_work(rng, 1)]
    return _c(lines + [f"}} {step}" for step in _c_work(rng, size)])


def c_loop_nest(size: int) -> str:
    rng, lines = Random(1), []
    for _ in range(size):
        lines += ["for (unsigned i = 0; i <= x[0]; i++) {", *_c_work(rng, 1, "i + ")]
    return _c([*lines, "}" * size])


def c_functions(size: int) -> str:
    rng, functions = Random(1), []
    for n in range(size):
        loop = ["for (int i = 0; i < 10; i++) {", *_c_work(rng, 2, "i + "), "}"]
        functions.append(_c_function(f"f{n}", loop + [f"v0 += f{n - 1}();"] * (n > 0)))
    return _c([f"v0 += f{size - 1}();"], "".join(functions))


ILOC_SHAPES = {
    "one long block": Shape(iloc_block, 2000),
    "many blocks": Shape(iloc_blocks, 100),
    "nested branches": Shape(iloc_branch_nest, 90),
    "nested loops": Shape(iloc_loop_nest, 20),
    "many functions": Shape(iloc_functions, 20),
}
C_SHAPES = {
    "one long block": Shape(c_block, 400),
    "many blocks": Shape(c_blocks, 50),
    "nested branches": Shape(c_branch_nest, 50),
    "nested loops": Shape(c_loop_nest, 10),
    "many functions": Shape(c_functions, 10),
}
