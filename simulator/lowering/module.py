"""A whole program as LLVM IR for a 32-bit machine.

Each register starts out as a stack slot, and LLVM's SROA pass turns those into SSA values. No other
pass runs, so the result is our code, instruction for instruction.
"""

from collections.abc import Iterator

from isa.errors import IloccError
from isa.ir import Data, Program
from simulator.layout import alignment_of
from simulator.lowering.function import FunctionBuilder
from simulator.lowering.symbols import RUNTIME_PREFIX, Symbols, escaped

TRIPLE = "riscv32-unknown-elf"
_DATA_LAYOUT = "e-m:e-p:32:32-i64:64-n32-S128"


def llvm_module(program: Program) -> str:
    import llvmlite.binding as llvm

    if program.allocated:
        raise IloccError("LLVM IR is made from unallocated code, and this code is allocated")
    symbols = Symbols(program)
    lines = [f'target datalayout = "{_DATA_LAYOUT}"', f'target triple = "{TRIPLE}"']
    lines += [_global(data, symbols) for data in program.data.values()]
    lines += [FunctionBuilder(function, symbols).text() for function in program.functions.values()]
    lines += symbols.declarations()
    with llvm.create_context() as context, llvm.parse_assembly("\n".join(lines), context) as module:
        module.verify()
        llvm.initialize_native_target()
        host = llvm.Target.from_default_triple().create_target_machine()
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.run(module, llvm.create_pass_builder(host, llvm.create_pipeline_tuning_options()))
        text = str(module)
    return "".join(f"; {line}\n" for line in _remarks(program)) + text[text.index("target ") :]


def _remarks(program: Program) -> Iterator[str]:
    yield f"Functions named {RUNTIME_PREFIX}* are the simulator's, and take addresses as integers."
    for address, content in (*program.presets, *program.inputs):
        yield f'Before the run, address {address} must hold c"{escaped(content)}".'


def _global(data: Data, symbols: Symbols) -> str:
    fields: list[tuple[str, str]] = []

    def add_bytes(start: int, end: int) -> None:
        if content := data.content[start:end].rstrip(b"\0"):
            fields.append((f"[{len(content)} x i8]", f'c"{escaped(content)}"'))
        if zeros := end - start - len(content):
            fields.append((f"[{zeros} x i8]", "zeroinitializer"))

    done = 0
    for offset, symbol in sorted(data.relocations.items()):
        add_bytes(done, offset)
        fields.append(("ptr", symbols.pointer(symbol)))
        done = offset + 4
    add_bytes(done, max(data.size, 1))
    values = ", ".join(map(" ".join, fields))
    if len(fields) > 1:
        values = f"<{{{', '.join(kind for kind, _ in fields)}}}> <{{{values}}}>"
    kind = "constant" if data.constant else "global"
    return f"{symbols.name(data.name)} = {kind} {values}, align {alignment_of(data)}"
