"""The comment that opens a printed program: its machine and, once allocated, its registers."""

import re
from typing import NamedTuple

from isa.errors import Source
from isa.ir import Program

_HEADER = re.compile(
    r"\s*// (?:unallocated, for (?P<unallocated>.+?)"
    r"|allocated for (?P<machine>.+?), k=(?P<k>\d{1,9})"
    r"(?:, address=(?P<address>\d{1,9}), modify=(?P<modify>\d{1,9}))?)[ \t]*$",
    re.MULTILINE,
)


class Header(NamedTuple):
    machine: str
    k: int | None = None
    address: int | None = None
    modify: int | None = None


def format_header(program: Program) -> str:
    name, registers = " ".join(program.machine.name.split()), program.machine.registers
    if not program.allocated:
        return f"// unallocated, for {name}"
    dsp = f", address={registers['a']}, modify={registers['m']}" if registers["a"] else ""
    return f"// allocated for {name}, k={registers['r']}{dsp}"


def read_header(source: Source) -> Header | None:
    if not (found := _HEADER.match(source.text[:4096].replace("\u00a0", " "))):
        return None
    counts = (int(count) if count else None for count in found.group("k", "address", "modify"))
    return Header(found["unallocated"] or found["machine"], *counts)
