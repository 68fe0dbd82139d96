"""A proof assumes that the program leaves the slots alone, unless it can be seen not to.

What can be seen are its inputs, its accesses to known addresses, and the known bases of its arrays.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from compiler.check.flaws import Flaw, UnprovedError, line_of
from compiler.check.memory import Addresses, Cell, overlapping
from compiler.check.values import Value, atom_of, offset_of
from isa.ir import ARGUMENT_BYTES, Program


class SpillArea(NamedTuple):
    """The slots that are used: spans of fixed addresses and of offsets from `rarp`, and names."""

    addresses: range
    offsets: range
    names: tuple[str, ...]


def used_area(addresses: Addresses) -> SpillArea:
    names = (addresses.slot_names.get(atom_of(address)) for address, _ in addresses.used_slots)
    return SpillArea(
        _span(_slots_at(addresses, 0)),
        _span(_slots_at(addresses, addresses.frame)),
        tuple(dict.fromkeys(filter(None, names))),
    )


def may_spill_anywhere(program: Program) -> bool:
    """Whether only the program's own instructions reach its memory."""
    if not program.plain or program.data:
        return False
    return not any(instr.op.is_call for instr in program.functions["main"].instructions())


def require_apart(addresses: Addresses, before: Program) -> None:
    for slot, intruder in (*_inputs_on_slots(addresses, before), *_accesses_to_slots(addresses)):
        message = f"this spills to {addresses.describe(slot)}, but {intruder}; spill elsewhere"
        raise UnprovedError(Flaw(message, addresses.used_slots[slot].position))


def _slots_at(addresses: Addresses, atom: Value) -> list[Cell]:
    slots = [slot for slot in addresses.used_slots if atom_of(slot[0]) == atom]
    return sorted(slots, key=lambda slot: offset_of(slot[0]))


def _span(slots: list[Cell]) -> range:
    ends = [offset_of(address) + size for address, size in slots]
    return range(offset_of(slots[0][0]), max(ends)) if slots else range(0)


def _inputs_on_slots(addresses: Addresses, before: Program) -> Iterator[tuple[Cell, str]]:
    fixed = sorted(_slots_at(addresses, 0))
    for start, content in before.presets + before.inputs:
        first = bisect_left(fixed, (start - ARGUMENT_BYTES, 0))
        for address, size in fixed[first : bisect_left(fixed, (start + len(content), 0))]:
            if address + size > start:
                yield (address, size), "the program's input is put there"


def _accesses_to_slots(addresses: Addresses) -> Iterator[tuple[Cell, str]]:
    fixed, in_frame = _slots_at(addresses, 0), _slots_at(addresses, addresses.frame)
    fixed_span, frame_span = _span(fixed), _span(in_frame)
    has_summand = addresses.values.has_summand
    for cell, instr in addresses.touched.items() if fixed or in_frame else ():
        atom, offset = atom_of(cell[0]), offset_of(cell[0])
        who = f"{line_of(instr.position)} of the original"
        if atom in (0, addresses.frame):
            for slot in filter(addresses.used_slots.__contains__, overlapping(cell)):
                yield slot, f"{who} uses that too"
        elif atom in addresses.sizes:
            continue
        elif fixed and fixed_span.start < addresses.fixed_area.start:
            yield fixed[0], f"{who} computes an address that might be the same"
        elif offset in fixed_span:
            yield fixed[0], f"{who} indexes an array at {offset}"
        elif in_frame and offset < frame_span.stop and has_summand(atom, addresses.frame):
            yield in_frame[0], f"{who} indexes an array at rarp{offset:+}"
