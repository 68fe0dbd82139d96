"""The machine's memory: byte-addressed, little-endian, and all zeros at first."""

import mmap
from struct import Struct
from typing import Any

from isa.opcodes import BYTE, DOUBLE, FLOAT, HALF, UNSIGNED_BYTE, UNSIGNED_HALF, WORD, Access
from isa.semantics import single
from simulator.faults import Fault

_FORMATS = {
    BYTE: Struct("<b"),
    UNSIGNED_BYTE: Struct("<B"),
    HALF: Struct("<h"),
    UNSIGNED_HALF: Struct("<H"),
    WORD: Struct("<i"),
    FLOAT: Struct("<f"),
    DOUBLE: Struct("<d"),
}


def zeros(size: int) -> mmap.mmap:
    """Bytes that cost nothing until they are touched, and that never move."""
    return mmap.mmap(-1, size, access=mmap.ACCESS_COPY)


class Memory:
    """Every access must lie between `protected` and `size`."""

    def __init__(self, size: int, protected: int) -> None:
        self.content = zeros(size)
        self.size = size
        self.protected = protected

    def load(self, address: int, access: Access) -> Any:
        self._check_aligned(address, access.size)
        return _FORMATS[access].unpack_from(self.content, address)[0]

    def store(self, address: int, access: Access, value: Any) -> None:
        size = access.size
        self._check_aligned(address, size)
        if access.register_class == "r":
            self.content[address : address + size] = value.to_bytes(4, "little", signed=True)[:size]
        else:
            _FORMATS[access].pack_into(self.content, address, single(value) if size == 4 else value)

    def read(self, address: int, size: int) -> bytes:
        self.check(address, size)
        return self.content[address : address + size]

    def write(self, address: int, content: bytes) -> None:
        self.check(address, len(content))
        self.content[address : address + len(content)] = content

    def find(self, address: int, byte: int, limit: int | None = None) -> int | None:
        """How far on the first such byte is, if it is among the first `limit`."""
        if limit == 0:
            return None
        self.check(address, 1)
        end = self.size + 1 if limit is None else address + limit
        if (found := self.content.find(bytes([byte]), address, end)) >= 0:
            return found - address
        self.check(address, end - address)
        return None

    def string(self, address: int, limit: int | None = None) -> bytes:
        """A C string without its final zero, or its first `limit` bytes."""
        length = self.find(address, 0, limit)
        return self.read(address, (limit or 0) if length is None else length)

    def check(self, address: int, size: int) -> None:
        if not size or self.protected <= address <= self.size - size:
            return
        if 0 <= address < self.protected:
            raise Fault(f"address {address} is out of range: is this a null pointer?")
        first_outside = address if address < 0 else max(address, self.size)
        raise Fault(f"address {first_outside} is out of range: memory has {self.size:,} bytes")

    def _check_aligned(self, address: int, size: int) -> None:
        if address % size or not self.protected <= address <= self.size - size:
            self.check(address, size)
            raise Fault(f"address {address} is misaligned: it must be a multiple of {size}")
