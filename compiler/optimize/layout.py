"""Block layout, after Pettis & Hansen (1990): the most frequent jumps become falls.

A branch names both of its targets, so it costs the same wherever they are. Only a jump can be
saved, by putting its target right behind it, and each block can be behind only one other.
"""

from compiler.analysis.cfg import Cfg
from compiler.analysis.frequency import Frequencies
from isa.ir import Function
from isa.opcodes import END, FALL, Kind


def lay_out(function: Function, cfg: Cfg, frequencies: Frequencies) -> None:
    """Reorder the blocks, and drop those that nothing reaches. It needs no SSA form."""
    blocks = function.blocks
    jumps = [label for label in cfg.order if blocks[label].terminator.op.kind is Kind.JUMP]
    following: dict[str, str] = {}
    other_end = {label: label for label in cfg.order}  # of each chain, from both of its ends
    placed = set()
    for source in sorted(jumps, key=lambda label: -frequencies.block[label]):
        blocks[source].terminator.op = FALL
        (target,) = cfg.successors[source]
        if target not in placed and other_end[source] != target:
            following[source] = target
            placed.add(target)
            head, tail = other_end[source], other_end[target]
            other_end[head], other_end[tail] = tail, head

    def runs_off_the_end(head: str) -> bool:
        return head != cfg.entry and blocks[other_end[head]].terminator.op is END

    function.blocks = {}
    for head in sorted((x for x in cfg.order if x not in placed), key=runs_off_the_end):
        label: str | None = head
        while label:
            function.blocks[label] = blocks[label]
            label = following.get(label)
