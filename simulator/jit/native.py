"""Machine code for this computer, by llvmlite."""

import ctypes
from collections.abc import Callable

import llvmlite.binding as llvm

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)


class NativeCode:
    def __init__(self) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
            opt=1, jit=True
        )
        self._context = llvm.create_context()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly("", self._context), machine)

    def add(self, text: str, name: str) -> tuple[int, Callable[[int], int]]:
        """Compile a module. Returns the address of its function, and a way to call that."""
        self._engine.add_module(llvm.parse_assembly(text, self._context))
        self._engine.finalize_object()
        address = self._engine.get_function_address(name)
        return address, _SIGNATURE(address)

    def close(self) -> None:
        self._engine.close()
        self._context.close()
