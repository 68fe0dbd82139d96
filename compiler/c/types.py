"""C's types on an ILP32 machine. Each scalar is aligned to its size, and `char` is signed."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self


@dataclass(frozen=True, eq=False, kw_only=True)
class Type:
    """`==` is identity: see `compatible`. `alignment` is set where an attribute changed it."""

    const: bool = False
    volatile: bool = False
    alignment: int = 0

    @property
    def size(self) -> int:
        return 1  # gcc's rule for `void` and functions, so that pointers to them step by bytes

    @property
    def align(self) -> int:
        return self.alignment or self.size

    @property
    def is_complete(self) -> bool:
        return False

    def qualified(self, const: bool, volatile: bool) -> Self:
        if const <= self.const and volatile <= self.volatile:
            return self
        return replace(self, const=const or self.const, volatile=volatile or self.volatile)

    def unqualified(self) -> Self:
        return replace(self, const=False, volatile=False) if self.const or self.volatile else self

    def aligned(self, alignment: int) -> Self:
        return self if alignment == self.align else replace(self, alignment=alignment)

    def __str__(self) -> str:
        return _spell(self)


class Void(Type):
    pass


@dataclass(frozen=True, eq=False)
class Arithmetic(Type):
    """In an operation, the operand of lower `rank` is converted to the type of the other."""

    name: str
    bytes: int
    rank: int

    @property
    def size(self) -> int:
        return self.bytes

    @property
    def is_complete(self) -> bool:
        return True


class Floating(Arithmetic):
    pass


@dataclass(frozen=True, eq=False)
class Integer(Arithmetic):
    """`precision` is set for the value of a bit-field of 33 to 63 bits: gcc computes in those."""

    signed: bool
    precision: int = 0

    @property
    def width(self) -> int:
        return self.precision or 8 * self.size

    def wrap(self, value: int) -> int:
        """The value of this type that an integer converts to."""
        if self.name == "_Bool":
            return int(value != 0)
        return wrap_bits(value, self.width, self.signed)


@dataclass(frozen=True, eq=False)
class Pointer(Type):
    target: Type

    @property
    def size(self) -> int:
        return 4

    @property
    def is_complete(self) -> bool:
        return True


@dataclass(frozen=True, eq=False)
class Array(Type):
    """Qualifiers belong to the elements. The array repeats them."""

    element: Type
    length: int | None

    @cached_property
    def size(self) -> int:
        return self.element.size * (self.length or 0)

    @cached_property
    def align(self) -> int:
        return self.alignment or self.element.align

    @property
    def is_complete(self) -> bool:
        return self.length is not None

    def qualified(self, const: bool, volatile: bool) -> Self:
        if not const and not volatile:
            return self
        element = self.element.qualified(const, volatile)
        return replace(self, element=element, const=element.const, volatile=element.volatile)


@dataclass(frozen=True, eq=False)
class Signature(Type):
    """A function's type. Without a prototype, `params` is None."""

    result: Type
    params: tuple[Type, ...] | None
    variadic: bool = False


class Bits(NamedTuple):
    """A bit-field: `width` bits, `shift` bits up in the `unit` that is loaded and stored."""

    unit: Integer
    shift: int
    width: int


class Member(NamedTuple):
    """A struct or union without a name lends its members to the one around it."""

    name: str | None
    type: Type
    offset: int
    bits: Bits | None = None


@dataclass(eq=False)
class Layout:
    """What all mentions of one struct or union share. It is filled in by the definition.

    `paths` leads to each named member by indices, through any anonymous members on the way.
    """

    keyword: str
    tag: str | None
    members: list[Member] | None = None
    paths: dict[str, tuple[int, ...]] = field(default_factory=dict)
    size: int = 0
    align: int = 1


@dataclass(frozen=True, eq=False)
class Record(Type):
    layout: Layout

    @property
    def size(self) -> int:
        return self.layout.size

    @property
    def align(self) -> int:
        return self.alignment or self.layout.align

    @property
    def is_complete(self) -> bool:
        return self.layout.members is not None

    @property
    def members(self) -> list[Member]:
        return self.layout.members or []

    @property
    def is_union(self) -> bool:
        return self.layout.keyword == "union"


VOID = Void()
BOOL = Integer("_Bool", 1, 0, signed=False)
CHAR = Integer("char", 1, 1, signed=True)
SCHAR = Integer("signed char", 1, 1, signed=True)
UCHAR = Integer("unsigned char", 1, 1, signed=False)
SHORT = Integer("short", 2, 2, signed=True)
USHORT = Integer("unsigned short", 2, 2, signed=False)
INT = Integer("int", 4, 3, signed=True)
UINT = Integer("unsigned int", 4, 3, signed=False)
LONG = Integer("long", 4, 4, signed=True)
ULONG = Integer("unsigned long", 4, 4, signed=False)
LLONG = Integer("long long", 8, 5, signed=True)
ULLONG = Integer("unsigned long long", 8, 5, signed=False)
FLOAT = Floating("float", 4, 6)
DOUBLE = Floating("double", 8, 7)
LONG_DOUBLE = Floating("long double", 8, 8)
CHAR_POINTER = Pointer(CHAR)

UNSIGNED_OF_SIZE = {type.size: type for type in (UCHAR, USHORT, UINT, ULLONG)}


def wrap_bits(value: int, width: int, signed: bool) -> int:
    sign = signed << (width - 1)
    return ((value + sign) & ((1 << width) - 1)) - sign


def round_up(value: int, multiple: int) -> int:
    return -(-value // multiple) * multiple


def array_of(element: Type, length: int | None) -> Array:
    return Array(element, length, const=element.const, volatile=element.volatile)


def is_scalar(type: Type) -> bool:
    return isinstance(type, Arithmetic | Pointer)


def is_bool(type: Type) -> bool:
    return isinstance(type, Integer) and type.rank == BOOL.rank


def is_signed(type: Type) -> bool:
    return isinstance(type, Integer) and type.signed


def is_wide(type: Type) -> bool:
    """Whether it takes two integer registers."""
    return isinstance(type, Integer) and type.bytes == 8


def promoted_argument(type: Type) -> Type:
    """How an argument travels where no prototype says."""
    if isinstance(type, Integer) and type.rank < INT.rank:
        return INT
    return DOUBLE if isinstance(type, Floating) and type.rank < DOUBLE.rank else type


def variadic_slot(type: Type) -> tuple[int, int]:
    """The size and the alignment of an argument among those that `...` stands for."""
    alignment = type.layout.align if isinstance(type, Record) else type.size
    return round_up(type.size, 4), 8 if alignment >= 8 else 4


def _spell(type: Type) -> str:
    """As a cast spells it, but for a function's parameters."""
    declarator = ""
    while isinstance(type, Pointer | Array | Signature) and len(declarator) < 60:
        if isinstance(type, Pointer):
            declarator, type = f"*{declarator}", type.target
            continue
        if declarator.startswith("*"):
            declarator = f"({declarator})"
        if isinstance(type, Array):
            declarator += f"[{'' if type.length is None else type.length}]"
            type = type.element
        else:
            declarator, type = f"{declarator}()", type.result
    if isinstance(type, Record):
        base = f"{type.layout.keyword} {type.layout.tag or '{...}'}"
    else:
        base = (
            type.name
            if isinstance(type, Arithmetic)
            else "void"
            if isinstance(type, Void)
            else "..."
        )
    return f"{'const ' * type.const}{base} {declarator}".rstrip()
