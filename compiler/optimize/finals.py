"""Final values: what an induction variable holds after its loop is worked out from the trip count.

A counter that is read after its loop can then be replaced like any other. And a pointer that an
inner loop moves on by a known amount becomes an induction variable of the outer loop.
"""

from collections import defaultdict

from compiler.analysis.induction import Induction
from compiler.analysis.loops import Loop
from compiler.optimize.expansion import Expander
from isa.ir import Instr, Reg


def replace_final_values(loops: list[Loop], expander: Expander) -> bool:
    """Say whether anything has changed. Later loops must come first, as in `Loops`."""
    values = expander.values
    readers: dict[Loop, dict[Reg, list[Instr]]] = defaultdict(lambda: defaultdict(list))

    def note(instr: Instr, label: str) -> None:
        for register in instr.uses:
            loop = values.loops.innermost.get(values.home.get(register, ""))
            if loop and not values.contains(loop, label):
                readers[loop][register].append(instr)

    for block in values.function.blocks.values():
        for instr in block.instrs:
            note(instr, block.label)
    changed = False
    for loop in loops:
        if loop not in readers or len(loop.exits) > 1:
            continue
        induction = Induction(values, loop)
        count = expander.trips.count(induction)
        if not count or not count.is_exact or (count.runs is None and count.stride > 1):
            continue
        expander.before(loop)
        for register, instrs in readers[loop].items():
            if found := induction.recurrence(values.of(register, values.home[register])):
                final = expander.register(found.start + found.step * expander.repeats(count))
                for instr in instrs:
                    instr.rename_uses({register: final})
                changed = True
        for instr in expander.added:
            note(instr, values.home[instr.defs[0]])
        expander.added.clear()
    return changed
