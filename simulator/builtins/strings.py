"""`string.h`. Sizes are unsigned, and a comparison gives the difference of two bytes."""

from simulator.memory import Memory

_MASK = 0xFFFFFFFF


def _difference(a: bytes, b: bytes) -> int:
    return (
        0 if a == b else next(x - y for x, y in zip(a + b"\0", b + b"\0", strict=False) if x != y)
    )


def _at(address: int, offset: int | None) -> int:
    return 0 if offset is None or offset < 0 else address + offset


class Strings:
    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self._string = memory.string

    def memmove(self, target: int, source: int, size: int) -> int:
        self._memory.write(target, self._memory.read(source, size & _MASK))
        return target

    memcpy = memmove

    def memset(self, target: int, byte: int, size: int) -> int:
        self._memory.check(target, size & _MASK)
        self._memory.write(target, bytes([byte & 0xFF]) * size)
        return target

    def memcmp(self, a: int, b: int, size: int) -> int:
        return _difference(self._memory.read(a, size & _MASK), self._memory.read(b, size & _MASK))

    def memchr(self, address: int, byte: int, size: int) -> int:
        return _at(address, self._memory.find(address, byte & 0xFF, size & _MASK))

    def strlen(self, address: int) -> int:
        return len(self._string(address))

    def strcmp(self, a: int, b: int) -> int:
        return _difference(self._string(a), self._string(b))

    def strncmp(self, a: int, b: int, size: int) -> int:
        return _difference(self._string(a, size & _MASK), self._string(b, size & _MASK))

    def strcpy(self, target: int, source: int) -> int:
        self._memory.write(target, self._string(source) + b"\0")
        return target

    def strncpy(self, target: int, source: int, size: int) -> int:
        self._memory.check(target, size & _MASK)
        self._memory.write(target, self._string(source, size).ljust(size, b"\0"))
        return target

    def strcat(self, target: int, source: int) -> int:
        self.strcpy(target + self.strlen(target), source)
        return target

    def strncat(self, target: int, source: int, size: int) -> int:
        self._memory.write(target + self.strlen(target), self._string(source, size & _MASK) + b"\0")
        return target

    def strchr(self, address: int, byte: int) -> int:
        return _at(address, (self._string(address) + b"\0").find(byte & 0xFF))

    def strrchr(self, address: int, byte: int) -> int:
        return _at(address, (self._string(address) + b"\0").rfind(byte & 0xFF))

    def strstr(self, address: int, wanted: int) -> int:
        return _at(address, self._string(address).find(self._string(wanted)))
