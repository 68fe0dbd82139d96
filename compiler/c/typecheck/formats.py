"""Warns where a `printf` would read something other than what it is passed.

The usual cause is a program from a 64-bit machine that prints an `int64_t` with `%ld`.
"""

import re

from compiler.c.tree import Address, Call, Cast, Expr, Name
from compiler.c.typecheck.scope import Unit
from compiler.c.types import Floating, Type, is_wide

_FORMAT_ARGUMENT = {"printf": 0, "sprintf": 1, "fprintf": 1, "snprintf": 2}
_CONVERSION = re.compile(r"%[-+ #0-9.*']*([hlLjztq]*)([a-zA-Z%])")


def check_format(unit: Unit, name: str, call: Call) -> None:
    index = _FORMAT_ARGUMENT.get(name, len(call.arguments))
    if index >= len(call.arguments) or unit.library:
        return
    arguments = iter(call.arguments[index + 1 :])
    for conversion in _CONVERSION.finditer(_text(call.arguments[index])):
        written, (length, letter) = conversion[0], conversion.groups()
        if letter == "%":
            continue
        for _ in range(written.count("*")):
            next(arguments, None)
        if (argument := next(arguments, None)) is None:
            unit.warn(f"'{written[:20]}' has no argument", call.position)
            return
        is_long_long = length in ("ll", "j", "q", "L")
        wanted = "%f" if letter in "aefgAEFG" else "%lld" if is_long_long else "%d"
        if wanted != (fitting := _conversion_for(argument.type)):
            message = f"'{written[:20]}' cannot print a '{argument.type}' here, as '{fitting}' can"
            unit.warn(message, argument.position)
            return


def _conversion_for(type: Type) -> str:
    return "%f" if isinstance(type, Floating) else "%lld" if is_wide(type) else "%d"


def _text(expr: Expr) -> str:
    """Empty, unless it is a string literal."""
    while isinstance(expr, Cast | Address):
        expr = expr.operand
    if isinstance(expr, Name) and expr.variable.literal and expr.variable.image:
        return expr.variable.image.content.decode("latin-1")
    return ""
