"""Arithmetic on constants, with the results that the machine would give."""

import math
import operator
from collections.abc import Callable
from typing import Any

from compiler.c.typecheck.literals import nearest_single
from compiler.c.types import UINT, Floating, Integer, Type, is_bool
from isa.semantics import OPERATIONS, single

Number = int | float


def _quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


_EXACT: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "%": lambda a, b: a - _quotient(a, b) * b,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def converted(value: Number, type: Type) -> Number:
    if isinstance(type, Floating):
        if type.size == 8:
            return float(value)
        return nearest_single(float(value), value) if isinstance(value, int) else single(value)
    if is_bool(type):
        return int(value != 0)
    integer = type if isinstance(type, Integer) else UINT
    if isinstance(value, float):
        # Out of range, it saturates. Types narrower than `int` go by way of `int`.
        limit = 1 << (8 * max(integer.size, 4) - 1)
        low, high = (
            (-limit, limit - 1) if integer.signed or integer.size < 4 else (0, 2 * limit - 1)
        )
        value = 0 if math.isnan(value) else int(min(max(value, low), high))
    return integer.wrap(value)


def computed(symbol: str, a: Number, b: Number, type: Type) -> Number | None:
    """None for an integer division by zero, which must trap when it runs."""
    if isinstance(type, Floating):
        return converted((OPERATIONS["ddiv"] if symbol == "/" else _EXACT[symbol])(a, b), type)
    if symbol in ("/", "%") and b == 0:
        return None
    if symbol in ("<<", ">>"):
        b %= 8 * type.size
    return converted(_EXACT[symbol](a, b), type)
