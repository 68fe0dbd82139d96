"""The global names of an LLVM module, and the types of its functions."""

from collections.abc import Iterable
from typing import NamedTuple

from isa.ir import Function, Program, Reg, Symbol
from isa.library import BUILTINS
from isa.opcodes import Kind

RUNTIME_PREFIX = "ilocc."


def escaped(content: bytes) -> str:
    return "".join(chr(c) if 32 <= c < 127 and c not in b'"\\' else f"\\{c:02X}" for c in content)


def quoted(name: str) -> str:
    return f'"{escaped(name.encode())}"'


def type_of(register: Reg) -> str:
    return "double" if register[0] == "f" else "i32"


def classes_of(registers: Iterable[Reg]) -> str:
    return "".join(register[0] for register in registers)


class Signature(NamedTuple):
    """Spelled as register classes. Results come integers first."""

    params: str
    results: str

    @property
    def result_type(self) -> str:
        types = list(map(type_of, self.results))
        return f"{{{', '.join(types)}}}" if len(types) > 1 else "".join(types) or "void"


def _signature(function: Function) -> Signature:
    """Its returns may differ, so it returns as much as any of them does."""
    returns = [classes_of(i.uses) for i in function.instructions() if i.op.kind is Kind.RETURN]
    returns.append("r" * (function.name == "main"))
    results = "".join(letter * max(classes.count(letter) for classes in returns) for letter in "rf")
    return Signature(classes_of(function.params), results)


class Symbols:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.signatures = {name: _signature(f) for name, f in program.functions.items()}
        self._declared: dict[str, Signature] = {}

    def name(self, name: str) -> str:
        if name in self.program.functions or name in self.program.data:
            # LLVM keeps the names of its own functions to itself, as we do those of ours.
            is_taken = name.startswith(("llvm.", RUNTIME_PREFIX))
            return "@" + quoted("-" * is_taken + name)
        return self.runtime(name, Signature(BUILTINS[name].params, BUILTINS[name].results))

    def runtime(self, name: str, signature: Signature) -> str:
        """Declare one of the simulator's functions."""
        self._declared[symbol := f"@{RUNTIME_PREFIX}{name}"] = signature
        return symbol

    def pointer(self, symbol: Symbol) -> str:
        name = self.name(symbol.name)
        return f"getelementptr (i8, ptr {name}, i32 {symbol.offset})" if symbol.offset else name

    def declarations(self) -> list[str]:
        return [
            f"declare {signature.result_type} {name}({', '.join(map(type_of, signature.params))})"
            for name, signature in self._declared.items()
        ]
