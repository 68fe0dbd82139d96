"""Just enough of a linker to put one RISC-V object file into memory."""

import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

_SYMBOLS, _RELOCATIONS, _NO_CONTENT = 2, 4, 8  # kinds of section
_ALLOCATED, _EXECUTABLE = 2, 4  # their flags
_ABSOLUTE, _BRANCH, _JAL, _CALL, _CALL_PLT, _HIGH, _LOW_I, _LOW_S = 1, 16, 17, 18, 19, 26, 27, 28


class LinkError(Exception):
    pass


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int
    alignment: int
    entry_size: int


class Image(NamedTuple):
    """`symbols` has the address and the size of each."""

    code: bytearray
    data: bytearray
    symbols: dict[str, tuple[int, int]]


def link(elf: bytes, code_start: int, data_start: int, external: Callable[[str], int]) -> Image:
    """`external` gives the address of a symbol that the file does not define."""
    (table,), (count, names) = struct.unpack_from("<I", elf, 32), struct.unpack_from("<2H", elf, 48)
    sections = [_Section(*struct.unpack_from("<10I", elf, table + 40 * n)) for n in range(count)]

    def text(strings: int, offset: int) -> str:
        start = sections[strings].offset + offset
        return elf[start : elf.index(0, start)].decode()

    def entries(section: _Section, layout: str) -> Iterator[tuple[int, ...]]:
        return struct.iter_unpack(layout, elf[section.offset : section.offset + section.size])

    image = Image(bytearray(), bytearray(), {})
    placed: dict[int, tuple[bytearray, int, int]] = {}  # its part of the image, offset and address
    for number, section in enumerate(sections):
        if section.flags & _ALLOCATED and text(names, section.name) != ".eh_frame":
            is_code = section.flags & _EXECUTABLE
            part, start = (image.code, code_start) if is_code else (image.data, data_start)
            part += bytes(-(start + len(part)) % max(section.alignment, 1))
            placed[number] = part, len(part), start + len(part)
            content = elf[section.offset : section.offset + section.size]
            part += bytes(section.size) if section.kind == _NO_CONTENT else content

    symbols, addresses = next(section for section in sections if section.kind == _SYMBOLS), []
    for name_at, value, size, _, _, home in entries(symbols, "<3I2BH"):
        name = text(symbols.link, name_at)
        if home in placed:
            value += placed[home][2]
            image.symbols[name] = value, size
        addresses.append(external(name) if name and not home else value)

    for section in sections:
        if section.kind == _RELOCATIONS and section.info in placed:
            part, start, address = placed[section.info]
            for offset, info, addend in entries(section, "<2Ii"):
                target = addresses[info >> 8] + addend
                _relocate(part, start + offset, info & 0xFF, target, target - address - offset)
    return image


def _relocate(part: bytearray, at: int, kind: int, target: int, distance: int) -> None:
    if kind == _ABSOLUTE:
        _patch(part, at, 0xFFFFFFFF, target)
    elif kind == _HIGH:
        _patch(part, at, 0xFFFFF000, target + 0x800)
    elif kind == _LOW_I:
        _patch(part, at, 0xFFF00000, target << 20)
    elif kind == _LOW_S:
        _patch(part, at, 0xFE000F80, target >> 5 << 25 | (target & 31) << 7)
    elif kind in (_CALL, _CALL_PLT):
        _relocate(part, at, _HIGH, distance, 0)
        _relocate(part, at + 4, _LOW_I, distance, 0)
    elif kind == _JAL:
        _patch(part, at, 0xFFFFF000, jump(distance))
    elif kind == _BRANCH:
        high = (distance >> 12 & 1) << 31 | (distance >> 5 & 63) << 25
        _patch(part, at, 0xFE000F80, high | (distance & 30 | distance >> 11 & 1) << 7)
    else:
        raise LinkError(f"relocation {kind} is not supported")


def _patch(part: bytearray, at: int, mask: int, bits: int) -> None:
    (word,) = struct.unpack_from("<I", part, at)
    struct.pack_into("<I", part, at, word & ~mask | bits & mask)


def jump(distance: int) -> int:
    """`jal zero, distance`."""
    if not -(1 << 20) <= distance < 1 << 20:
        raise LinkError("the code is too large for RISC-V's jumps")
    high = (distance >> 20 & 1) << 31 | (distance >> 1 & 0x3FF) << 21 | (distance >> 11 & 1) << 20
    return high | distance & 0xFF000 | 0x6F
