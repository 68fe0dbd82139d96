"""What the local allocator reports to a trace: each time that a value comes back to a register."""

from collections.abc import Iterator
from typing import NamedTuple

from compiler.regalloc.local.placement import Placement
from compiler.regalloc.local.problem import REMAT, SPILL, Problem
from isa.ir import Reg

_SENTENCES = {
    "constant": "rematerialise `{name}` in {register}: it is a constant",
    "clean": "reload `{name}` into {register}: the program's own memory still holds it",
    "dirty": "reload `{name}` into {register}: it was spilled, as nothing else held it",
}


class Restored(NamedTuple):
    """`kind` is constant, clean or dirty."""

    name: Reg
    register: Reg
    kind: str

    def sentence(self) -> str:
        return _SENTENCES[self.kind].format(name=self.name, register=self.register)


def events(problem: Problem, placement: Placement) -> Iterator[Restored]:
    values = problem.values
    spilled = {step.value for step in placement.steps if step.action is SPILL}
    for step in placement.steps:
        if step.action is not SPILL:
            kind = "constant" if step.action is REMAT else "clean"
            yield Restored(
                values.instrs[step.value].defs[0],
                f"{values.register_class}{step.register}",
                "dirty" if step.value in spilled else kind,
            )
