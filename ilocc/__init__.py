"""A compiler back end for learning and measuring register allocation.

Only the names in `__all__` are public. Each is imported when it is first used, so that the command
line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from compiler.address import ArrayReference
    from compiler.regalloc.coloring.ranges import InterferenceGraph, LiveRange
    from ilocc.api import compile, run, sim
    from ilocc.result import Result
    from isa.errors import IloccError

__all__ = [
    "ArrayReference",
    "IloccError",
    "InterferenceGraph",
    "LiveRange",
    "Result",
    "compile",
    "run",
    "sim",
]

_HOMES = {
    "ArrayReference": "compiler.address",
    "IloccError": "isa.errors",
    "InterferenceGraph": "compiler.regalloc.coloring.ranges",
    "LiveRange": "compiler.regalloc.coloring.ranges",
    "Result": "ilocc.result",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'ilocc' has no attribute '{name}'")
    return getattr(import_module(_HOMES.get(name, "ilocc.api")), name)


def __dir__() -> list[str]:
    return __all__
