"""The second half of the `unsplit` allocator: split, coalesce, and so colour.

The literal split graph has a node for each live value at each point, and most of them go at once
when it is unsplit. So it is built only as finely as it needs to be. Splitting at the borders of
blocks and calls comes first: if that leaves no copy, nothing could be better. If it leaves some,
`where_it_matters` is next, which has the optimum of the literal graph. A solver always goes on to
it, and a heuristic where there is something to gain.
"""

from typing import NamedTuple

from compiler.coalesce import coalesce
from compiler.regalloc.events import GraphBuilt, GraphColored
from compiler.regalloc.interference import Interference, build
from compiler.regalloc.split import Points, at_borders, everywhere, split, where_it_matters
from compiler.regalloc.strategy import Strategy
from compiler.regalloc.task import Task, seconds_until, weight
from compiler.ssa.destruct import leave_ssa
from compiler.trace import Event
from isa.ir import Reg

_LONGEST_REFINED = 2000  # instructions
_NEGLIGIBLE = 200  # instructions that run for each copy that runs


class Colored(NamedTuple):
    task: Task
    assignment: dict[Reg, Reg]
    cost: int
    is_optimal: bool  # for the graph that was built
    events: list[Event]  # held back, since only the attempt that is kept should be told of


def split_graphs(task: Task, points: Points) -> tuple[Task, dict[str, Interference]]:
    """Split a copy of the code, and build its graphs."""
    task = task.fork()
    split(task, points)
    sizes = {letter: task.usable(letter) for letter in task.classes}
    return task, build(task, sizes, share_copies=False)


def color_split(task: Task, strategy: Strategy, deadline: float | None) -> tuple[Task, bool]:
    """The code in physical registers, and whether its copies are proved to be the cheapest."""
    if not strategy.unsplit:
        best = color(task, everywhere, strategy, deadline)
        is_proved = best.is_optimal
    else:
        best = color(task, at_borders, strategy, deadline)
        is_proved = best.cost == 0
        if not is_proved and (strategy.coalesces_exactly or _is_worth_refining(task, best.cost)):
            finer = color(task, where_it_matters, strategy, deadline)
            best, is_proved = min(best, finer, key=lambda c: c.cost), finer.is_optimal
    if task.trace:
        for event in best.events:
            task.trace(event)
    task = best.task
    task.function.rename(best.assignment)
    task.note_split_edges(leave_ssa(task.function))
    return task, is_proved


def _is_worth_refining(task: Task, cost: int) -> bool:
    sizes = {label: len(block.instrs) for label, block in task.function.blocks.items()}
    executed = sum(size * weight(task.frequencies.block[label]) for label, size in sizes.items())
    return sum(sizes.values()) <= _LONGEST_REFINED and cost * _NEGLIGIBLE >= executed


def color(task: Task, points: Points, strategy: Strategy, deadline: float | None) -> Colored:
    task, graphs = split_graphs(task, points)
    assignment: dict[Reg, Reg] = {}
    events: list[Event] = []
    trace = events.append if task.trace else None
    cost, is_optimal = 0, True
    for letter, interference in graphs.items():
        if trace:
            trace(GraphBuilt.of(task.function, letter, interference))
        solution = coalesce(
            interference.graph,
            strategy.coalescer,
            unsplit=strategy.unsplit,
            time_limit=seconds_until(deadline),
            gap=strategy.gap,
            trace=trace,
        )
        if trace:
            trace(GraphColored.of(interference.graph, solution.colors))
        assignment |= interference.assignment(solution.colors)
        cost += solution.cost
        is_optimal &= solution.optimal
    return Colored(task, assignment, cost, is_optimal, events)
