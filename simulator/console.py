"""A simulated program's standard input and output. It sees bytes; its user sees UTF-8."""

import codecs
import io
import re
import sys
from collections.abc import Callable
from typing import TextIO

from isa.semantics import wrap
from simulator.faults import Fault

MAX_OUTPUT_BYTES = 4_000_000
_LONGEST_READ = 1 << 16
_LONGEST_WORD = 40


class Console:
    def __init__(self, stdin: str | TextIO, echo: Callable[[str], None] | None) -> None:
        self._stdin = io.StringIO(stdin) if isinstance(stdin, str) else stdin
        self._unread = bytearray()  # backwards, so that the next byte is the last
        self._printed = bytearray()
        self.room = MAX_OUTPUT_BYTES
        self._echo = echo
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, text: bytes) -> None:
        self._count(text)
        self._printed += text
        if self._echo:
            self._echo(self._decoder.decode(text))

    def write_number(self, value: int) -> None:
        self.write(b"%d\n" % value)

    def write_character(self, value: int) -> None:
        self.write(bytes([value & 0xFF]))

    def write_error(self, text: bytes) -> None:
        """This is no part of the output. Only a user who is watching the run sees it."""
        self._count(text)
        if self._echo:
            sys.stderr.write(text.decode("utf-8", "replace"))

    def _count(self, text: bytes) -> None:
        self.room -= len(text)
        if self.room < 0:
            raise Fault(f"the program printed more than {MAX_OUTPUT_BYTES:,} bytes")

    def close(self) -> str:
        """All that was printed."""
        if self._echo and (unfinished := self._decoder.decode(b"", final=True)):
            self._echo(unfinished)
        return self._printed.decode("utf-8", "replace")

    def peek(self) -> bytes:
        """The next byte, or none at the end. Input comes by the line, so that it can be typed."""
        if not self._unread:
            try:
                line = self._stdin.readline(_LONGEST_READ).encode("utf-8", "surrogateescape")
            except (OSError, UnicodeError):
                raise Fault("the standard input cannot be read as text") from None
            self._unread += line[::-1]
        return bytes(self._unread[-1:])

    def take(self) -> bytes:
        byte = self.peek()
        del self._unread[-1:]
        return byte

    def put_back(self, byte: bytes) -> None:
        self._unread += byte

    def read_character(self) -> int:
        if not (byte := self.take()):
            raise Fault("cread went past the end of the standard input")
        return byte[0]

    def read_number(self) -> int:
        while self.peek().isspace():
            self.take()
        word = b""
        while self.peek().strip() and len(word) < _LONGEST_WORD:
            word += self.take()
        text = word.decode("utf-8-sig", "replace")
        if not text:
            raise Fault("read went past the end of the standard input")
        if not re.fullmatch("[-+]?[0-9]+", text) or not -(1 << 31) <= int(text) < 1 << 32:
            raise Fault(f"read expected a whole number of 32 bits, not {text!r}")
        return wrap(int(text))
