"""Constants, operators and conversions, on values that are in registers."""

from compiler.c.lower import wide
from compiler.c.lower.builder import Builder, Value
from compiler.c.types import INT, Floating, Record, Type, Void, is_bool, is_signed, is_wide
from isa.ir import Reg
from isa.semantics import wrap

_SIGNED = {"+": "add", "-": "sub", "*": "mult", "/": "div", "%": "rem", **wide.BITWISE}
_SIGNED |= {"<<": "lshift", ">>": "rshift"}
_UNSIGNED = _SIGNED | {"/": "udiv", "%": "urem", ">>": "urshift"}


def constant(b: Builder, number: int | float, type: Type) -> Value:
    if isinstance(type, Floating):
        return (b.constant(float(number)),)
    words = (int(number), int(number) >> 32) if is_wide(type) else (int(number),)
    return tuple(b.constant(wrap(word)) for word in words)


def binary(b: Builder, symbol: str, x: Value, y: Value, type: Type) -> Value:
    if is_wide(type):
        return wide.binary(b, symbol, x, y, is_signed(type))
    if isinstance(type, Floating):
        return (b.op(_precision(type) + _SIGNED[symbol], x[0], y[0]),)
    return (b.op((_SIGNED if is_signed(type) else _UNSIGNED)[symbol], x[0], y[0]),)


def with_constant(b: Builder, symbol: str, x: Value, number: int | float, type: Type) -> Value:
    is_shift = symbol in ("<<", ">>")
    if is_shift and is_wide(type):
        return wide.shift_by(b, symbol, x, int(number), is_signed(type))
    return binary(b, symbol, x, constant(b, number, INT if is_shift else type), type)


def negate(b: Builder, x: Value, type: Type) -> Value:
    if isinstance(type, Floating):
        return (b.op("fneg", x[0]),)
    return binary(b, "-", constant(b, 0, type), x, type)


def compare(b: Builder, symbol: str, x: Value, y: Value, type: Type) -> Reg:
    """1 or 0."""
    if is_wide(type):
        return wide.compare(b, symbol, x, y, is_signed(type))
    if isinstance(type, Floating):
        prefix = "f"
    else:
        prefix = "" if is_signed(type) or symbol in ("==", "!=") else "u"
    return b.op(f"{prefix}cmp_{wide.RELATIONS[symbol]}", x[0], y[0])


def truth(b: Builder, x: Value, type: Type) -> Reg:
    """An integer that is 0 just if the value is."""
    if isinstance(type, Floating):
        return b.op("fcmp_NE", x[0], b.constant(0.0))
    return b.op("or", *x) if is_wide(type) else x[0]


def convert(b: Builder, x: Value, source: Type, target: Type) -> Value:
    if isinstance(target, Void):
        return ()
    if isinstance(target, Record):
        return x
    if is_bool(target) and not is_bool(source):
        return (compare(b, "!=", x, constant(b, 0, source), source),)
    if isinstance(target, Floating):
        return _to_floating(b, x, source, target)
    if isinstance(source, Floating):
        if is_wide(target):
            return b.call("__fixdfdi" if is_signed(target) else "__fixunsdfdi", x, target)
        word = b.op("f2u" if target.size == 4 and not is_signed(target) else "f2i", x[0])
        return (_narrow(b, word, INT, target),)
    if is_wide(target):
        return x if is_wide(source) else (x[0], wide.extension(b, x[0], is_signed(source)))
    return (_narrow(b, x[0], source, target),)


def _precision(type: Type) -> str:
    return "f" if type.size == 4 else "d"


def _to_floating(b: Builder, x: Value, source: Type, target: Type) -> Value:
    if isinstance(source, Floating):
        return (b.op("d2f", x[0]),) if target.size < source.size else x
    if is_wide(source):
        name = f"__float{'' if is_signed(source) else 'un'}di{'s' if target.size == 4 else 'd'}f"
        return b.call(name, x, target)
    fits_int = is_signed(source) or source.size < 4
    return (b.op(f"{'i' if fits_int else 'u'}2{_precision(target)}", x[0]),)


def _narrow(b: Builder, word: Reg, source: Type, target: Type) -> Reg:
    if is_signed(source) == is_signed(target):
        fits = source.size <= target.size
    else:
        fits = source.size < target.size and is_signed(target)
    if fits or target.size >= 4:
        return word
    if is_signed(target):
        return b.op("i2b" if target.size == 1 else "i2h", word)
    return b.op("andI", word, imm=(1 << 8 * target.size) - 1)
