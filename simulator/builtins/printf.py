"""The conversions of `printf` (C99, 7.19.6.1), with glibc's choices where C leaves one."""

import math
import re
import struct
from dataclasses import dataclass

from simulator.console import MAX_OUTPUT_BYTES
from simulator.faults import Fault
from simulator.memory import Memory

_CONVERSION = re.compile(r"%([-+ #0']*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|[hljztLq]|)(.?)", re.DOTALL)
_INTEGER_BYTES = {"hh": 1, "h": 2, "ll": 8, "j": 8, "q": 8, "L": 8}
_BASES = {"d": "d", "i": "d", "u": "d", "o": "o", "x": "x", "X": "X"}
_TOO_LONG = f"the text would be longer than {MAX_OUTPUT_BYTES:,} bytes"


class Arguments:
    """Variadic arguments, each aligned to its own size."""

    def __init__(self, memory: Memory, address: int) -> None:
        self._memory = memory
        self._address = address

    def take(self, size: int) -> bytes:
        start = self._address + -self._address % size
        self._address = start + size
        return self._memory.read(start, size)

    def integer(self, size: int = 4, signed: bool = True) -> int:
        return int.from_bytes(self.take(max(size, 4))[:size], "little", signed=signed)

    def double(self) -> float:
        value: float = struct.unpack("<d", self.take(8))[0]
        return value


@dataclass
class _Conversion:
    flags: str
    width: int
    precision: int | None
    length: str
    letter: str

    def sign(self, is_negative: bool) -> str:
        return "-" if is_negative else "+" if "+" in self.flags else " " * (" " in self.flags)

    def padded(self, text: str, prefix: str = "", with_zeros: bool = False) -> str:
        if "-" in self.flags:
            return (prefix + text).ljust(self.width)
        if with_zeros and "0" in self.flags:
            return prefix + text.rjust(self.width - len(prefix), "0")
        return (prefix + text).rjust(self.width)


def format_text(memory: Memory, template: int, argument_address: int) -> bytes:
    if b"%" not in (content := memory.string(template)):
        return content
    # Latin-1 maps bytes to characters one to one, so widths count bytes, as they do in C.
    source = content.decode("latin-1")
    arguments = Arguments(memory, argument_address)
    text, done = "", 0
    for found in _CONVERSION.finditer(source):
        text += source[done : found.start()]
        done = found.end()
        conversion = _parse(found, arguments)
        if conversion.letter == "n":
            size = _INTEGER_BYTES.get(conversion.length, 4)
            memory.write(arguments.integer(), len(text).to_bytes(8, "little")[:size])
        else:
            text += _convert(conversion, arguments, memory)
        if len(text) > MAX_OUTPUT_BYTES:
            raise Fault(_TOO_LONG)
    return (text + source[done:]).encode("latin-1")


def _parse(found: re.Match[str], arguments: Arguments) -> _Conversion:
    def number(digits: str) -> int:
        return arguments.integer() if digits == "*" else int(digits.lstrip("0")[:12] or "0")

    width = number(found[2])
    precision = -1 if found[3] is None else number(found[3])
    if max(abs(width), precision if found[5] != "s" else 0) > MAX_OUTPUT_BYTES:
        raise Fault(_TOO_LONG)
    flags = found[1] + "-" * (width < 0)
    return _Conversion(flags, abs(width), None if precision < 0 else precision, found[4], found[5])


def _convert(conversion: _Conversion, arguments: Arguments, memory: Memory) -> str:
    letter = conversion.letter
    if letter in _BASES:
        size = _INTEGER_BYTES.get(conversion.length, 4)
        return _integer(conversion, arguments.integer(size, signed=letter in "di"))
    if letter and letter in "fFeEgGaA":
        return _floating(conversion, arguments.double())
    if letter == "c":
        return conversion.padded(chr(arguments.integer(1, signed=False)))
    if letter == "s":
        return conversion.padded(_string(conversion, arguments.integer(), memory))
    if letter == "p":
        address = arguments.integer(signed=False)
        return conversion.padded(f"{address:#x}" if address else "(nil)")
    if letter == "%":
        return "%"
    raise Fault(f"{'%' + conversion.length + letter!r} is not a conversion")


def _string(conversion: _Conversion, address: int, memory: Memory) -> str:
    limit = conversion.precision
    if not address:
        return "(null)" if limit is None or limit >= len("(null)") else ""
    if conversion.length != "l":
        return memory.string(address, limit).decode("latin-1")
    wide = bytearray()
    while len(wide) != limit and any(character := memory.read(address + 4 * len(wide), 4)):
        wide.append(character[0])
    return wide.decode("latin-1")


def _integer(conversion: _Conversion, value: int) -> str:
    letter, precision = conversion.letter, conversion.precision
    digits = format(abs(value), _BASES[letter]) if value or precision != 0 else ""
    digits = digits.rjust(precision or 0, "0")
    prefix = conversion.sign(value < 0) if letter in "di" else ""
    if "#" in conversion.flags:
        if letter == "o" and not digits.startswith("0"):
            digits = "0" + digits
        elif letter in "xX" and value:
            prefix = "0" + letter
    return conversion.padded(digits, prefix, with_zeros=precision is None)


def _floating(conversion: _Conversion, value: float) -> str:
    letter, precision = conversion.letter.lower(), conversion.precision
    alternate = "#" * ("#" in conversion.flags)
    prefix = conversion.sign(math.copysign(1, value) < 0)
    if not math.isfinite(value):
        digits = str(abs(value))
    elif letter == "a":
        prefix, digits = prefix + "0x", _hexadecimal(abs(value), precision, alternate)
    else:
        digits = f"%{alternate}.*{letter}" % (6 if precision is None else precision, abs(value))
    text = conversion.padded(digits, prefix, with_zeros=math.isfinite(value))
    return text.upper() if conversion.letter.isupper() else text


def _hexadecimal(value: float, precision: int | None, alternate: str) -> str:
    mantissa, exponent = value.hex().removeprefix("0x").split("p")
    whole, fraction = mantissa.split(".")
    fraction = fraction.rstrip("0")
    if precision is not None and precision < len(fraction):
        unit = 16 ** (len(fraction) - precision)
        kept, rest = divmod(int(whole + fraction, 16), unit)
        rounded = f"{kept + (2 * rest + kept % 2 > unit):0{precision + 1}x}"  # ties go to even
        whole, fraction = rounded[0], rounded[1:]
    fraction = fraction.ljust(precision or 0, "0")
    return f"{whole}{'.' if fraction or alternate else ''}{fraction}p{exponent}"
