"""Calls. The arguments are, in order:

- the address for the result, if that is a struct;
- the parameters, a struct as the address of a copy that the caller makes;
- if the function is variadic, the address of the remaining arguments (see `isa.library`).

Old C calls functions that it has declared loosely or not at all. So a direct call follows the
signature of the *definition*, wherever that is, and converts what the caller believed.
"""

from compiler.c import tree, types
from compiler.c.lower import expressions, memory, scalars
from compiler.c.lower.builder import Builder, Value
from compiler.c.lower.memory import Location
from compiler.c.tree import Call, Expr, Variable
from compiler.c.types import Record, Signature, Type, Void
from isa.errors import IloccError
from isa.ir import Reg
from isa.opcodes import OPCODES


def call(b: Builder, expr: Call) -> Value:
    function = _direct_callee(expr.callee)
    signature = (function and b.symbols.signature(function)) or expr.signature
    params = signature.params
    if params is None:
        params = tuple(argument.type for argument in expr.arguments)
    wanted = [*params, *(types.promoted_argument(a.type) for a in expr.arguments[len(params) :])]
    target = () if function else expressions.value(b, expr.callee)
    # C leaves the order open. gcc goes from right to left, and some programs rely on it.
    values = [_argument(b, expr, index, wanted[index]) for index in reversed(range(len(wanted)))]
    values.reverse()
    arguments = [register for value in values[: len(params)] for register in value]
    if signature.variadic:
        arguments.append(_variadic_arguments(b, values[len(params) :], wanted[len(params) :]))
    result_type = signature.result
    _require_agreement(b, result_type, expr.type, "result")
    if isinstance(result_type, Record):
        home = memory.in_frame(result_type, b.local("result", result_type.size))
        arguments.insert(0, memory.address(b, home))
        result_type = types.VOID
    if function:
        result = b.call(b.symbols.symbol(function, b.position).name, arguments, result_type)
    else:
        b.add(OPCODES["icall"], (*target, *arguments), result := b.temporaries(result_type))
    if isinstance(expr.type, Record):
        return (memory.address(b, home),)
    if not result and not isinstance(expr.type, Void):
        return scalars.constant(b, 0, expr.type)
    return scalars.convert(b, result, result_type, expr.type)


def _direct_callee(callee: Expr) -> Variable | None:
    while isinstance(callee, tree.Address) and isinstance(callee.operand, tree.Dereference):
        callee = callee.operand.pointer  # (*f)(x)
    if isinstance(callee, tree.Address) and isinstance(callee.operand, tree.Name):
        variable = callee.operand.variable
        return variable if isinstance(variable.type, Signature) else None
    return None


def _argument(b: Builder, expr: Call, index: int, wanted: Type) -> Value:
    if index >= len(expr.arguments):
        _require_agreement(b, types.INT, wanted, "arguments")
        return scalars.constant(b, 0, wanted)
    argument = expr.arguments[index]
    _require_agreement(b, argument.type, wanted, "arguments")
    if not isinstance(wanted, Record):
        return scalars.convert(b, expressions.value(b, argument), argument.type, wanted)
    copy = memory.in_frame(wanted.unqualified(), b.local("argument", wanted.size))
    memory.copy(b, copy, expressions.location(b, argument))
    return (memory.address(b, copy),)


def _require_agreement(b: Builder, given: Type, wanted: Type, role: str) -> None:
    """Scalars convert. Structs from two files are taken to be the same if their sizes are."""
    given_size, wanted_size = (t.size if isinstance(t, Record) else None for t in (given, wanted))
    if given_size != wanted_size and not isinstance(wanted, Void):
        raise IloccError(f"this call and the definition disagree about the {role}", b.position)


def _variadic_arguments(b: Builder, values: list[Value], passed: list[Type]) -> Reg:
    """All calls in a function share one area: it is filled only when no other call can come."""
    if not values:
        return b.constant(0)
    end = 0
    for value, type in zip(values, passed, strict=True):
        size, alignment = types.variadic_slot(type)
        offset = types.round_up(end, alignment)
        end = offset + size
        area = memory.in_frame(types.VOID, b.shared_local("variadic", end))
        slot = area.part(type.unqualified().aligned(alignment), offset)
        if isinstance(type, Record):
            memory.copy(b, slot, Location(type, value[0]))
        else:
            memory.store(b, slot, value)
    return memory.address(b, area)
