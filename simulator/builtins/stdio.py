"""`stdio.h`. A variadic function gets the address of its arguments, just as its `v` twin does."""

from simulator.builtins.printf import format_text
from simulator.console import Console
from simulator.faults import Fault
from simulator.memory import Memory

_EOF = -1
_MOST_READS_AT_THE_END = 10_000


class Stdio:
    def __init__(self, memory: Memory, console: Console) -> None:
        self._memory = memory
        self._console = console
        self._reads_at_the_end = 0

    def getchar(self) -> int:
        if byte := self._console.take():
            return byte[0]
        self._reads_at_the_end += 1
        if self._reads_at_the_end > _MOST_READS_AT_THE_END:
            raise Fault("the program keeps reading at the end of its input; does it test for EOF?")
        return _EOF

    def putchar(self, character: int) -> int:
        self._console.write_character(character)
        return character & 0xFF

    def puts(self, address: int) -> int:
        line = self._memory.string(address) + b"\n"
        self._console.write(line)
        return len(line)

    def unget(self, character: int) -> None:
        self._console.put_back(bytes([character & 0xFF]))

    def write(self, address: int, size: int) -> None:
        self._console.write(self._memory.read(address, size & 0xFFFFFFFF))

    def write_error(self, address: int) -> None:
        self._console.write_error(self._memory.string(address))

    def printf(self, template: int, arguments: int) -> int:
        text = format_text(self._memory, template, arguments)
        self._console.write(text)
        return len(text)

    def sprintf(self, target: int, template: int, arguments: int) -> int:
        return self.snprintf(target, -1, template, arguments)

    def snprintf(self, target: int, size: int, template: int, arguments: int) -> int:
        text = format_text(self._memory, template, arguments)
        if size:
            self._memory.write(target, text[: (size & 0xFFFFFFFF) - 1] + b"\0")
        return len(text)

    vprintf, vsprintf, vsnprintf = printf, sprintf, snprintf
