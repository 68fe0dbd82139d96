"""Integer values of a function in SSA form, as polynomials in the values that are not understood.

`index ra, ri, 4` is `ra + 4*ri` however it was computed, so two addresses can be subtracted, and a
value can be followed from one iteration to the next. Coefficients wrap, as registers do.

An *atom* is a register (a phi, a load, a parameter), `@name` for the address of a global, or
`&name` for the address of a local.
"""

from collections.abc import Iterable, Iterator

from compiler.analysis.cfg import Cfg
from compiler.analysis.loops import Loop, Loops
from isa.ir import FRAME_POINTER, INCOMING, Function, Instr, Reg, Symbol
from isa.semantics import wrap

Atom = str
Product = tuple[Atom, ...]
GLOBAL, LOCAL = "@", "&"

# Larger polynomials become atoms, which keeps the time linear.
_MOST_TERMS = 8
_HIGHEST_DEGREE = 3


class Polynomial:
    """`terms` maps each sorted product of atoms to its coefficient, which is never 0."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[Product, int]) -> None:
        self.terms = terms

    @staticmethod
    def number(value: int) -> "Polynomial":
        return Polynomial({(): wrap(value)} if wrap(value) else {})

    @staticmethod
    def atom(name: Atom) -> "Polynomial":
        return Polynomial({(name,): 1})

    @property
    def constant(self) -> int:
        return self.terms.get((), 0)

    @property
    def is_constant(self) -> bool:
        return not any(self.terms)

    @property
    def variable_part(self) -> "Polynomial":
        return Polynomial({product: c for product, c in self.terms.items() if product})

    def atoms(self) -> Iterator[Atom]:
        for product in self.terms:
            yield from product

    def plus(self, terms: Iterable[tuple[Product, int]]) -> "Polynomial":
        total = dict(self.terms)
        for product, coefficient in terms:
            if coefficient := wrap(total.get(product, 0) + coefficient):
                total[product] = coefficient
            else:
                total.pop(product, None)
        return Polynomial(total)

    def __add__(self, other: "Polynomial | int") -> "Polynomial":
        return self.plus([((), other)] if isinstance(other, int) else other.terms.items())

    def __sub__(self, other: "Polynomial | int") -> "Polynomial":
        if isinstance(other, int):
            return self + -other
        return self.plus([(product, -c) for product, c in other.terms.items()])

    def __mul__(self, other: "Polynomial | int") -> "Polynomial":
        if isinstance(other, int):
            return ZERO.plus([(product, c * other) for product, c in self.terms.items()])
        return ZERO.plus(
            (tuple(sorted(left + right)), a * b)
            for left, a in self.terms.items()
            for right, b in other.terms.items()
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __str__(self) -> str:
        terms = (
            "*".join(product if c == 1 and product else (str(c), *product))
            for product, c in sorted(self.terms.items(), reverse=True)
        )
        return " + ".join(terms).replace("+ -", "- ") or "0"


ZERO = Polynomial({})
_ARITHMETIC = ("copy", "add", "sub", "rsub", "mult", "lshift", "index", "mac")


class Polynomials:
    """The polynomial of each register, with its `definition` and the block that is its `home`."""

    def __init__(self, function: Function, cfg: Cfg, loops: Loops) -> None:
        self.function, self.cfg, self.loops = function, cfg, loops
        self.definition: dict[Reg, Instr] = {}
        self.home: dict[Reg, str] = {}
        self.understood: dict[Reg, Polynomial] = {}
        for label in cfg.order:
            for instr in function.blocks[label].instrs:
                self.record(instr, label)

    def record(self, instr: Instr, label: str) -> None:
        """Take note of an instruction whose operands have been noted."""
        for register in instr.defs:
            self.definition[register] = instr
            self.home[register] = label
        op = instr.op
        if op.operation in _ARITHMETIC and op.def_classes == "r" and "a" not in op.use_classes:
            value = _evaluate(op.operation, self.operands(instr, label))
            if value is not None and len(value.terms) <= _MOST_TERMS:
                self.understood[instr.defs[0]] = value

    def of(self, register: Reg, label: str) -> Polynomial:
        """The register as a block sees it. What a loop leaves behind is an atom."""
        value = self.understood.get(register)
        if value is not None:
            loop = self.loops.innermost.get(self.home[register])
            if loop is None or self.contains(loop, label) or value.is_constant:
                return value
        return Polynomial.atom(register)

    def operands(self, instr: Instr, label: str) -> list[Polynomial]:
        """The registers that it reads, and then its constant."""
        operands = [self.of(register, label) for register in instr.uses]
        if isinstance(instr.imm, int):
            operands.append(Polynomial.number(instr.imm))
        elif isinstance(instr.imm, Symbol):
            name, offset = instr.imm
            place = Polynomial.atom(GLOBAL + name)
            if names_local(instr, self.function):
                place = Polynomial.atom(LOCAL + name) - Polynomial.atom(FRAME_POINTER)
            operands.append(place + offset)
        return operands

    def contains(self, loop: Loop, label: str) -> bool:
        inner = self.loops.innermost.get(label)
        while inner is not None and inner.depth > loop.depth:
            inner = inner.parent
        return inner is loop

    def varies(self, atom: Atom, loop: Loop) -> bool:
        return atom in self.home and self.contains(loop, self.home[atom])


def names_local(instr: Instr, function: Function) -> bool:
    """Whether its constant is a place in the frame."""
    return (
        isinstance(instr.imm, Symbol)
        and FRAME_POINTER in instr.uses
        and (instr.imm.name in function.locals or instr.imm.name == INCOMING)
    )


def _evaluate(operation: str, operands: list[Polynomial]) -> Polynomial | None:
    match operation, operands:
        case "copy", [value]:
            return value
        case "add", [left, right]:
            return left + right
        case ("sub", [left, right]) | ("rsub", [right, left]):
            return left - right
        case "lshift", [value, count] if count.is_constant:
            return value * (1 << (count.constant & 31))
        case "mult", [left, right]:
            return _product(left, right)
        case "index" | "mac", [base, left, right]:
            product = _product(left, right)
            return None if product is None else base + product
    return None


def _product(left: Polynomial, right: Polynomial) -> Polynomial | None:
    if right.is_constant:
        return left * right.constant
    product = left * right
    return product if all(len(atoms) <= _HIGHEST_DEGREE for atoms in product.terms) else None
