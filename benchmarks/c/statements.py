"""Random C statements that have no undefined behaviour.

Each changes one object, so that no order of evaluation matters. Every loop is counted, a function
calls only those before it, and a pointer never outlives what it points to.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from random import Random
from typing import NamedTuple

from benchmarks.c.expressions import (
    INT,
    INTEGERS,
    SCALARS,
    Counter,
    Expressions,
    Scalar,
    Struct,
    Variable,
)

_MOST_STEPS = 600  # statements that a call may run, roughly
_DEEPEST = 3


class Function(NamedTuple):
    name: str
    result: Scalar | Struct
    params: list[Variable]
    steps: int


def declarator(variable: Variable) -> str:
    """A variable called `(*p)` is declared as a pointer."""
    type = variable.type
    declared = f"{type.name} {variable.name}" + "".join(f"[{n}]" for n in variable.lengths)
    is_bit_field = isinstance(type, Scalar) and type not in SCALARS
    return f"{declared} : {type.bits}" if isinstance(type, Scalar) and is_bit_field else declared


class Statements:
    """`steps` estimates what the current function runs; `repeats`, how often this line does."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.make = Expressions(rng)
        self.lines: list[str] = []
        self.numbers = count()
        self.structs: list[Struct] = []
        self.functions: list[Function] = []
        self.depth = 0
        self.steps, self.repeats = 0, 1
        self.result: Scalar | Struct = INT

    def line(self, text: str) -> None:
        self.lines.append("    " * self.depth + text)

    def name(self, stem: str) -> str:
        return f"{stem}{next(self.numbers)}"

    @contextmanager
    def block(self, opening: str, closing: str = "}") -> Iterator[None]:
        self.line(f"{opening} {{")
        self.depth += 1
        known = len(self.make.variables)
        yield
        del self.make.variables[known:]
        self.depth -= 1
        self.line(closing)

    def addressable(self) -> list[Variable]:
        return [each for each in self.make.variables if not each.name.startswith("volatile")]

    def pointer(self, target: Variable) -> Variable:
        return Variable(f"(*{self.name('p')})", target.type)

    def object(self, type: Scalar | Struct) -> str:
        alike = [each for each in self.addressable() if each.type == type]
        return self.make.element(self.rng.choice(alike), 1)

    def value(self, type: Scalar | Struct) -> str:
        return (
            self.make.of(type, self.rng.randint(0, 3))
            if isinstance(type, Scalar)
            else self.object(type)
        )

    def mix(self, text: str, type: Scalar) -> None:
        self.line(f"mix(TRUNCATED({text}));" if type.is_real else f"mix({text});")

    def statements(self, many: int = 0) -> None:
        for _ in range(many or self.rng.randint(1, 3)):
            self.steps += self.repeats
            forms: list[Callable[[], None]] = [self.assign, self.update] * 3
            forms += [self.copy, self.point, self.call, self.leave]
            if self.depth <= _DEEPEST and self.rng.random() < 0.9 / self.depth:
                forms = [self.loop, self.loop, self.walk, self.choose, self.switch, self.skip]
            self.rng.choice(forms)()

    def assign(self) -> None:
        target = self.make.lvalue(1)
        self.line(f"{target.text} = {self.value(target.type)};")

    def update(self) -> None:
        text, type, _ = self.make.lvalue(1)
        if type.is_real:
            self.line(f"{text} {self.rng.choice('+-*')}= {self.make.real(2).text};")
            return
        forms = [
            f"{text} {self.rng.choice('&|^^')}= {self.make.integer(2).text};",
            f"{text} {self.rng.choice('+-*')}= ({type.unsigned.name}){self.make.integer(2).text};",
            f"{text} {self.rng.choice('/%')}= {self.make.divisor(1).text};",
            f"{text} >>= {self.make.count(type.promoted, 1)};",
        ]
        if not type.signed or type.bits < 31:
            forms += [f"mix({text}{step});" for step in ("++", "--")] + [f"mix(--{text});"]
        self.line(self.rng.choice(forms))

    def copy(self) -> None:
        struct = self.rng.choice(self.structs)
        condition = self.make.condition(1).text
        self.line(
            f"{self.object(struct)} = {condition} ? {self.object(struct)} : {self.object(struct)};"
        )

    def point(self) -> None:
        pointer = self.pointer(self.rng.choice(self.addressable()))
        first, second = self.object(pointer.type), self.object(pointer.type)
        self.line(f"{declarator(pointer)} = {self.make.condition(0).text} ? &{first} : &{second};")
        self.make.variables.append(pointer)

    def call(self, function: Function | None = None) -> None:
        cheap = [f for f in self.functions if self.steps + self.repeats * f.steps < _MOST_STEPS]
        if function is None and not cheap:
            return self.assign()
        function = function or self.rng.choice(cheap)
        self.steps += self.repeats * function.steps
        *plain, last = function.params
        arguments = [self.value(param.type) for param in plain]
        if last.lengths:
            alike = [each for each in self.addressable() if each[1:] == last[1:]]
            arguments.append(self.rng.choice(alike).name)
        else:
            arguments.append(f"&{self.object(last.type)}")
        result = Variable(self.name("v"), function.result)
        self.line(f"{declarator(result)} = {function.name}({', '.join(arguments)});")
        self.make.variables.append(result)
        return None

    def leave(self) -> None:
        ways = ["break;", "continue;"] * 2 * bool(self.make.counters)
        way = self.rng.choice([*ways, f"return {self.value(self.result)};"])
        self.line(f"if (({self.make.integer(1).text} & 7) == 3) {way}")

    @contextmanager
    def repeating(self, times: int) -> Iterator[None]:
        self.repeats *= times
        yield
        self.repeats //= times

    def loop(self) -> None:
        i, n = self.name("i"), self.rng.randint(1, 8)
        type = self.rng.choice([INT, INT, *INTEGERS]).name
        bound = self.rng.choice([n, f"(int)((unsigned){self.make.integer(0).text} % {n + 1})"])
        opening, closing = self.rng.choice(
            [
                (f"for (int {i} = 0; {i} < {bound}; {i}++)", "}"),
                (f"for (int {i} = 0; {i} <= {n - 1}; {i} += {self.rng.randint(1, 3)})", "}"),
                (f"for (int {i} = {n - 1}; {i} >= 0; --{i})", "}"),
                (f"int {i} = {n}; while ({i}--)", "}"),
                (f"int {i} = 0; do", f"}} while (++{i} != {n});"),
                (f"for ({type} {i}_ = 0; {i}_ < {n}; {i}_++)", "}"),
            ]
        )
        self.make.counters.append(Counter(f"((int){i}_)" if f"{i}_" in opening else i, n))
        with self.block(opening, closing), self.repeating(n):
            self.statements()
        self.make.counters.pop()

    def walk(self) -> None:
        """Down an array by pointer."""
        arrays = [each for each in self.addressable() if len(each.lengths) == 1]
        if not arrays:
            return self.loop()
        array, type, (length,) = self.rng.choice(arrays)
        p = self.name("p")
        head, element = self.rng.choice(
            [
                (f"{p} = {array}; {p} < {array} + {length}; {p}++", f"(*{p})"),
                (f"{p} = {array} + {length}; {p} != {array}; {p}--", f"{p}[-1]"),
            ]
        )
        with self.block(f"for ({type.name} *{head})"), self.repeating(length):
            self.make.variables += [Variable(element, type)] * 6
            self.statements()
        return None

    def choose(self) -> None:
        with self.block(f"if ({self.make.condition(2).text})"):
            self.statements()
        if self.rng.random() < 0.6:
            with self.block("else"):
                self.statements()

    def switch(self) -> None:
        labels = [f"case {n}:" for n in range(-3, 8)] + ["default:"]
        with self.block(f"switch ({self.make.integer(2).text} % 8)"):
            for label in self.rng.sample(labels, self.rng.randint(1, 7)):
                with self.block(label, self.rng.choice(["}", "} break;", "} break;"])):
                    self.statements(1)

    def skip(self) -> None:
        """A jump forwards, or one into a loop, which makes the flow irreducible."""
        top, inside, n = self.name("top"), self.name("inside"), self.name("n")
        self.line(f"int {n} = {self.rng.randint(0, 2)};")
        self.line(f"if ({self.make.condition(1).text}) goto {inside};")
        with self.repeating(2):
            for label in (top, inside):
                with self.block(f"{label}:"):
                    self.statements(1)
        self.line(f"if ({n}-- > 0) goto {top};")
