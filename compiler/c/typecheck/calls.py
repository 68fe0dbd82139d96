"""Calls, and the built-in operations that are written like calls."""

from collections.abc import Callable

from pycparser import c_ast

from compiler.c import tree, types
from compiler.c.syntax.parser import Node
from compiler.c.tree import Constant, Expr
from compiler.c.typecheck import declarations, expressions, operators
from compiler.c.typecheck.conversions import assigned, cast, promoted_argument, value_of
from compiler.c.typecheck.formats import check_format
from compiler.c.typecheck.scope import Unit
from compiler.c.types import INT, UINT, Pointer, Record, Signature, Void
from isa.errors import IloccError, Position

_UNSUPPORTED = ("alloca", "setjmp", "_setjmp", "sigsetjmp", "longjmp", "siglongjmp", "signal")


def call(unit: Unit, node: Node) -> Expr:
    nodes = node.args.exprs if node.args else []
    name = node.name.name if isinstance(node.name, c_ast.ID) else None
    if name in _INTRINSICS:
        count, build = _INTRINSICS[name]
        _require_count(f"'{name}'", count, False, len(nodes), node.coord)
        return build(unit, nodes, node.coord)
    if name and unit.lookup(name) is None:
        callee = value_of(_undeclared(unit, name, len(nodes), node.coord))
    else:
        callee = expressions.value(unit, node.name)
    if not isinstance(callee.type, Pointer) or not isinstance(callee.type.target, Signature):
        raise IloccError(f"expected a function, not '{callee.type}'", node.coord)
    signature = callee.type.target
    if signature.params is not None:
        called = f"'{name}'" if name else "this function"
        _require_count(called, len(signature.params), signature.variadic, len(nodes), node.coord)
    if isinstance(signature.result, Record) and not signature.result.is_complete:
        raise IloccError(f"'{signature.result}' is not defined here", node.coord)
    params = signature.params or ()
    arguments = []
    for index, argument in enumerate([expressions.value(unit, each) for each in nodes]):
        if index < len(params):
            arguments.append(assigned(unit, argument, params[index]))
        elif isinstance(argument.type, Void):
            raise IloccError("this argument has no value", argument.position)
        else:
            arguments.append(promoted_argument(argument))
    result = tree.Call(signature.result.unqualified(), node.coord, callee, signature, arguments)
    check_format(unit, name or "", result)
    return result


def _require_count(called: str, wanted: int, or_more: bool, given: int, position: Position) -> None:
    if given < wanted or (given > wanted and not or_more):
        count = f"{'at least ' * or_more}{wanted} argument{'s' * (wanted != 1)}"
        raise IloccError(f"{called} takes {count}, not {given}", position)


def _undeclared(unit: Unit, name: str, arguments: int, position: Position) -> Expr:
    """A library function, or else what old C assumes: a function that returns `int`."""
    plain = name.removeprefix("__builtin_")
    function = unit.prototype(plain) or unit.prototype(name)
    if function and name in unit.defined_functions:
        assert isinstance(function.type, Signature)
        if len(function.type.params or ()) != arguments and not function.type.variadic:
            function = None  # the user's own, further down, and something else than the library's
    if function is None:
        if plain in _UNSUPPORTED or plain != name:
            raise IloccError(f"'{name[:100]}' is not supported", position)
        function = declarations.implicit_function(unit, name, position)
    return tree.Name(function.type, position, function)


def _variadic_arguments(unit: Unit, nodes: list[Node], position: Position) -> Expr:
    if unit.function is None or not unit.function.signature.variadic:
        raise IloccError("va_start needs a function whose parameters end in '...'", position)
    return tree.VariadicArguments(types.CHAR_POINTER, position)


def _next_argument(unit: Unit, nodes: list[Node], position: Position) -> Expr:
    """`va_arg`: move the `va_list`, a `char *`, past the argument, and read what it passed."""
    cursor, type = expressions.check(unit, nodes[0]), expressions.type_of(unit, nodes[1])
    if not isinstance(cursor.type, Pointer) or not operators.is_lvalue(cursor):
        raise IloccError("expected a va_list", cursor.position)
    if not type.is_complete or isinstance(type, types.Array):
        raise IloccError(f"no argument has the type '{type}'", position)
    passed = types.promoted_argument(type)
    size, alignment = types.variadic_slot(passed)

    def apply(symbol: str, left: Expr, right: int) -> Expr:
        return operators.binary(symbol, left, Constant(INT, position, right))

    old = tree.Held(UINT, position)
    start = apply("&", apply("+", old, 7), -8) if alignment == 8 else old
    end = tree.Assign(UINT, position, cursor, apply("+", start, size), old)
    pointer = cast(apply("-", end, size), Pointer(passed.aligned(min(passed.align, alignment))))
    return operators.as_result(cast(operators.dereference(pointer, position), type))


def _offset_of(unit: Unit, nodes: list[Node], position: Position) -> Expr:
    null = Constant(Pointer(expressions.type_of(unit, nodes[0])), position, 0)

    def designated(node: Node) -> Expr:
        if isinstance(node, c_ast.ID):
            return operators.member(operators.dereference(null, position), node.name, node.coord)
        whole = designated(node.name)
        if isinstance(node, c_ast.StructRef):
            return operators.member(whole, node.field.name, node.field.coord)
        element = operators.binary("+", value_of(whole), expressions.value(unit, node.subscript))
        return operators.dereference(element, position)

    return cast(operators.address(designated(nodes[1]), position), UINT)


def _expect(unit: Unit, nodes: list[Node], position: Position) -> Expr:
    result, expected = [expressions.condition(unit, node) for node in nodes]
    result = operators.as_result(assigned(unit, result, types.LONG))
    if isinstance(expected, Constant):
        return result
    return tree.Let(result.type, position, None, expected, result)


def _is_constant(unit: Unit, nodes: list[Node], position: Position) -> Expr:
    return Constant(INT, position, int(isinstance(expressions.value(unit, nodes[0]), Constant)))


_INTRINSICS: dict[str, tuple[int, Callable[[Unit, list[Node], Position], Expr]]] = {
    "__builtin_va_arguments": (0, _variadic_arguments),
    "__builtin_va_arg": (2, _next_argument),
    "__builtin_offsetof": (2, _offset_of),
    "__builtin_expect": (2, _expect),
    "__builtin_constant_p": (1, _is_constant),
}
