"""`malloc` and its kin. The heap grows up from the data, and its books are kept outside memory."""

from simulator.faults import Fault
from simulator.layout import aligned
from simulator.memory import Memory

_MASK = 0xFFFFFFFF
_STACK_RESERVE = 1 << 16  # so that a program can still call functions once the heap is full


class Heap:
    """A block is never cut from the stack's side of `ceiling`. Free neighbours are merged."""

    def __init__(self, memory: Memory, start: int) -> None:
        self._memory = memory
        self.end = start
        self.ceiling = start
        self._used: dict[int, int] = {}  # sizes, by address
        self._holes: dict[int, int] = {}
        self._hole_ending_at: dict[int, int] = {}
        self._bins: list[dict[int, None]] = [{} for _ in range(34)]  # holes, by bits in their size

    def malloc(self, size: int) -> int:
        size = aligned(size & _MASK) or 8
        address = self._find_hole(size)
        if address is not None:
            if spare := self._remove_hole(address) - size:
                self._add_hole(address + size, spare)
        elif self.end + size <= self.ceiling - min(_STACK_RESERVE, self._memory.size // 16):
            address, self.end = self.end, self.end + size
        else:
            return 0
        self._used[address] = size
        return address

    def calloc(self, count: int, size: int) -> int:
        total = (count & _MASK) * (size & _MASK)
        if address := total <= _MASK and self.malloc(total):
            self._memory.write(address, bytes(total))
        return int(address)

    def aligned_alloc(self, alignment: int, size: int) -> int:
        """Takes more than is needed, and gives back what lies before the boundary."""
        total = (size & _MASK or 1) + alignment
        is_possible = alignment > 0 and alignment.bit_count() == 1 and total <= _MASK
        start = self.malloc(total) if is_possible else 0
        if not start or (address := aligned(start, alignment)) == start:
            return start
        self._used[address] = self._used[start] - (address - start)
        self._used[start] = address - start
        self.free(start)
        return address

    def realloc(self, address: int, size: int) -> int:
        if not address:
            return self.malloc(size)
        old_size = self._size_of(address)
        if 0 < size <= old_size:
            return address
        moved = self.malloc(size) if size else 0
        if moved:
            self._memory.write(moved, self._memory.read(address, old_size))
        if moved or not size:
            self.free(address)
        return moved

    def free(self, address: int) -> None:
        if not address:
            return
        size = self._size_of(address)
        del self._used[address]
        if address + size in self._holes:
            size += self._remove_hole(address + size)
        if address in self._hole_ending_at:
            address = self._hole_ending_at[address]
            size += self._remove_hole(address)
        if address + size == self.end:
            self.end = address
        else:
            self._add_hole(address, size)

    def _size_of(self, address: int) -> int:
        if address not in self._used:
            raise Fault(f"address {address} is not from malloc, or has been freed already")
        return self._used[address]

    def _find_hole(self, size: int) -> int | None:
        """Tries only the newest hole of each bin, which keeps the time constant."""
        newest = (next(reversed(holes)) for holes in self._bins[size.bit_length() :] if holes)
        return next((address for address in newest if self._holes[address] >= size), None)

    def _add_hole(self, address: int, size: int) -> None:
        self._holes[address] = size
        self._hole_ending_at[address + size] = address
        self._bins[size.bit_length()][address] = None

    def _remove_hole(self, address: int) -> int:
        size = self._holes.pop(address)
        del self._hole_ending_at[address + size], self._bins[size.bit_length()][address]
        return size
