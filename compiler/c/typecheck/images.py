"""The bytes with which a static object starts."""

import struct

from compiler.c import tree
from compiler.c.tree import Constant, Expr, Image, Part, Stores, Variable
from compiler.c.typecheck import folding
from compiler.c.typecheck.scope import Unit
from compiler.c.types import INT, Floating, Integer, Pointer, is_bool, is_scalar
from isa.errors import IloccError, Position

_MAX_IMAGE_BYTES = 256 << 20

Relocated = tuple[Variable | None, int]  # an offset from a variable's address, or from 0


def image(unit: Unit, stores: Stores, position: Position) -> Image:
    size = max((part.offset + _size(part) for part, _ in stores), default=0)
    unit.image_bytes += size
    if unit.image_bytes > _MAX_IMAGE_BYTES:
        raise IloccError(f"a file may initialise at most {_MAX_IMAGE_BYTES >> 20} MB", position)
    content = bytearray(size)
    relocations: dict[int, tuple[Variable, int]] = {}
    written = 0
    for part, value in stores:
        start, end = part.offset, part.offset + _size(part)
        if start < written and not part.bits:
            nearby = range(start, end) if end - start < len(relocations) else list(relocations)
            for offset in nearby:
                if start <= offset < end:
                    relocations.pop(offset, None)
        piece = _piece(unit, part, value, content[start:end])
        content[start:end] = piece.content[: end - start].ljust(end - start, b"\0")
        relocations |= {start + offset: target for offset, target in piece.relocations.items()}
        written = max(written, end)
    return Image(bytes(content), relocations)


def _size(part: Part) -> int:
    return (part.bits.shift + part.bits.width + 7) // 8 if part.bits else part.type.size


def _piece(unit: Unit, part: Part, value: Expr | None, before: bytearray) -> Image:
    if value is None:
        return Image(_integer(part, 0, before), {})
    if isinstance(value, Constant) and isinstance(part.type, Floating):
        return Image(struct.pack("<f" if part.type.size == 4 else "<d", value.value), {})
    if isinstance(value, tree.Name) and not is_scalar(part.type):
        source = value.variable
        if source.image and (source.literal or source.type.const):
            return source.image
    if isinstance(value, tree.Initialized) and not is_scalar(part.type):
        return image(unit, value.stores, value.position)
    match address(value):
        case None, number:
            return Image(_integer(part, number, before), {})
        case Variable() as variable, offset if part.type.size == 4 and not part.bits:
            return Image(b"", {0: (variable, offset)})
    raise IloccError("a global or static variable needs a constant initialiser", value.position)


def _integer(part: Part, number: int, before: bytearray) -> bytes:
    shift, width = (part.bits.shift, part.bits.width) if part.bits else (0, 8 * len(before))
    mask = ((1 << width) - 1) << shift
    merged = int.from_bytes(before, "little") & ~mask | (number << shift) & mask
    return merged.to_bytes(len(before), "little")


def address(expr: Expr) -> Relocated | None:
    """The value of an integer or a pointer, if it is known once the program is laid out."""
    if not isinstance(expr.type, Integer | Pointer):
        return None
    match expr:
        case Constant():
            return None, int(expr.value)
        case tree.Address():
            return _place(expr.operand)
        case tree.Index(subscript=Constant(value=subscript)):
            return _moved(address(expr.base), int(subscript) * expr.stride)
        case tree.Cast() if known := address(expr.operand):
            if known[0] is None:
                return None, int(folding.converted(known[1], expr.type))
            if is_bool(expr.type):
                return None, 1
            return known if expr.type.size == 4 else None
        case tree.Not() if known := address(expr.operand):
            return None, int(known == (None, 0))
        case tree.Compare():
            left, right = address(expr.left), address(expr.right)
            return _compared(expr.operator, left, right) if left and right else None
        case tree.Binary() if type(expr) is tree.Binary:
            left, right = address(expr.left), address(expr.right)
            return _combined(expr, left, right) if left and right else None
    return None


def _combined(expr: tree.Binary, left: Relocated, right: Relocated) -> Relocated | None:
    if left[0] is right[0] and (left[0] is None or expr.operator == "-"):
        result = folding.computed(expr.operator, left[1], right[1], expr.type)
        return None if result is None else (None, int(result))
    if expr.operator in ("+", "-") and right[0] is None:
        return _moved(left, right[1] if expr.operator == "+" else -right[1])
    return _moved(right, left[1]) if expr.operator == "+" and left[0] is None else None


def _compared(operator: str, left: Relocated, right: Relocated) -> Relocated | None:
    if left[0] is right[0]:
        return None, int(folding.RELATIONS[operator](left[1], right[1]))
    if operator in ("==", "!=") and (None, 0) in (left, right):  # no object is at 0
        return None, int(operator == "!=")
    return None


def _place(expr: Expr) -> Relocated | None:
    match expr:
        case tree.Name() if expr.variable.static:
            return expr.variable, 0
        case tree.Field():
            return _moved(_place(expr.record), expr.offset)
        case tree.Dereference():
            return address(expr.pointer)
    return None


def _moved(known: Relocated | None, distance: int) -> Relocated | None:
    return known and (known[0], INT.wrap(known[1] + distance))
