"""Compiling the example kernels, beside ppci's C compiler for RISC-V.

Both compilers optimise, and go from C text to allocated instructions, in this process, after a
pass that loads them. Ours also checks and prints its code; ppci neither prints nor encodes its own.
Only the kernels that ppci accepts are timed.
"""

import io
import logging
import time
from collections.abc import Callable
from pathlib import Path

import ilocc
from ilocc import shipped

_STDIO = "#include <stdio.h>"


def _ours(text: str) -> None:
    ilocc.compile(text=text)


def _ppci(text: str) -> None:
    from ppci import api
    from ppci.binutils.outstream import DummyOutputStream

    # ppci has no C library, so it is spared the header.
    source = io.StringIO(text.replace(_STDIO, "int printf(const char *format, ...);"))
    module = api.c_to_ir(source, architecture := "riscv:rvf")
    api.optimize(module, level=2)
    api.ir_to_stream(module, architecture, DummyOutputStream())


def _is_accepted(kernel: Path) -> bool:
    try:
        _ppci(kernel.read_text("utf-8"))
    except Exception:  # ppci refuses some valid C, and crashes on some
        return False
    return True


def _seconds(compiler: Callable[[str], None], text: str) -> float:
    start = time.process_time()
    compiler(text)
    return time.process_time() - start


def time_kernels(repeats: int = 3) -> tuple[float, float, int]:
    """Our CPU seconds and ppci's, the least for each kernel, and the number of kernels."""
    logging.disable()
    texts = [kernel.read_text("utf-8") for kernel in shipped.kernels() if _is_accepted(kernel)]
    ours = peer = 0.0
    for text in texts:
        _ours(text)
        rounds = [(_seconds(_ours, text), _seconds(_ppci, text)) for _ in range(repeats)]
        ours += min(seconds for seconds, _ in rounds)
        peer += min(seconds for _, seconds in rounds)
    return ours, peer, len(texts)
