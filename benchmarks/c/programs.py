"""Random C programs without undefined behaviour, that print the same on 32- and 64-bit machines."""

from collections.abc import Iterator
from itertools import product
from random import Random

from benchmarks.c.expressions import SCALARS, Scalar, Struct, Variable
from benchmarks.c.statements import Function, Statements, declarator

_PRELUDE = """#include <stdio.h>
#define TRUNCATED(x) ((x) > -1e6 && (x) < 1e6 ? (int)((x) * 512) : 7)
static unsigned hash;
static void mix(unsigned long long x) { hash = hash * 31 + (unsigned)x + (unsigned)(x >> 32); }"""


def random_program(seed: int, functions: int = 2) -> str:
    return _Generator(Random(seed)).program(functions)


def _scalars(variable: Variable) -> Iterator[tuple[str, Scalar]]:
    for subscripts in product(*map(range, variable.lengths)):
        text = variable.name + "".join(f"[{subscript}]" for subscript in subscripts)
        if isinstance(variable.type, Scalar):
            yield text, variable.type
        else:
            for member in variable.type.members:
                yield from _scalars(member._replace(name=f"{text}.{member.name}"))


class _Generator(Statements):
    def program(self, functions: int) -> str:
        self.line(_PRELUDE)
        for _ in range(self.rng.randint(1, 2)):
            self.struct()
        for struct in self.structs:
            self.declare(Variable(self.name("g"), struct))
        for _ in range(self.rng.randint(2, 4)):
            self.declare(self.variable("g", arrays=0.6))
        for _ in range(functions):
            self.function()
        with self.block("int main(void)"):
            for function in self.functions:
                self.call(function)
            for variable in self.make.variables:
                self.observe(variable)
                self.line('printf("%u\\n", hash);')
            self.line("return hash % 128;")
        return "\n".join(self.lines) + "\n"

    def struct(self) -> None:
        members = []
        for _ in range(self.rng.randint(1, 4)):
            signed = self.rng.random() < 0.5
            bit_field = Scalar("int" if signed else "unsigned", self.rng.randint(1, 31), signed)
            is_plain = self.rng.random() < 0.7
            members.append(
                self.variable("m", 0.1) if is_plain else Variable(self.name("m"), bit_field)
            )
        self.structs.append(Struct(self.name("struct s"), tuple(members)))
        self.line(
            f"{self.structs[-1].name} {{ {' '.join(f'{declarator(m)};' for m in members)} }};"
        )

    def type(self) -> Scalar | Struct:
        is_struct = self.structs and self.rng.random() < 0.15
        return self.rng.choice(self.structs) if is_struct else self.rng.choice(SCALARS)

    def variable(self, stem: str, arrays: float) -> Variable:
        type = self.type()
        shapes = [(2,)] if isinstance(type, Struct) or stem == "m" else [(5,), (8,), (3, 4)]
        return Variable(
            self.name(stem), type, self.rng.choice(shapes) * (self.rng.random() < arrays)
        )

    def declare(self, variable: Variable) -> None:
        """Braces are elided, and the last elements are sometimes left to be 0."""
        values = [
            self.make.of(type, 1) if self.depth and index < 3 else self.make.constant(type).text
            for index, (_, type) in enumerate(_scalars(variable))
        ]
        values = values[: self.rng.choice([len(values), len(values), 2])]
        qualifier = "volatile " * (isinstance(variable.type, Scalar) and self.rng.random() < 0.05)
        if qualifier:
            variable = variable._replace(name=f"volatile_{variable.name}")
        self.line(f"{qualifier}{declarator(variable)} = {{{', '.join(values)}}};")
        self.make.variables.append(variable)

    def function(self) -> None:
        name, self.result, self.steps = self.name("f"), self.type(), 0
        params = [self.variable("a", arrays=0) for _ in range(self.rng.randint(0, 6))]
        target = self.rng.choice(self.addressable())
        params.append(
            target._replace(name=self.name("a")) if target.lengths else self.pointer(target)
        )
        with self.block(f"static {self.result.name} {name}({', '.join(map(declarator, params))})"):
            outer = len(self.make.variables)
            self.make.variables += params
            for _ in range(self.rng.randint(1, 4)):
                self.declare(self.variable("v", arrays=0.2))
            self.statements(self.rng.randint(2, 5))
            for variable in self.make.variables[outer:]:
                self.mix(*self.make.lvalue(0, variable)[:2])
            self.line(f"return {self.value(self.result)};")
        self.functions.append(Function(name, self.result, params, self.steps))

    def observe(self, variable: Variable) -> None:
        heads = "".join(
            f"for (int i{n} = 0; i{n} < {length}; i{n}++) "
            for n, length in enumerate(variable.lengths)
        )
        element = variable.name + "".join(f"[i{n}]" for n in range(len(variable.lengths)))
        with self.block(heads.strip()):
            for text, type in _scalars(Variable(element, variable.type)):
                self.mix(text, type)
