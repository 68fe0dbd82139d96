"""The frame around any spiller: measure the pressure, pose the problems, write the code."""

from collections.abc import Callable

from compiler.regalloc.constraints import add_saved
from compiler.regalloc.events import Crowded, Placed
from compiler.regalloc.lives import trace_lives
from compiler.regalloc.prespill.belady import belady
from compiler.regalloc.prespill.exchange import improve
from compiler.regalloc.prespill.problem import Problem, crowded_target, operands
from compiler.regalloc.remat import recipes
from compiler.regalloc.spill_code import insert_spill_code
from compiler.regalloc.strategy import Method
from compiler.regalloc.task import Task

# Places every life of the problem, and says whether that is proved optimal.
Spiller = Callable[[Problem], bool]


def spiller(method: Method, deadline: float | None) -> Spiller:
    def spill(problem: Problem) -> bool:
        if not isinstance(method, str):
            from compiler.regalloc.plugged import victim_chooser

            belady(problem, victim_chooser(method))
            improve(problem, search=False)
            return False
        belady(problem)
        improve(problem)
        if method == "belady":
            return False
        from compiler.regalloc.prespill.optimal import optimal

        return optimal(problem, deadline)

    return spill


def prespill(task: Task, spill: Spiller) -> bool:
    """Afterwards no more values are live than there are usable registers, at calls too."""
    machine, needed = task.machine, _registers_needed(task)
    crowded = [letter for letter in task.classes if needed[letter] > task.usable(letter)]
    if not crowded:
        return True
    for letter in crowded if task.preserves else ():
        available = min(needed[letter], machine.registers[letter])
        add_saved(task, letter, available - machine.caller_saved(letter))
    if task.trace:
        for letter, needs in _registers_needed(task).items():
            if needs > task.usable(letter):
                task.trace(Crowded(task.function.copy(), letter, needs, task.usable(letter)))
    lives = trace_lives(task, recipes(task.function)).values()
    problems = [Problem(task, letter, lives) for letter in crowded]
    proofs = [spill(problem) for problem in problems]
    spilled = [life for problem in problems for life in problem.lives if life.is_spilled]
    if task.trace:
        for life in spilled:
            task.trace(Placed.of(life))
    insert_spill_code(task, spilled)
    task.slots.forget_owners()
    return all(proofs)


def _registers_needed(task: Task) -> dict[str, int]:
    """With how many registers of each class nothing would be spilled."""
    machine, liveness = task.machine, task.liveness()
    needed = dict.fromkeys(task.classes, 0)
    for block in task.function.blocks.values():
        deaths = liveness.deaths(block)
        for letter in needed:
            live = operands(liveness.live_in[block.label], letter)
            most = len(live)
            for instr, dead in zip(block.instrs, deaths, strict=True):
                live.difference_update(dead, instr.defs)
                if instr.op.is_call:
                    kept = live.union(filter(None, [crowded_target(instr, machine, letter)]))
                    most = max(most, machine.caller_saved(letter) + len(kept))
                live.update([register for register in instr.defs if register[0] == letter])
                most = max(most, len(live))
                live.difference_update(dead)
            needed[letter] = max(needed[letter], most)
    return needed
