"""The second half of the `unsplit` allocator: split, coalesce, and so colour.

The literal split graph has a node for each live value at each point, and most of them go at once
when it is unsplit. So it is built only as finely as it needs to be. Splitting at the borders of
blocks and calls comes first: if that leaves no copy, nothing could be better. If it leaves some, a
solver goes on to `where_it_matters`, which has the optimum of the literal graph.
"""

from typing import NamedTuple

from compiler.coalesce import coalesce
from compiler.regalloc.events import GraphBuilt, GraphColored
from compiler.regalloc.interference import Interference, build
from compiler.regalloc.split import Points, at_borders, everywhere, split, where_it_matters
from compiler.regalloc.strategy import Strategy
from compiler.regalloc.task import Task, seconds_until
from compiler.ssa.destruct import leave_ssa
from isa.ir import Reg


class Colored(NamedTuple):
    task: Task
    assignment: dict[Reg, Reg]
    cost: int
    is_optimal: bool  # for the graph that was built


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
        if not is_proved and strategy.coalesces_exactly:
            finer = color(task, where_it_matters, strategy, deadline)
            best, is_proved = min(best, finer, key=lambda c: c.cost), finer.is_optimal
    task = best.task
    task.function.rename(best.assignment)
    task.note_split_edges(leave_ssa(task.function))
    return task, is_proved


def color(task: Task, points: Points, strategy: Strategy, deadline: float | None) -> Colored:
    task, graphs = split_graphs(task, points)
    assignment: dict[Reg, Reg] = {}
    cost, is_optimal = 0, True
    for letter, interference in graphs.items():
        if task.trace:
            task.trace(GraphBuilt.of(task.function, letter, interference.graph))
        solution = coalesce(
            interference.graph,
            strategy.coalescer,
            unsplit=strategy.unsplit,
            time_limit=seconds_until(deadline),
            trace=task.trace,
        )
        if task.trace:
            task.trace(GraphColored.of(interference.graph, solution.colors))
        assignment |= interference.assignment(solution.colors)
        cost += solution.cost
        is_optimal &= solution.optimal
    return Colored(task, assignment, cost, is_optimal)
