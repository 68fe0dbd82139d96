"""Runs LLVM's object code on Unicorn, and counts how often each piece of spill code runs.

Each such instruction is replaced by a jump to a copy of itself that also adds to a counter, using
`gp` and `tp`, which LLVM never allocates. Built-in functions are the simulator's own.
"""

import struct
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import unicorn
from unicorn import riscv_const as rv

from benchmarks.llvm.elf import Image, LinkError, jump, link
from benchmarks.llvm.riscv import PASSING_AREA, Compiled, Convention, Role, Site, listings
from isa.ir import Preset, Program
from isa.library import BUILTINS
from isa.machine import conventional
from isa.semantics import wrap
from simulator import MAX_STEPS
from simulator.builtins import Runtime
from simulator.console import Console
from simulator.faults import Exit, Fault
from simulator.jit.shared import address_of
from simulator.layout import aligned, first_data
from simulator.lowering.symbols import RUNTIME_PREFIX, Signature
from simulator.memory import Memory, zeros

_PAGE = 4096
_CODE, _STUBS, _COUNTERS = 0x7000_0000, 0x6000_0000, 0x5000_0000
_RETURN = struct.pack("<I", 0x00008067)
_MEMORY_OPCODES = (0x03, 0x07, 0x23, 0x27)
_GP, _TP = 3, 4
_FLOATS_ON = 0x6000  # in `mstatus`
_MOST_MICROSECONDS = 300_000_000


class EmulationError(Exception):
    pass


class Emulated(NamedTuple):
    """`spills` is by function, role and register."""

    exit: int
    output: str
    spills: Counter[tuple[str, Role, str]]


class Emulator:
    def __init__(self, program: Program, compiled: Compiled, convention: Convention) -> None:
        self._convention = convention
        self._externals: list[str] = []
        start = first_data(program)
        image = link(compiled.elf, _CODE, start, self._external)
        self._sites = _instrument(image, compiled.assembly)
        self._memory = Memory(aligned(program.machine.memory, _PAGE), program.protected)
        for address, content in (
            Preset(start, bytes(image.data)),
            *program.presets,
            *program.inputs,
        ):
            self._memory.content[address : address + len(content)] = content
        self._console = Console("", None)
        self._runtime = Runtime(
            self._memory, self._console, aligned(start + len(image.data)), MAX_STEPS
        )
        self._ending: Exception | None = None
        self._main = image.symbols["main"][0]
        self._cpu = cpu = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
        self._counters = zeros(aligned(4 * len(self._sites) + 1, _PAGE))
        for address, region in ((0, self._memory.content), (_COUNTERS, self._counters)):
            access = unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
            cpu.mem_map_ptr(address, len(region), access, address_of(region))
        cpu.mem_map(PASSING_AREA % 2**32 // _PAGE * _PAGE, _PAGE)
        for address, code in ((_CODE, image.code), (_STUBS, _RETURN * len(self._externals))):
            cpu.mem_map(address, aligned(len(code) + 1, _PAGE))
            cpu.mem_write(address, bytes(code))
        cpu.hook_add(unicorn.UC_HOOK_CODE, self._on_stub, begin=_STUBS, end=_STUBS + _PAGE)

    def run(self) -> Emulated:
        cpu, end = self._cpu, _STUBS + _PAGE - 4
        cpu.reg_write(rv.UC_RISCV_REG_MSTATUS, _FLOATS_ON)
        cpu.reg_write(rv.UC_RISCV_REG_SP, self._memory.size - 64)
        cpu.reg_write(rv.UC_RISCV_REG_RA, end)
        try:
            cpu.emu_start(self._main, end, timeout=_MOST_MICROSECONDS)
        except unicorn.UcError as error:
            raise EmulationError(f"Unicorn stopped: {error}") from None
        if isinstance(self._ending, Exit):
            status = self._ending.status
        elif self._ending or cpu.reg_read(rv.UC_RISCV_REG_PC) != end:
            raise EmulationError(f"LLVM's code did not finish: {self._ending or 'out of time'}")
        else:
            status = wrap(cpu.reg_read(rv.UC_RISCV_REG_A0))
        spills: Counter[tuple[str, Role, str]] = Counter()
        for (name, site), count in zip(
            self._sites, memoryview(self._counters).cast("I"), strict=False
        ):
            spills[name, site.role, site.register] += count
        return Emulated(status, self._console.close(), spills)

    def _external(self, name: str) -> int:
        if not name.startswith(RUNTIME_PREFIX):
            raise LinkError(f"LLVM's code calls '{name}', which the simulator lacks")
        self._externals.append(name.removeprefix(RUNTIME_PREFIX))
        return _STUBS + 4 * (len(self._externals) - 1)

    def _on_stub(self, cpu: Any, address: int, *_: object) -> None:
        try:
            self._serve(self._externals[(address - _STUBS) // 4])
        except (Exit, Fault) as ending:
            self._ending = ending
            cpu.emu_stop()

    def _serve(self, name: str) -> None:
        console = self._console
        devices: dict[str, tuple[Signature, Callable[..., Any]]] = {
            "read_number": (Signature("", "r"), console.read_number),
            "read_character": (Signature("", "r"), console.read_character),
            "write_number": (Signature("r", ""), console.write_number),
            "write_character": (Signature("r", ""), console.write_character),
        }
        signature = devices[name][0] if name in devices else Signature(*BUILTINS[name][:2])
        arguments = [self._read(*place) for place in self._places(signature.params, False)]
        if name in devices:
            results = [devices[name][1](*arguments)]
        else:
            results = self._runtime.call(name, arguments, self._cpu.reg_read(rv.UC_RISCV_REG_SP))
        for place, result in zip(self._places(signature.results, True), results, strict=False):
            self._write(*place, result)

    def _places(self, classes: str, are_results: bool) -> list[tuple[str, int, int | None]]:
        """For each value: its format, its register, and its address if it is in memory."""
        addresses = self._convention.in_memory(list(classes), are_results)
        firsts = {"r": ("<i", rv.UC_RISCV_REG_A0), "f": ("<d", rv.UC_RISCV_REG_FA0)}
        return [
            (firsts[place[0]][0], firsts[place[0]][1] + int(place[1:]), addresses.get(index))
            for index, place in enumerate(conventional(classes))
        ]

    def _read(self, layout: str, register: int, address: int | None) -> Any:
        if address is None:
            return struct.unpack_from(layout, struct.pack("<Q", self._cpu.reg_read(register)))[0]
        return struct.unpack_from(layout, self._cpu.mem_read(address % 2**32, 8))[0]

    def _write(self, layout: str, register: int, address: int | None, value: Any) -> None:
        content = struct.pack(layout, value)
        if address is None:
            self._cpu.reg_write(register, int.from_bytes(content, "little"))
        else:
            self._cpu.mem_write(address % 2**32, content)


def _instrument(image: Image, assembly: str) -> list[tuple[str, Site]]:
    """Returns the sites in the order of their counters."""
    code = image.code
    sites: list[tuple[str, Site]] = []
    for name, listing in listings(assembly):
        address, size = image.symbols.get(name, (0, -1))
        if size != listing.size:
            raise EmulationError(f"the assembly and the object code of '{name}' differ")
        for site in listing.sites:
            at = address - _CODE + site.offset
            (original,) = struct.unpack_from("<I", code, at)
            if original & 0x7F not in _MEMORY_OPCODES:
                raise EmulationError(f"a spill in '{name}' is not where the assembly has it")
            struct.pack_into("<I", code, at, jump(len(code) - at))
            code += struct.pack("<5I", original, *_increment(_COUNTERS + 4 * len(sites)))
            code += struct.pack("<I", jump(at + 4 - len(code)))
            sites.append((name, site))
    return sites


def _increment(address: int) -> tuple[int, ...]:
    low = address & 0xFFF
    return (
        address + 0x800 & 0xFFFFF000 | _GP << 7 | 0x37,  # lui gp, %hi(address)
        low << 20 | _GP << 15 | 2 << 12 | _TP << 7 | 0x03,  # lw tp, %lo(address)(gp)
        1 << 20 | _TP << 15 | _TP << 7 | 0x13,  # addi tp, tp, 1
        low >> 5 << 25 | _TP << 20 | _GP << 15 | 2 << 12 | (low & 31) << 7 | 0x23,  # sw tp, ...
    )
