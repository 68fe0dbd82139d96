"""An allocator in another style than the product's, as a student might write it in an evening.

It rewrites the text of each instruction. A few busy variables own a register for the whole
function. Every other one has a home in memory, and visits a scratch register for each use.
"""

from collections import Counter

from compiler.analysis.cfg import Cfg
from compiler.analysis.liveness import Liveness
from compiler.convention import lower_arguments
from isa.errors import Source
from isa.ir import FRAME_POINTER, Instr
from isa.machine import conventional
from isa.opcodes import END, FALL, Kind
from isa.parser import parse_iloc
from isa.printer import format_instr, format_program


def lowered(program):
    """A copy whose arguments fit the machine's registers, as the checker needs."""
    program = program.copy()
    for function in program.functions.values():
        lower_arguments(function, program.machine)
    return program


def allocate_naively(program, *, fixed_addresses=False):
    """The allocated program. With `fixed_addresses`, a plain one spills as in Rice's lab."""
    program = lowered(program)
    declarations = program.copy()
    declarations.functions, declarations.allocated = {}, True
    lines = format_program(declarations).splitlines()
    for function in program.functions.values():
        lines += _Rewriter(program, function, fixed_addresses).lines()
    return parse_iloc(Source("naive.i", "\n".join(lines)), program.machine)


class _Rewriter:
    def __init__(self, program, function, fixed_addresses):
        self.program, self.function, self.machine = program, function, program.machine
        self.fixed = program.plain and (fixed_addresses or not self.machine.has_frame_pointer)
        self.homes = {}
        self.owned = {}
        self.saved = []
        uses = Counter(name for instr in function.instructions() for name in instr.uses)
        for letter in "rf" if self.machine.registers["f"] else "r":
            first_kept = 2 if program.plain else self.machine.caller_saved(letter)
            names = [f"{letter}{n}" for n in range(self.machine.registers[letter])]
            busy = [v for v, _ in uses.most_common() if v[0] == letter and v != FRAME_POINTER]
            self.owned.update(zip(busy, names[max(3, first_kept + 1) :], strict=False))
            self.saved += names[first_kept:] if function.name != "main" else []

    def lines(self):
        function = self.function
        code = [line for name in self.saved for line in self.put(name, f"{name} on entry")]
        for param, place in zip(function.params, conventional(function.params), strict=True):
            code += self.put(place, param)
        if not self.program.plain:  # a plain program can count on memory that starts as zeros
            unset = Liveness(function, Cfg(function)).live_in[function.entry.label]
            for name in sorted(set(unset) - {*function.params, FRAME_POINTER}):
                code += ["loadI 0 => r0", "floadI 0.0 => f0", *self.put(f"{name[0]}0", name)]
        for block in function.blocks.values():
            code.append(f"N{block.label}:")
            for instr in block.instrs:
                code += self.rewrite(instr)
        if self.program.plain:
            return [*code, "nop"]
        sizes = function.locals | {"homes": 8 * len(self.homes)}
        header = f".function {function.name}({', '.join(conventional(function.params))})"
        return [header, *(f".local {name}, {size}" for name, size in sizes.items()), *code]

    def rewrite(self, instr):
        if instr.op in (FALL, END) or instr.op.kind is Kind.NOP:
            return []
        if instr.op.form is None:
            uses = conventional([*instr.arguments, "r"] if instr.op.is_call else instr.uses)
            if instr.op.is_call:  # the last of them is free for an indirect call's target
                uses = uses[:-1] if instr.imm else (uses[-1], *uses[:-1])
            defs = conventional(instr.defs)
        else:
            scratch = zip(instr.uses, conventional(instr.uses), strict=True)
            uses = [
                name if name == FRAME_POINTER else self.owned.get(name, r) for name, r in scratch
            ]
            defs = [self.owned.get(name, f"{name[0]}0") for name in instr.defs]
        # Floats first, since forming their address may need an integer register.
        operands = sorted(zip(instr.uses, uses, strict=True))
        code = [line for name, register in operands for line in self.get(name, register)]
        if instr.op.kind is Kind.RETURN:
            code += [line for name in self.saved for line in self.get(f"{name} on entry", name)]
        labels = tuple(f"N{label}" for label in instr.labels)
        code.append(format_instr(Instr(instr.op, tuple(uses), tuple(defs), instr.imm, labels)))
        for name, register in zip(instr.defs, defs, strict=True):
            code += self.put(register, name)
        return code

    def get(self, name, register):
        if name == FRAME_POINTER or name in self.owned:
            return _copy(self.owned.get(name, name), register)
        load, pointer = ("load", register) if name[0] == "r" else ("dload", "r2")
        if self.fixed:
            return [f"loadI {self.home(name)} => {pointer}", f"{load} {pointer} => {register}"]
        return [f"{load}AI rarp, {self.home(name)} => {register}"]

    def put(self, register, name):
        if name in self.owned:
            return _copy(register, self.owned[name])
        store = "store" if name[0] == "r" else "dstore"
        if self.fixed:
            return [f"loadI {self.home(name)} => r1", f"{store} {register} => r1"]
        return [f"{store}AI {register} => rarp, {self.home(name)}"]

    def home(self, name):
        offset = 8 * self.homes.setdefault(name, len(self.homes))
        if self.fixed:
            return min(32768, self.machine.memory // 2) + offset
        return -8 - offset if self.program.plain else f"@homes+{offset}"


def _copy(source, target):
    return [f"{'i2i' if source[0] == 'r' else 'f2f'} {source} => {target}"] * (source != target)
