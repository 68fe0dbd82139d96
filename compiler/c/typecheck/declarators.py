"""The type that a declarator and its specifiers describe."""

from pycparser import c_ast

from compiler.c import types
from compiler.c.limits import MAX_NESTING, MAX_OBJECT_BYTES
from compiler.c.syntax.parser import Node
from compiler.c.tree import Constant, Variable
from compiler.c.typecheck import expressions, tags
from compiler.c.typecheck.scope import Unit
from compiler.c.types import Array, Integer, Pointer, Signature, Type, Void
from isa.errors import IloccError, Position

_SPELLINGS: dict[Type, str] = {
    types.VOID: "void",
    types.BOOL: "_Bool",
    types.CHAR: "char",
    types.SCHAR: "signed char",
    types.UCHAR: "unsigned char",
    types.SHORT: "short, short int, signed short, signed short int",
    types.USHORT: "unsigned short, unsigned short int",
    types.INT: "int, signed, signed int",
    types.UINT: "unsigned, unsigned int",
    types.LONG: "long, long int, signed long, signed long int",
    types.ULONG: "unsigned long, unsigned long int",
    types.LLONG: "long long, long long int, signed long long, signed long long int",
    types.ULLONG: "unsigned long long, unsigned long long int",
    types.FLOAT: "float",
    types.DOUBLE: "double",
    types.LONG_DOUBLE: "long double",
}
_BASIC_TYPES = {
    tuple(sorted(spelling.split())): type
    for type, spellings in _SPELLINGS.items()
    for spelling in spellings.split(",")
}


def declared_type(unit: Unit, node: Node) -> Type:
    match node:
        case c_ast.TypeDecl():
            return _qualified(declared_type(unit, node.type), node.quals)
        case c_ast.IdentifierType():
            return _named(unit, node)
        case c_ast.PtrDecl():
            return _qualified(Pointer(declared_type(unit, node.type)), node.quals)
        case c_ast.ArrayDecl():
            element = declared_type(unit, node.type)
            return array(element, _length(unit, node.dim), node.coord or node.type.coord)
        case c_ast.FuncDecl():
            return _signature(unit, node)
        case c_ast.TypeOf():
            return expressions.type_of(unit, node.expr)
    if node not in unit.specifiers:
        build = tags.enumeration if isinstance(node, c_ast.Enum) else tags.record
        unit.specifiers[node] = build(unit, node)
    return unit.specifiers[node]


def _qualified(type: Type, qualifiers: list[str] | None) -> Type:
    return type.qualified("const" in qualifiers, "volatile" in qualifiers) if qualifiers else type


def _named(unit: Unit, node: Node) -> Type:
    type = _BASIC_TYPES.get(tuple(sorted(node.names))) or unit.lookup(" ".join(node.names))
    if not isinstance(type, Type):
        raise IloccError(f"'{' '.join(node.names)[:100]}' is not a type", node.coord)
    return type


def _length(unit: Unit, node: Node | None) -> int | None:
    if node is None:
        return None
    is_star = isinstance(node, c_ast.ID) and node.name == "*"
    length = None if is_star else expressions.value(unit, node)
    if length and not isinstance(length.type, Integer):
        raise IloccError("the length of an array must be an integer", node.coord)
    if not isinstance(length, Constant):
        raise IloccError("variable-length arrays are not supported", node.coord)
    if length.value < 0:
        raise IloccError("the length of an array cannot be negative", node.coord)
    return int(length.value)


def array(element: Type, length: int | None, position: Position) -> Array:
    if not element.is_complete:
        raise IloccError(f"there can be no array of '{element}' here", position)
    if element.size % element.align:
        raise IloccError("these elements are aligned to more than their size", position)
    rank, innermost = 1, element
    while isinstance(innermost, Array):
        rank, innermost = rank + 1, innermost.element
    if rank > MAX_NESTING:
        raise IloccError(f"an array may have at most {MAX_NESTING:,} dimensions", position)
    type = types.array_of(element, length)
    if max(type.size, length or 0) > MAX_OBJECT_BYTES:
        raise IloccError("an array must be smaller than 2 GB", position)
    return type


def _signature(unit: Unit, node: Node) -> Signature:
    result = declared_type(unit, node.type)
    if isinstance(result, Array | Signature):
        raise IloccError("a function cannot return an array or a function", node.coord)
    if node.args is None or isinstance(node.args.params[0], c_ast.ID):
        return Signature(result, None)
    with unit.inner_scope(node.coord):
        params = parameters(unit, node.args.params)
    variadic = isinstance(node.args.params[-1], c_ast.EllipsisParam)
    return Signature(result, tuple([param.type.unqualified() for param in params]), variadic)


def parameters(unit: Unit, nodes: list[Node]) -> list[Variable]:
    """Declare each in the current scope."""
    params = []
    for node in nodes:
        if isinstance(node, c_ast.EllipsisParam):
            continue
        param = Variable(node.name or "unnamed", _parameter_type(unit, node.type), node.coord)
        if isinstance(param.type, Void):
            if len(nodes) > 1 or node.name:
                raise IloccError("a parameter cannot be void", node.coord)
            continue
        if node.name and unit.scope.names.setdefault(param.name, param) is not param:
            raise IloccError(f"two parameters are called '{param.name}'", node.coord)
        params.append(param)
    return params


def _parameter_type(unit: Unit, node: Node) -> Type:
    """An array is a pointer here, so its length may be anything: `int a[n]` needs no support."""
    if isinstance(node, c_ast.ArrayDecl):
        element = array(declared_type(unit, node.type), None, node.coord).element
        return _qualified(Pointer(element), node.dim_quals)
    type = declared_type(unit, node)
    if isinstance(type, Array):
        return Pointer(type.element)
    return Pointer(type) if isinstance(type, Signature) else type
