"""C's conversions (C99, section 6.3), written out as nodes of the typed tree."""

from dataclasses import replace

from compiler.c import types
from compiler.c.tree import (
    Address,
    Assign,
    Binary,
    Cast,
    Constant,
    Dereference,
    Expr,
    Field,
    Initialized,
    Let,
    Name,
)
from compiler.c.typecheck import folding
from compiler.c.typecheck.compatibility import compatible
from compiler.c.typecheck.scope import Unit
from compiler.c.types import (
    Arithmetic,
    Array,
    Floating,
    Integer,
    Pointer,
    Record,
    Signature,
    Type,
    Void,
    is_scalar,
)
from isa.errors import IloccError


def value_of(expr: Expr) -> Expr:
    """An operand as most operators see it: an array or a function gives its address."""
    if isinstance(expr.type, Array):
        element = expr.type.element
        return address_of(expr, element.aligned(min(element.align, expr.type.align)))
    if isinstance(expr.type, Signature):
        return address_of(expr, expr.type)
    if isinstance(expr, Name) and expr.variable.constant is not None:
        return Constant(expr.type, expr.position, expr.variable.constant)
    if isinstance(expr.type, Record) and not expr.type.is_complete:
        raise IloccError(f"'{expr.type}' is not defined here", expr.position)
    return expr


def address_of(expr: Expr, target: Type) -> Expr:
    root, offset = expr, 0
    while isinstance(root, Field):
        offset += root.offset
        root = root.record
    if isinstance(root, Name | Initialized):
        root.variable.address_taken = True
    if isinstance(root, Dereference) and isinstance(root.pointer, Constant):
        # The old way to write `offsetof` must give a constant.
        address = folding.converted(root.pointer.value + offset, types.UINT)
        return Constant(Pointer(target), expr.position, address)
    return Address(Pointer(target), expr.position, expr)


def cast(expr: Expr, type: Type) -> Expr:
    """The conversion itself, whether or not C allows it."""
    if isinstance(expr, Constant) and is_scalar(type):
        return Constant(type, expr.position, folding.converted(expr.value, type))
    if expr.type is type or isinstance(type, Record):
        return expr
    return wrapped(Cast(type, expr.position, expr))


def wrapped(expr: Expr) -> Expr:
    """Cut a result down to the precision of a wide unsigned bit-field, if that is its type."""
    type = expr.type
    if not isinstance(type, Integer) or not type.precision or type.signed:
        return expr
    return Binary(type, expr.position, "&", expr, Constant(type, expr.position, type.wrap(-1)))


def promoted(expr: Expr) -> Expr:
    """The integer promotions. A bit-field is an `int` if all its values fit in one."""
    if not isinstance(expr.type, Integer):
        return expr
    source = expr
    while isinstance(source, Assign | Let):
        source = source.target if isinstance(source, Assign) else source.result
    width = source.bits.width if isinstance(source, Field) and source.bits else 8 * expr.type.size
    if width < 32 or (width == 32 and expr.type.size == 8):
        return cast(expr, types.INT if width < 32 or expr.type.signed else types.UINT)
    return cast(expr, replace(expr.type, precision=width)) if 32 < width < 64 else expr


def promoted_argument(expr: Expr) -> Expr:
    expr = promoted(expr)
    return cast(expr, types.promoted_argument(expr.type))


def common_type(a: Type, b: Type) -> Type:
    """The usual arithmetic conversions, of two promoted types."""
    assert isinstance(a, Arithmetic) and isinstance(b, Arithmetic)
    if isinstance(a, Integer) and isinstance(b, Integer):
        if a.width != b.width:
            return (a if a.width > b.width else b).unqualified()
        if a.signed != b.signed and a.rank != b.rank:
            return types.ULONG
        if a.signed != b.signed:
            return (b if a.signed else a).unqualified()
    return (a if a.rank > b.rank else b).unqualified()


def is_null(expr: Expr) -> bool:
    is_integer_or_void_pointer = isinstance(expr.type, Integer) or (
        isinstance(expr.type, Pointer) and isinstance(expr.type.target, Void)
    )
    return is_integer_or_void_pointer and isinstance(expr, Constant) and expr.value == 0


def can_convert(source: Type, target: Type) -> bool:
    if is_scalar(source) and is_scalar(target):
        return {type(source), type(target)} != {Pointer, Floating}
    return isinstance(source, Record) and compatible(source, target)


def assigned(unit: Unit, expr: Expr, type: Type) -> Expr:
    """Convert as assignment does. Old C mixed integers and all pointers, so that only warns."""
    if not can_convert(expr.type, type):
        raise IloccError(f"expected a value of type '{type}', not '{expr.type}'", expr.position)
    mixes = isinstance(type, Pointer) != isinstance(expr.type, Pointer)
    if isinstance(type, Pointer) and isinstance(expr.type, Pointer):
        mixes = not _point_alike(expr.type.target, type.target)
    if mixes and not is_null(expr) and not types.is_bool(type):
        unit.warn(f"'{expr.type}' becomes '{type}' without a cast", expr.position)
    return cast(expr, type.unqualified())


def _point_alike(a: Type, b: Type) -> bool:
    if isinstance(a, Integer) and isinstance(b, Integer):
        return a.size == b.size
    return isinstance(a, Void) or isinstance(b, Void) or compatible(a, b)


def scalar(expr: Expr) -> Expr:
    if not is_scalar(expr.type):
        raise IloccError(f"expected a number or a pointer, not '{expr.type}'", expr.position)
    return expr
