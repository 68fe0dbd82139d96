"""A translation unit, and the definitions of its functions."""

from pycparser import c_ast

from compiler.c import tree, types
from compiler.c.syntax.parser import Node
from compiler.c.tree import Variable
from compiler.c.typecheck import declarations, declarators, statements
from compiler.c.typecheck.compatibility import compatible
from compiler.c.typecheck.scope import FunctionContext, Unit
from compiler.c.types import Array, Signature, Void
from isa.errors import IloccError, suggestion


def check_unit(unit: Unit, nodes: list[Node]) -> None:
    """Afterwards `unit.linked` holds the unit's functions and global variables."""
    unit.defined_functions = {node.decl.name for node in nodes if isinstance(node, c_ast.FuncDef)}
    for node in nodes:
        if isinstance(node, c_ast.FuncDef):
            _define(unit, node)
        else:
            declarations.declare(unit, node)
    for variable in unit.linked.values():
        if variable.defined and not variable.body and not variable.type.is_complete:
            if not isinstance(variable.type, Array):
                raise IloccError(f"the size of '{variable.name}' is not known", variable.position)
            variable.type = types.array_of(variable.type.element, 1)  # C99, section 6.9.2


def _define(unit: Unit, node: Node) -> None:
    declared = declarators.declared_type(unit, node.decl.type)
    assert isinstance(declared, Signature)
    function = declarations.link(unit, node.decl, declared)
    if function.defined:
        raise IloccError(f"'{function.name}' is defined twice", node.coord)
    function.defined, function.position = True, node.coord
    with unit.inner_scope(node.coord):
        signature, params = _parameters(unit, node, declared, function)
        for type in (signature.result, *(param.type for param in params)):
            if not type.is_complete and not isinstance(type, Void):
                raise IloccError(f"'{type}' is not defined here", node.coord)
        unit.function = context = FunctionContext(function.name, signature)
        body = statements.sequence(unit, node.body.block_items or [], node.body.coord)
        unit.function = None
    for name, label in context.labels.items():
        if name not in context.placed:
            hint = suggestion(name, context.placed)
            raise IloccError(f"there is no label '{name}'{hint}", label.position)
    function.body = tree.Body(signature, params, body)


def _parameters(
    unit: Unit, node: Node, declared: Signature, function: Variable
) -> tuple[Signature, list[Variable]]:
    listed = node.decl.type.args.params if node.decl.type.args else []
    if declared.params is not None:
        if node.param_decls:
            raise IloccError("expected ';' or '{' after the parameters", node.coord)
        return declared, declarators.parameters(unit, listed)
    params = _old_style_parameters(unit, listed, node.param_decls or [])
    prototype = function.type
    if isinstance(prototype, Signature) and prototype.params is not None:
        if len(params) != len(prototype.params) or not all(
            compatible(type, param.type) or compatible(type, types.promoted_argument(param.type))
            for type, param in zip(prototype.params, params, strict=True)
        ):
            raise IloccError(f"'{function.name}' was declared with other parameters", node.coord)
        return prototype, params
    arriving = tuple(types.promoted_argument(param.type) for param in params)
    return Signature(declared.result, arriving), params


def _old_style_parameters(unit: Unit, names: list[Node], nodes: list[Node]) -> list[Variable]:
    """`f(a, b) char *b; { ... }`: a parameter that is not declared is an `int`."""
    listed = {name.name for name in names}
    for node in nodes:
        if not isinstance(node, c_ast.Decl) or node.name not in listed or node.init:
            raise IloccError("expected a declaration of a parameter; is a ';' missing?", node.coord)
    declared = {param.name: param for param in declarators.parameters(unit, nodes)}
    params = []
    for name in names:
        params.append(declared.pop(name.name, Variable(name.name, types.INT, name.coord)))
        declarations.bind(unit, name.name, params[-1], name.coord)
    return params
