"""Where an object lives, and how it is read and written there."""

from typing import NamedTuple

from compiler.c.lower import memory, scalars
from compiler.c.lower.builder import Builder, Value
from compiler.c.lower.memory import Location
from compiler.c.tree import Variable
from compiler.c.types import INT, LLONG, UINT, ULLONG, Bits, Type, is_scalar, is_signed, is_wide
from isa.ir import FRAME_POINTER

_FRAME_ALIGNMENT = 8


class InRegisters(NamedTuple):
    value: Value


class BitField(NamedTuple):
    type: Type
    unit: Location
    bits: Bits


Place = InRegisters | Location | BitField


def lives_in_registers(variable: Variable) -> bool:
    type = variable.type
    return is_scalar(type) and not (variable.static or variable.address_taken or type.volatile)


def of_variable(b: Builder, variable: Variable, type: Type) -> Place:
    if variable.static:
        return Location(type, None, b.symbols.symbol(variable, b.position))
    if lives_in_registers(variable):
        if variable not in b.registers:
            b.registers[variable] = b.named(variable.name, type)
        return InRegisters(b.registers[variable])
    slack = type.align if type.align > _FRAME_ALIGNMENT else 0
    if variable not in b.homes:
        b.homes[variable] = FRAME_POINTER, b.local(variable.name, variable.type.size + slack)
    home = Location(type, *b.homes[variable])
    if slack and home.symbol:
        beyond = memory.address(b, home.part(type, slack - 1))
        return Location(type, b.op("andI", beyond, imm=-slack))
    return home


def part(whole: Place, type: Type, offset: int, bits: Bits | None) -> Place:
    if not isinstance(whole, Location):
        return whole  # a scalar is its own only part
    if bits:
        return BitField(type, whole.part(bits.unit.qualified(False, type.volatile), offset), bits)
    return whole.part(type, offset)


def pinned(b: Builder, place: Place) -> Place:
    """The same place with its address worked out, for reading it and then writing it."""
    if isinstance(place, Location):
        return Location(place.type, memory.address(b, place))
    return place


def read(b: Builder, place: Place) -> Value:
    if isinstance(place, InRegisters):
        return place.value
    if isinstance(place, BitField):
        return _extract(b, place, memory.load(b, place.unit))
    return memory.load(b, place) if is_scalar(place.type) else (memory.address(b, place),)


def write(b: Builder, place: Place, value: Value, yields: bool = False) -> Value:
    """Store a scalar. If it `yields`, give the value that the place then has."""
    if isinstance(place, InRegisters):
        b.move(value, place.value)
        return place.value
    if isinstance(place, Location):
        memory.store(b, place, value)
        return value
    unit = _insert(b, place, memory.load(b, place.unit), value)
    memory.store(b, place.unit, unit)
    return _extract(b, place, unit) if yields else ()


def _register_type(type: Type, signed: bool) -> Type:
    if is_wide(type):
        return LLONG if signed else ULLONG
    return INT if signed else UINT


def _extract(b: Builder, field: BitField, unit: Value) -> Value:
    """Shift the field to the top, and then down, which extends it."""
    _, shift, width = field.bits
    signed = is_signed(field.type)
    type = _register_type(field.unit.type, signed)
    for symbol, count in (("<<", 8 * type.size - shift - width), (">>", 8 * type.size - width)):
        unit = scalars.with_constant(b, symbol, unit, count, type) if count else unit
    return scalars.convert(b, unit, type, _register_type(field.type, signed))


def _insert(b: Builder, field: BitField, unit: Value, value: Value) -> Value:
    _, shift, width = field.bits
    type = _register_type(field.unit.type, signed=False)
    mask = (1 << width) - 1
    value = scalars.with_constant(b, "&", scalars.convert(b, value, field.type, type), mask, type)
    value = scalars.with_constant(b, "<<", value, shift, type) if shift else value
    others = scalars.with_constant(b, "&", unit, ~(mask << shift), type)
    return scalars.binary(b, "|", others, value, type)
