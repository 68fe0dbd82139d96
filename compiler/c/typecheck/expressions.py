"""Gives each expression of the syntax tree its type."""

from collections.abc import Callable

from pycparser import c_ast

from compiler.c import tree, types
from compiler.c.syntax.parser import LabelAddress, Node, Range
from compiler.c.tree import Constant, Expr, Variable
from compiler.c.typecheck import calls, declarations, declarators, literals, operators, statements
from compiler.c.typecheck.compatibility import compatible
from compiler.c.typecheck.conversions import can_convert, cast, promoted, scalar, value_of
from compiler.c.typecheck.scope import Unit
from compiler.c.types import Array, Integer, Pointer, Record, Type, Void
from isa.errors import IloccError, suggestion

_FUNCTION_NAMES = ("__func__", "__FUNCTION__", "__PRETTY_FUNCTION__")


def check(unit: Unit, node: Node) -> Expr:
    """The expression as it stands: an array is still an array."""
    return _RULES[type(node)](unit, node)


def value(unit: Unit, node: Node) -> Expr:
    return value_of(_RULES[type(node)](unit, node))


def condition(unit: Unit, node: Node) -> Expr:
    return scalar(value(unit, node))


def integer_constant(unit: Unit, node: Node) -> int:
    expr = value(unit, node)
    if not isinstance(expr, Constant) or not isinstance(expr.type, Integer):
        raise IloccError("expected an integer constant", node.coord)
    return int(expr.value)


def integer_range(unit: Unit, node: Node) -> tuple[int, int]:
    """The ends of `first ... last`, or a constant twice."""
    if isinstance(node, Range):
        return integer_constant(unit, node.left), integer_constant(unit, node.right)
    only = integer_constant(unit, node)
    return only, only


def _constant(unit: Unit, node: Node) -> Expr:
    if node.type == "string":
        return literals.string(unit, node.value, node.coord)
    return (literals.number if node.type == "number" else literals.character)(
        node.value, node.coord
    )


def _name(unit: Unit, node: Node) -> Expr:
    meaning = unit.lookup(node.name) or unit.prototype(node.name)
    if isinstance(meaning, Variable):
        return tree.Name(meaning.type, node.coord, meaning)
    if isinstance(meaning, Constant):
        return Constant(meaning.type, node.coord, meaning.value)
    if node.name in _FUNCTION_NAMES and unit.function:
        return literals.string(unit, [f'"{unit.function.name}"'], node.coord)
    hint = suggestion(node.name, unit.visible_names())
    raise IloccError(f"'{node.name[:100]}' is not declared{hint}", node.coord)


def _unary(unit: Unit, node: Node) -> Expr:
    match node.op:
        case "sizeof" | "_Alignof":
            return _measure(unit, node)
        case "&":
            return operators.address(check(unit, node.expr), node.coord)
        case "*":
            return operators.dereference(value(unit, node.expr), node.coord)
        case "++" | "--" | "p++" | "p--":
            one = Constant(types.INT, node.coord, 1)
            target = check(unit, node.expr)
            return operators.modify(unit, node.op[-1], target, one, yields_old=node.op[0] == "p")
    return operators.unary(node.op, value(unit, node.expr), node.coord)


def type_of(unit: Unit, node: Node) -> Type:
    """The type that a type name names, or that an expression has."""
    if isinstance(node, c_ast.Typename):
        return declarators.declared_type(unit, node.type)
    expr = check(unit, node)
    if isinstance(expr, tree.Field) and expr.bits:
        raise IloccError("a bit-field has no size or type of its own", node.coord)
    return expr.type


def _measure(unit: Unit, node: Node) -> Expr:
    type = type_of(unit, node.expr)
    if isinstance(type, Record | Array) and not type.is_complete:
        raise IloccError(f"the size of '{type}' is not known here", node.coord)
    return Constant(types.UINT, node.coord, type.size if node.op == "sizeof" else type.align)


def _binary(unit: Unit, node: Node) -> Expr:
    return operators.binary(node.op, value(unit, node.left), value(unit, node.right))


def _range(unit: Unit, node: Node) -> Expr:
    raise IloccError("a range belongs in a case or an initialiser", node.coord)


def _assignment(unit: Unit, node: Node) -> Expr:
    target, operand = check(unit, node.lvalue), value(unit, node.rvalue)
    if node.op == "=":
        return operators.assign(unit, target, operand)
    return operators.modify(unit, node.op[:-1], target, operand)


def _conditional(unit: Unit, node: Node) -> Expr:
    first = promoted(condition(unit, node.cond))
    if node.iftrue is not None:
        return operators.conditional(first, value(unit, node.iftrue), value(unit, node.iffalse))
    if isinstance(first, Constant):
        return operators.conditional(first, first, value(unit, node.iffalse))
    held = tree.Held(first.type, first.position)
    result = operators.conditional(held, held, value(unit, node.iffalse))
    return tree.Let(result.type, node.coord, held, first, result)


def _comma(unit: Unit, node: Node) -> Expr:
    *earlier, result = [value(unit, operand) for operand in node.exprs]
    for first in reversed(earlier):
        result = tree.Let(result.type, first.position, None, first, result)
    return result


def _cast(unit: Unit, node: Node) -> Expr:
    type, operand = type_of(unit, node.to_type), value(unit, node.expr)
    if not isinstance(type, Void) and not can_convert(operand.type, type):
        if isinstance(type, Record) and type.is_union:
            raise IloccError("a cast to a union is not supported", node.coord)
        raise IloccError(f"'{operand.type}' cannot be cast to '{type}'", node.coord)
    result = operators.as_result(cast(operand, type.unqualified()))
    result.position = node.coord
    return result


def _element(unit: Unit, node: Node) -> Expr:
    array, subscript = value(unit, node.name), value(unit, node.subscript)
    if not isinstance(array.type, Pointer) and not isinstance(subscript.type, Pointer):
        raise IloccError(f"expected an array or a pointer, not '{array.type}'", node.coord)
    if not isinstance(array.type, Integer) and not isinstance(subscript.type, Integer):
        message = f"a subscript must be an integer, not '{subscript.type}'"
        raise IloccError(message, subscript.position)
    return operators.dereference(operators.binary("+", array, subscript), node.coord)


def _member(unit: Unit, node: Node) -> Expr:
    record = check(unit, node.name)
    if node.type == "->":
        if isinstance(record.type, Record):
            raise IloccError(f"'{record.type}' is no pointer; did you mean '.'?", node.field.coord)
        record = operators.dereference(value_of(record), node.coord)
    return operators.member(record, node.field.name, node.field.coord)


def _generic(unit: Unit, node: Node) -> Expr:
    subject = value(unit, node.expr).type
    for association in sorted(node.associations, key=lambda each: each.type is None):
        if association.type is None:
            return check(unit, association.expr)
        type = type_of(unit, association.type)
        if compatible(type, subject) and not type.const and not type.volatile:
            return check(unit, association.expr)
    raise IloccError(f"this _Generic has no case for '{subject}'", node.coord)


_RULES: dict[type, Callable[[Unit, Node], Expr]] = {
    c_ast.Constant: _constant,
    c_ast.ID: _name,
    c_ast.UnaryOp: _unary,
    c_ast.BinaryOp: _binary,
    Range: _range,
    c_ast.Assignment: _assignment,
    c_ast.TernaryOp: _conditional,
    c_ast.ExprList: _comma,
    c_ast.Cast: _cast,
    c_ast.ArrayRef: _element,
    c_ast.StructRef: _member,
    c_ast.GenericSelection: _generic,
    # These modules may still be half imported.
    c_ast.FuncCall: lambda unit, node: calls.call(unit, node),
    c_ast.CompoundLiteral: lambda unit, node: declarations.compound_literal(unit, node),
    c_ast.Compound: lambda unit, node: statements.statement_expression(unit, node),
    LabelAddress: lambda unit, node: statements.label_address(unit, node),
}
