"""The typing rule of each operator. Operands have been through `value_of`, unless assigned to."""

from compiler.c import tree, types
from compiler.c.tree import Constant, Expr, Held
from compiler.c.typecheck import folding
from compiler.c.typecheck.compatibility import compatible
from compiler.c.typecheck.conversions import (
    address_of,
    assigned,
    cast,
    common_type,
    is_null,
    promoted,
    scalar,
    wrapped,
)
from compiler.c.typecheck.scope import Unit
from compiler.c.types import INT, Arithmetic, Array, Integer, Pointer, Record, Signature, Type, Void
from isa.errors import IloccError, Position, suggestion


def binary(symbol: str, left: Expr, right: Expr) -> Expr:
    if symbol in ("&&", "||"):
        return _logical(symbol, scalar(left), scalar(right))
    if isinstance(left.type, Pointer) or isinstance(right.type, Pointer):
        return _with_pointer(symbol, left, right)
    wanted = Arithmetic if symbol in "+-*/" or symbol in folding.RELATIONS else Integer
    if not isinstance(left.type, wanted) or not isinstance(right.type, wanted):
        raise _bad_operands(symbol, left, right)
    left, right = promoted(left), promoted(right)
    if symbol in ("<<", ">>"):
        return _arithmetic(symbol, left, cast(right, INT))
    type = common_type(left.type, right.type)
    build = _compare if symbol in folding.RELATIONS else _arithmetic
    return build(symbol, cast(left, type), cast(right, type))


def _bad_operands(symbol: str, left: Expr, right: Expr) -> IloccError:
    return IloccError(f"'{symbol}' cannot combine '{left.type}' and '{right.type}'", left.position)


def _arithmetic(symbol: str, left: Expr, right: Expr) -> Expr:
    type = left.type.unqualified()
    if isinstance(left, Constant) and isinstance(right, Constant):
        value = folding.computed(symbol, left.value, right.value, type)
        if value is not None:
            return Constant(type, left.position, value)
    return wrapped(tree.Binary(type, left.position, symbol, left, right))


def _compare(symbol: str, left: Expr, right: Expr) -> Expr:
    if isinstance(left, Constant) and isinstance(right, Constant):
        return Constant(INT, left.position, int(folding.RELATIONS[symbol](left.value, right.value)))
    return tree.Compare(INT, left.position, symbol, left, right)


def _logical(symbol: str, left: Expr, right: Expr) -> Expr:
    if isinstance(left, Constant):
        if bool(left.value) == (symbol == "||"):
            return Constant(INT, left.position, int(symbol == "||"))
        if isinstance(right, Constant):
            return Constant(INT, left.position, int(bool(right.value)))
    return tree.Logical(INT, left.position, symbol, left, right)


def _with_pointer(symbol: str, left: Expr, right: Expr) -> Expr:
    match symbol, left.type, right.type:
        case "+", Pointer(), Integer():
            return _index(left, cast(right, INT))
        case "+", Integer(), Pointer():
            return _index(right, cast(left, INT))
        case "-", Pointer(), Integer():
            return _index(left, unary("-", cast(right, INT), right.position))
        case "-", Pointer(), Pointer():
            distance = _arithmetic("-", cast(left, INT), cast(right, INT))
            stride = _stride(left)
            if stride & (stride - 1):
                return _arithmetic("/", distance, Constant(INT, left.position, stride))
            shift = Constant(INT, left.position, stride.bit_length() - 1)  # the division is exact
            return _arithmetic(">>", distance, shift) if stride > 1 else distance
        case _, Pointer() | Integer(), Pointer() | Integer() if symbol in folding.RELATIONS:
            return _compare(symbol, cast(left, types.UINT), cast(right, types.UINT))
    raise _bad_operands(symbol, left, right)


def _stride(pointer: Expr) -> int:
    assert isinstance(pointer.type, Pointer)
    target = pointer.type.target
    if isinstance(target, Record | Array) and not target.is_complete:
        raise IloccError(f"the size of '{target}' is not known here", pointer.position)
    return target.size


def _index(base: Expr, subscript: Expr) -> Expr:
    type, stride = base.type.unqualified(), _stride(base)
    if isinstance(base, Constant) and isinstance(subscript, Constant):
        address = folding.converted(base.value + subscript.value * stride, type)
        return Constant(type, base.position, address)
    return tree.Index(type, base.position, base, subscript, stride)


def unary(symbol: str, operand: Expr, position: Position) -> Expr:
    if symbol == "!":
        if isinstance(operand := scalar(operand), Constant):
            return Constant(INT, position, int(not operand.value))
        return tree.Not(INT, position, operand)
    if not isinstance(operand.type, Integer if symbol == "~" else Arithmetic):
        raise IloccError(f"'{symbol}' cannot apply to '{operand.type}'", position)
    operand = promoted(operand)
    type = operand.type.unqualified()
    if symbol == "+":
        return as_result(operand)
    if symbol == "~":
        return _arithmetic("^", operand, cast(Constant(INT, position, -1), type))
    if isinstance(operand, Constant):
        return Constant(type, position, folding.converted(-operand.value, type))
    return wrapped(tree.Negate(type, position, operand))


def as_result(expr: Expr) -> Expr:
    """The same value, but no longer something that can be assigned to."""
    if isinstance(expr, Constant):
        return expr
    return tree.Cast(expr.type.unqualified(), expr.position, expr)


def conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    then, otherwise = promoted(then), promoted(otherwise)
    type = _either_type(then, otherwise)
    then, otherwise = cast(then, type), cast(otherwise, type)
    if isinstance(condition := scalar(condition), Constant):
        return as_result(then if condition.value else otherwise)
    return tree.Conditional(type, condition.position, condition, then, otherwise)


def _either_type(a: Expr, b: Expr) -> Type:
    match a.type, b.type:
        case Arithmetic(), Arithmetic():
            return common_type(a.type, b.type)
        case (Void(), _) | (_, Void()):
            return types.VOID
        case Pointer(first), Pointer(second) if not is_null(a) and not is_null(b):
            target = first if compatible(first, second) else types.VOID
            return Pointer(
                target.qualified(first.const or second.const, first.volatile or second.volatile)
            )
        case Pointer(), Pointer() | Integer() if not is_null(a) or isinstance(b.type, Integer):
            return a.type.unqualified()
        case Pointer() | Integer(), Pointer():
            return b.type.unqualified()
        case Record(), Record() if compatible(a.type, b.type):
            return a.type.unqualified().aligned(min(a.type.align, b.type.align))
    raise _bad_operands("?:", a, b)


def dereference(pointer: Expr, position: Position) -> Expr:
    if not isinstance(pointer.type, Pointer):
        raise IloccError(f"expected a pointer, not '{pointer.type}'", position)
    return tree.Dereference(pointer.type.target, position, pointer)


def member(record: Expr, name: str, position: Position) -> Expr:
    if not isinstance(record.type, Record):
        hint = "; did you mean '->'?" if isinstance(record.type, Pointer) else ""
        raise IloccError(f"'{record.type}' has no members{hint}", position)
    paths = record.type.layout.paths
    if not record.type.is_complete:
        raise IloccError(f"'{record.type}' is not defined here", position)
    if name not in paths:
        raise IloccError(
            f"'{record.type}' has no member '{name}'{suggestion(name, paths)}", position
        )
    for index in paths[name]:
        assert isinstance(record.type, Record)
        found = record.type.members[index]
        part = part_of(tree.Part(record.type, 0), found.type, found.offset, found.bits)
        record = tree.Field(part.type, record.position, record, part.offset, part.bits)
    return record


def part_of(whole: tree.Part, type: Type, offset: int, bits: types.Bits | None = None) -> tree.Part:
    """A member or an element has the qualifiers of the whole, and is no better aligned."""
    alignment = whole.type.align
    type = type.qualified(whole.type.const, whole.type.volatile)
    if bits:
        bits = bits._replace(unit=bits.unit.aligned(min(bits.unit.align, alignment)))
    return tree.Part(type.aligned(min(type.align, alignment)), whole.offset + offset, bits)


def is_lvalue(expr: Expr) -> bool:
    while isinstance(expr, tree.Field):
        expr = expr.record
    return isinstance(expr, tree.Name | tree.Dereference | tree.Initialized)


def address(operand: Expr, position: Position) -> Expr:
    if not is_lvalue(operand):
        raise IloccError("only a variable, an element or a member has an address", position)
    if isinstance(operand, tree.Field) and operand.bits:
        raise IloccError("a bit-field has no address", position)
    return address_of(operand, operand.type)


def _require_assignable(target: Expr) -> None:
    if isinstance(target.type, Array):
        raise IloccError("an array cannot be assigned to; copy its elements", target.position)
    if not is_lvalue(target) or isinstance(target.type, Signature | Void):
        raise IloccError("only a variable, an element or a member can be changed", target.position)
    if target.type.const:
        raise IloccError("this is const, and cannot be changed", target.position)


def assign(unit: Unit, target: Expr, value: Expr) -> Expr:
    _require_assignable(target)
    value = assigned(unit, value, target.type)
    return tree.Assign(target.type.unqualified(), target.position, target, value)


def modify(unit: Unit, symbol: str, target: Expr, operand: Expr, yields_old: bool = False) -> Expr:
    """`target += operand`. The operand comes first: a call in it may change the target."""
    _require_assignable(target)
    type, position = target.type.unqualified(), target.position
    operand = promoted(operand)
    held = Held(operand.type, operand.position)
    old = Held(type, position)
    is_constant = isinstance(operand, Constant)
    value = binary(symbol, cast(old, promoted(target).type), operand if is_constant else held)
    result = tree.Assign(type, position, target, assigned(unit, value, type), old, yields_old)
    return result if is_constant else tree.Let(type, position, held, operand, result)
