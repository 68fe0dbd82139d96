"""Flattens an initialiser, with its braces and designators, to a list of stores (C99, 6.7.8).

A *path* leads from the object that the braces belong to, down to the part that is next to be
initialised. A designator lays a new path. An expression that does not suit an aggregate lengthens
the path, and an aggregate that is full shortens it.
"""

from dataclasses import dataclass

from pycparser import c_ast

from compiler.c.limits import MAX_RANGE_ELEMENTS
from compiler.c.syntax.parser import Node
from compiler.c.tree import Constant, Expr, Held, Let, Name, Part, Stores
from compiler.c.typecheck import declarators, expressions, images
from compiler.c.typecheck.compatibility import compatible
from compiler.c.typecheck.conversions import assigned, value_of
from compiler.c.typecheck.operators import part_of
from compiler.c.typecheck.scope import Unit
from compiler.c.types import Array, Integer, Layout, Record, Type, array_of, is_scalar
from isa.errors import IloccError, Position, suggestion


def flatten(unit: Unit, type: Type, node: Node) -> tuple[Type, Stores]:
    """The stores; and the type, in which an array of unknown length now has one."""
    if not type.is_complete and not isinstance(type, Array):
        raise IloccError(f"the size of '{type}' is not known here", node.coord)
    flattener = _Flattener(unit)
    whole = Part(type, 0)
    if isinstance(node, c_ast.InitList):
        length = flattener.braces(whole, node)
    else:
        length = flattener.store(whole, expressions.check(unit, node))
    if isinstance(type, Array) and type.length is None:
        type = declarators.array(type.element, length, node.coord).aligned(type.align)
    return type, flattener.stores


@dataclass
class _Step:
    whole: Part
    index: int = 0

    @property
    def is_full(self) -> bool:
        type = self.whole.type
        if isinstance(type, Array):
            return type.length is not None and self.index >= type.length
        return self.index >= (len(type.members) if isinstance(type, Record) else 1)

    @property
    def part(self) -> Part:
        type = self.whole.type
        if isinstance(type, Array):
            return part_of(self.whole, type.element, self.index * type.element.size)
        if isinstance(type, Record):
            member = type.members[self.index]
            return part_of(self.whole, member.type, member.offset, member.bits)
        return self.whole  # a scalar in braces

    def advance(self) -> None:
        type = self.whole.type
        self.index += len(type.members) if isinstance(type, Record) and type.is_union else 1


class _Flattener:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.stores: Stores = []
        self.end = 0  # nothing has been stored from this offset on
        self.chosen: dict[tuple[Layout, int], int] = {}  # the member of each union

    def braces(self, whole: Part, node: Node) -> int:
        """Give the number of elements that were initialised."""
        self._clear(whole)
        if len(node.exprs) == 1 and _is_string(node.exprs[0]):
            string = expressions.check(self.unit, node.exprs[0])
            if _is_text_for(whole.type, string):
                return self.store(whole, string)
        path, length = [_Step(whole)], 0
        for item in node.exprs:
            if isinstance(item, c_ast.NamedInitializer):
                path = [_Step(whole)]
                self._designated(path, item.name, item.expr)
            else:
                self._next(path, item)
            length = max(length, path[0].index + (len(path) > 1))
        return length

    def _designated(self, path: list[_Step], designators: list[Node], node: Node) -> None:
        designator, *rest = designators
        first, last = self._follow(path, designator)
        array, depth, start = path[-1], len(path), len(self.stores)
        array.index = first
        stride = array.part.type.size
        if rest:
            self._descend(path)
            self._designated(path, rest, node)
        else:
            self._next(path, node)
        if first < last:
            self._repeat(start, last - first, stride, designator.coord)
            array.index += last - first
            for step in path[depth:]:
                step.whole = _moved(step.whole, (last - first) * stride)

    def _follow(self, path: list[_Step], designator: Node) -> tuple[int, int]:
        """The first and last index that it names. The path goes through anonymous members."""
        type = path[-1].whole.type
        if isinstance(designator, c_ast.ID):
            paths = type.layout.paths if isinstance(type, Record) else {}
            if designator.name not in paths:
                hint = suggestion(designator.name, paths)
                message = f"'{type}' has no member '{designator.name}'{hint}"
                raise IloccError(message, designator.coord)
            *outer, index = paths[designator.name]
            for anonymous in outer:
                path[-1].index = anonymous
                self._descend(path)
            return index, index
        first, last = expressions.integer_range(self.unit, designator.expr)
        if not isinstance(type, Array):
            raise IloccError(f"'{type}' has no elements", designator.coord)
        if not 0 <= first <= last < (1 << 31 if type.length is None else type.length):
            raise IloccError("this element is outside the array", designator.coord)
        return first, last

    def _repeat(self, start: int, times: int, stride: int, position: Position) -> None:
        """Make the stores from `start` on for the rest of a range. Each value is computed once."""
        repeated: Stores = []
        for index, (part, value) in enumerate(self.stores[start:], start):
            if value and not isinstance(value, Constant | Name) and not images.address(value):
                held = Held(value.type, value.position)
                self.stores[index] = part, Let(value.type, value.position, held, value, held)
                value = held
            repeated.append((part, value))
        self.unit.range_elements += times * max(len(repeated), 1)
        if self.unit.range_elements > MAX_RANGE_ELEMENTS:
            message = f"ranges may initialise at most {MAX_RANGE_ELEMENTS:,} elements"
            raise IloccError(message, position)
        for count in range(1, times + 1):
            self.stores += [(_moved(part, count * stride), value) for part, value in repeated]
        self.end += times * stride

    def _next(self, path: list[_Step], node: Node) -> None:
        expr = None if isinstance(node, c_ast.InitList) else expressions.check(self.unit, node)
        while True:
            while path[-1].is_full:
                if len(path) == 1:
                    self.unit.warn("there are more initialisers than elements", node.coord)
                    return
                path.pop()
                path[-1].advance()
            part = path[-1].part
            if expr is None or _suits(part.type, expr):
                break
            if part.type.is_complete and part.type.size == 0:
                self.unit.warn("there are more initialisers than elements", node.coord)
                path[-1].advance()
                return
            self._descend(path)
        self._choose(path[-1])
        if expr is None:
            self.braces(part, node)
        else:
            self.store(part, expr)
        path[-1].advance()

    def _descend(self, path: list[_Step]) -> None:
        self._choose(path[-1])
        path.append(_Step(path[-1].part))

    def _choose(self, step: _Step) -> None:
        """To initialise another member of a union is to forget the earlier one."""
        type = step.whole.type
        if isinstance(type, Record) and type.is_union:
            key = type.layout, step.whole.offset
            if self.chosen.get(key, step.index) != step.index:
                self._clear(step.whole)
            self.chosen[key] = step.index

    def _clear(self, part: Part) -> None:
        if part.offset < self.end:
            self.stores.append((part, None))

    def store(self, part: Part, expr: Expr) -> int:
        """Give the number of elements, if it is a string that fills an array."""
        length = 0
        if isinstance(part.type, Array):
            if not _is_text_for(part.type, expr):
                raise IloccError("an array needs an initialiser in braces", expr.position)
            assert isinstance(expr.type, Array) and expr.type.length is not None
            room = expr.type.length if part.type.length is None else part.type.length
            if room < expr.type.length - 1:
                self.unit.warn("this string is longer than the array", expr.position)
            self._clear(part)
            length = min(room, expr.type.length)
            part = part._replace(type=array_of(part.type.element, length).aligned(part.type.align))
        else:
            expr = assigned(self.unit, value_of(expr), part.type)
        self.stores.append((part, expr))
        self.end = max(self.end, part.offset + part.type.size)
        return length


def _moved(part: Part, distance: int) -> Part:
    return part._replace(offset=part.offset + distance)


def _is_string(node: Node) -> bool:
    return isinstance(node, c_ast.Constant) and node.type == "string"


def _is_text_for(type: Type, expr: Expr) -> bool:
    """Whether `expr` is a string literal, and `type` an array that it can fill."""
    return (
        isinstance(expr, Name)
        and expr.variable.literal
        and isinstance(expr.type, Array)
        and isinstance(type, Array)
        and isinstance(type.element, Integer)
        and type.element.size == expr.type.element.size
    )


def _suits(type: Type, expr: Expr) -> bool:
    if isinstance(type, Record):
        return compatible(type, expr.type)
    return is_scalar(type) or _is_text_for(type, expr)
