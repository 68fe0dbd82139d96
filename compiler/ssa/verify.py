"""Checks that a pass left valid SSA. A failure is the compiler's fault, never the user's."""

from compiler.analysis.cfg import Cfg
from compiler.analysis.dominators import Dominators
from isa.ir import Block, Function, Reg, is_variable
from isa.opcodes import PHI
from isa.printer import format_instr


class SsaError(AssertionError):
    pass


def verify_ssa(function: Function) -> None:
    cfg = Cfg(function)
    dominators = Dominators(cfg)
    defined: dict[Reg, tuple[str, int]] = dict.fromkeys(function.params, (cfg.entry, -1))
    for label in cfg.order:
        _verify_shape(function.blocks[label], cfg)
        for index, instr in enumerate(function.blocks[label].instrs):
            for register in filter(is_variable, instr.defs):
                if register in defined:
                    raise SsaError(f"{function.name}: {register} is defined twice")
                defined[register] = label, index

    def reaches(register: Reg, label: str, index: int) -> bool:
        if register not in defined:
            return not is_variable(register)
        home, at = defined[register]
        return at < index if home == label else dominators.dominates(home, label)

    for label in cfg.order:
        for index, instr in enumerate(function.blocks[label].instrs):
            places = [(label, index)] * len(instr.uses)
            if instr.op is PHI:
                places = [(p, len(function.blocks[p].instrs)) for p in instr.labels]
            for register, place in zip(instr.uses, places, strict=True):
                if not reaches(register, *place):
                    text = format_instr(instr)
                    raise SsaError(f"{function.name}: no definition of {register} dominates {text}")


def _verify_shape(block: Block, cfg: Cfg) -> None:
    *body, last = block.instrs
    phis, predecessors = block.phis, sorted(cfg.predecessors[block.label])
    if not last.op.is_terminator or any(instr.op.is_terminator for instr in body):
        raise SsaError(f"{block.label} does not end in its only terminator")
    if any(instr.op is PHI for instr in body[len(phis) :]):
        raise SsaError(f"{block.label} has a phi after another instruction")
    if any(sorted(phi.labels) != predecessors for phi in phis):
        raise SsaError(f"a phi in {block.label} does not match its predecessors")
    if block.label == cfg.entry and predecessors:
        raise SsaError("the entry block has a predecessor")
