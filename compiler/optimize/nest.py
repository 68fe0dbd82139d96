"""Loops made ready to be changed: each has a preheader, and its blocks can be copied."""

from collections.abc import Iterable
from typing import NamedTuple

from compiler.analysis.cfg import Cfg
from compiler.analysis.loops import Loop, Loops
from isa.ir import Block, Function, Instr, Names, fall_to
from isa.opcodes import PHI, Kind


class LoopNest(NamedTuple):
    """`preheaders` gives, by header, the one block from which a reducible loop is entered."""

    cfg: Cfg
    loops: Loops
    preheaders: dict[str, str]


def insert_preheaders(function: Function) -> LoopNest:
    """A preheader ends in a jump, and belongs to the loop around. SSA form is kept."""
    cfg = Cfg(function)
    loops = Loops(cfg)
    preheaders: dict[str, str] = {}
    names = None
    for loop in loops:
        if not loop.reducible:
            continue
        entries = [p for p in cfg.predecessors[loop.header] if not cfg.is_back_edge(p, loop.header)]
        block = function.blocks[entries[0]]
        if len(entries) > 1 or block.terminator.op.kind is not Kind.JUMP:
            names = names or Names(function)
            block = _gather(function, entries, loop.header, names)
        preheaders[loop.header] = block.label
    if names:
        cfg = Cfg(function)
        loops = Loops(cfg)
        function.blocks = {label: function.blocks[label] for label in cfg.order} | function.blocks
    return LoopNest(cfg, loops, preheaders)


def _gather(function: Function, sources: list[str], target: str, names: Names) -> Block:
    """Lead the edges from these blocks to the target through one new block."""
    header = function.blocks[target]
    block = function.add_block(names.label())
    for source in sources:
        function.blocks[source].terminator.replace_label(target, block.label)
    for phi in header.phis:
        operands = dict(zip(phi.labels, phi.uses, strict=True))
        gathered = tuple([operands.pop(source) for source in sources])
        value = gathered[0]
        if len(set(gathered)) > 1:
            value = names.register(phi.defs[0])
            block.instrs.append(Instr(PHI, gathered, (value,), None, tuple(sources), phi.position))
        phi.labels, phi.uses = (block.label, *operands), (value, *operands.values())
    block.instrs.append(fall_to(target, header.instrs[0].position))
    return block


def copy_blocks(function: Function, blocks: Iterable[Block], names: Names) -> dict[str, Block]:
    """Add copies that jump to each other, and return them by the labels of the originals.

    They write the same registers as the originals, so SSA form needs repair afterwards.
    """
    copies = {
        block.label: function.add_block(names.label(), [instr.copy() for instr in block.instrs])
        for block in blocks
    }
    for block in copies.values():
        for instr in block.instrs:
            if instr.labels:
                instr.labels = tuple([copies[x].label if x in copies else x for x in instr.labels])
    return copies


def keep_operands(block: Block, sources: dict[str, str]) -> None:
    """Leave its phis the operands from these blocks only, each now coming from another."""
    for phi in block.phis:
        operands = dict(zip(phi.labels, phi.uses, strict=True))
        phi.labels, phi.uses = tuple(sources.values()), tuple([operands[old] for old in sources])


class Ancestry:
    """The loops around each loop, to find how far out some value can be computed."""

    def __init__(self, nest: LoopNest) -> None:
        self._innermost = nest.loops.innermost
        self._chains: dict[Loop | None, list[Loop]] = {None: []}
        for loop in reversed(list(nest.loops)):
            self._chains[loop] = [*self._chains[loop.parent], loop]

    def around(self, label: str) -> list[Loop]:
        """Outermost first, so that the loop of depth d is at index d - 1."""
        return self._chains[self._innermost.get(label)]

    def shared_depth(self, label: str | None, around: list[Loop]) -> int:
        """How many of these loops contain the block."""
        loop = self._innermost.get(label or "")
        while loop and (loop.depth > len(around) or around[loop.depth - 1] is not loop):
            loop = loop.parent
        return loop.depth if loop else 0
