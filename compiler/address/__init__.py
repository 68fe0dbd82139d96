"""Address registers: every load and store of a DSP goes through one, with few updates.

`evolution` finds each address as a polynomial, and `partition` divides a function into regions.
A method only chooses a `plan` for a region: see `priority`, `local`, `tail_head`, `search` (the
method `growth`) and `optimal`. They build on `growth`, `merge` and `modify`. `rewrite` turns any
plan into code.
"""

from collections.abc import Mapping
from typing import NamedTuple

from compiler.address.plugin import AddressMethod, ArrayReference
from compiler.analysis.frequency import Frequencies
from compiler.trace import Trace
from isa.errors import UsageError, suggestion
from isa.ir import Program

__all__ = ["ADDRESS_METHODS", "DEFAULT", "AddressMethod", "ArrayReference", "assign_addresses"]


class NamedMethod(NamedTuple):
    description: str


ADDRESS_METHODS = {
    "none": NamedMethod("compute every address afresh"),
    "priority": NamedMethod("a pointer for each distinct reference, registers given by priority"),
    "local": NamedMethod("a minimum path cover of each block's indexing graph"),
    "tail-head": NamedMethod("live range growth as in Araujo et al. (2002)"),
    "growth": NamedMethod("live range growth with minimum-cost merges and modify registers"),
    "optimal": NamedMethod("the fewest updates, by integer programming"),
}
DEFAULT = "growth"


def assign_addresses(
    program: Program,
    method: str | AddressMethod = DEFAULT,
    *,
    frequencies: Mapping[str, Frequencies] | None = None,
    time_limit: float | None = None,
    trace: Trace | None = None,
) -> bool:
    """Rewrite a program in SSA form in place, and say whether the result is proved optimal.

    Afterwards the machine has every load and store, and address and modify registers are physical.
    """
    if isinstance(method, str) and method not in ADDRESS_METHODS:
        hint = suggestion(method, ADDRESS_METHODS)
        raise UsageError(f"there is no address method '{method}'{hint}")
    if not program.machine.registers["a"]:
        return False
    from compiler.address.assign import assign
    from compiler.address.planners import planner_for

    planner, proved = planner_for(method, time_limit), method == "optimal"
    for name, function in program.functions.items():
        if function.library:  # it is in no count
            assign(function, program.machine, None, None, None)
        else:
            measured = frequencies.get(name) if frequencies else None
            proved &= assign(function, program.machine, planner, measured, trace)
    return proved
