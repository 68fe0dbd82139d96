"""Random C expressions that have no side effects and no undefined behaviour.

Each expression knows a bound on its magnitude. A signed operation that might overflow is done in
the unsigned type and cast back; all others are written plainly, so that promotions are tested.
"""

from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple


class Scalar(NamedTuple):
    name: str
    bits: int
    signed: bool = True

    @property
    def is_real(self) -> bool:
        return self in REALS

    @property
    def promoted(self) -> "Scalar":
        return INT if self.bits < 32 else self

    @property
    def unsigned(self) -> "Scalar":
        return ULLONG if self.bits == 64 else UINT


INT, UINT = Scalar("int", 32), Scalar("unsigned", 32, False)
LLONG, ULLONG = Scalar("long long", 64), Scalar("unsigned long long", 64, False)
NARROW = (
    Scalar("signed char", 8),
    Scalar("unsigned char", 8, False),
    Scalar("short", 16),
    Scalar("unsigned short", 16, False),
)
INTEGERS = (*NARROW, INT, INT, INT, UINT, UINT, LLONG, ULLONG)
REALS = (Scalar("float", 32), Scalar("double", 64))
SCALARS = (*INTEGERS, *REALS, Scalar("_Bool", 1, False))
_SUFFIXES = {INT: "", UINT: "u", LLONG: "ll", ULLONG: "ull"}


class Expression(NamedTuple):
    """Its magnitude is at most `2 ** bits`. A bit-field's type has the field's width."""

    text: str
    type: Scalar
    bits: int


class Struct(NamedTuple):
    name: str
    members: tuple["Variable", ...]


class Variable(NamedTuple):
    """`name` may be any text that gives the object, such as `(*p)`."""

    name: str
    type: Scalar | Struct
    lengths: tuple[int, ...] = ()


class Counter(NamedTuple):
    """A loop's variable, which the body only reads. It runs from 0 to below `limit`."""

    name: str
    limit: int


def common_type(a: Scalar, b: Scalar) -> Scalar:
    return max(a.promoted, b.promoted, key=lambda type: (type.bits, not type.signed))


@dataclass
class Expressions:
    """Over the variables and counters in scope, which the statement generator keeps up to date."""

    rng: Random
    variables: list[Variable] = field(default_factory=list)
    counters: list[Counter] = field(default_factory=list)

    def constant(self, type: Scalar) -> Expression:
        if type.is_real:
            suffix = "f" * (type.bits == 32)
            return Expression(f"({self.rng.uniform(-9, 9):.3f}{suffix})", type, 4)
        type = type.promoted
        bits = self.rng.choice([2, 4, 7, 8, 16, 31, type.bits - type.signed])
        value = self.rng.choice([self.rng.getrandbits(bits), 2**bits - 1, 2 ** (bits - 1), 1, 0])
        sign = "-" * (type.signed and self.rng.random() < 0.3)
        return Expression(f"({sign}{value}{_SUFFIXES[type]})", type, bits)

    def subscript(self, length: int, depth: int) -> str:
        fitting = [counter for counter in self.counters if counter.limit <= length]
        if fitting and self.rng.random() < 0.8:
            name, limit = self.rng.choice(fitting)
            offset = self.rng.randint(0, length - limit)
            return self.rng.choice([name, f"{name} + {offset}", f"{length - 1} - {name}"])
        if depth > 0 and self.rng.random() < 0.4:
            return f"(unsigned){self.integer(depth - 1).text} % {length}"
        return str(self.rng.randrange(length))

    def element(self, variable: Variable, depth: int) -> str:
        subscripts = [self.subscript(length, depth) for length in variable.lengths]
        text = variable.name
        for subscript in subscripts:
            text = (
                f"{text}[{subscript}]"
                if self.rng.random() < 0.8
                else f"(*({text} + ({subscript})))"
            )
        return text

    def lvalue(self, depth: int, variable: Variable | None = None) -> Expression:
        variable = variable or self.rng.choice(self.variables)
        text = self.element(variable, depth)
        if isinstance(variable.type, Scalar):
            return Expression(text, variable.type, variable.type.bits)
        member = self.rng.choice(variable.type.members)
        return self.lvalue(depth, member._replace(name=f"{text}.{member.name}"))

    def of(self, type: Scalar, depth: int) -> str:
        """Something that may be assigned to the type."""
        return (self.real if type.is_real else self.integer)(depth).text

    def real(self, depth: int) -> Expression:
        roll, type = self.rng.random(), self.rng.choice(REALS)
        if roll < 0.2:
            return self.constant(type)
        if depth > 0 and roll < 0.7:
            left, right = self.real(depth - 1), self.real(depth - 1)
            return Expression(f"({left.text} {self.rng.choice('+-*/')} {right.text})", type, 0)
        operand = self.lvalue(depth)
        text = operand.text if operand.type.is_real else f"(({type.name}){operand.text})"
        return Expression(text, type, 0)

    def integer(self, depth: int) -> Expression:
        if depth <= 0 or self.rng.random() < 0.15:
            return self._leaf(depth)
        forms = [self._arithmetic] * 4 + [self._bitwise, self._division, self._shift] * 2
        forms += [self.condition, self._cast, self._choice, self._unary]
        return self.rng.choice(forms)(depth - 1)

    def _leaf(self, depth: int) -> Expression:
        roll = self.rng.random()
        if roll < 0.2:
            return self.constant(self.rng.choice(INTEGERS))
        if roll < 0.3 and self.counters:
            return Expression(self.rng.choice(self.counters).name, INT, 8)
        leaf = self.lvalue(depth)
        if leaf.type.is_real:
            return Expression(f"TRUNCATED({leaf.text})", INT, 30)
        return leaf

    def _arithmetic(self, depth: int) -> Expression:
        a, b, symbol = self.integer(depth), self.integer(depth), self.rng.choice("++--*")
        type = common_type(a.type, b.type)
        bits = a.bits + b.bits if symbol == "*" else max(a.bits, b.bits) + 1
        if type.signed and bits >= type.bits - 1:
            text = f"(({type.name})(({type.unsigned.name}){a.text} {symbol} {b.text}))"
            return Expression(text, type, type.bits)
        return Expression(f"({a.text} {symbol} {b.text})", type, bits if type.signed else type.bits)

    def _bitwise(self, depth: int) -> Expression:
        a, b = self.integer(depth), self.integer(depth)
        type = common_type(a.type, b.type)
        bits = max(a.bits, b.bits) + 1 if type.signed else type.bits
        return Expression(f"({a.text} {self.rng.choice('&|^')} {b.text})", type, bits)

    def divisor(self, depth: int) -> Expression:
        """Never 0, and never -1."""
        if self.rng.random() < 0.5:
            return Expression(f"({self.rng.choice([1, 2, 3, 7, 8, 10, 256, -2, -5])})", INT, 8)
        b = self.integer(depth)
        return Expression(f"(({b.text} | 2) & ~1)", b.type.promoted, b.bits + 1)

    def _division(self, depth: int) -> Expression:
        a, b = self.integer(depth), self.divisor(depth)
        type = common_type(a.type, b.type)
        text = f"({a.text} {self.rng.choice('/%')} {b.text})"
        return Expression(text, type, a.bits if type.signed else type.bits)

    def count(self, type: Scalar, depth: int) -> str:
        if self.rng.random() < 0.5:
            return str(self.rng.randrange(type.bits))
        return f"({self.integer(depth).text} & {type.bits - 1})"

    def _shift(self, depth: int) -> Expression:
        a = self.integer(depth)
        type = a.type.promoted
        count = self.count(type, depth)
        if self.rng.random() < 0.5:
            return Expression(f"({a.text} >> {count})", type, a.bits)
        return Expression(f"(({type.unsigned.name}){a.text} << {count})", type.unsigned, type.bits)

    def condition(self, depth: int) -> Expression:
        operand = self.real if self.rng.random() < 0.15 else self.integer
        symbol = self.rng.choice(["<", "<=", "==", "!=", ">=", ">", "&&", "||"])
        text = f"({operand(depth).text} {symbol} {operand(depth).text})"
        return Expression(f"(!{text})" if self.rng.random() < 0.2 else text, INT, 1)

    def _cast(self, depth: int) -> Expression:
        type = self.rng.choice(INTEGERS)
        return Expression(f"(({type.name}){self.integer(depth).text})", type, type.bits)

    def _choice(self, depth: int) -> Expression:
        a, b = self.integer(depth), self.integer(depth)
        type = common_type(a.type, b.type)
        text = f"({self.condition(depth).text} ? {a.text} : {b.text})"
        return Expression(text, type, max(a.bits, b.bits) if type.signed else type.bits)

    def _unary(self, depth: int) -> Expression:
        a = self.integer(depth)
        type = a.type.promoted
        symbol = self.rng.choice("~-") if not type.signed or a.bits < type.bits - 1 else "~"
        return Expression(f"({symbol}{a.text})", type, a.bits + 1 if type.signed else type.bits)
