"""Register allocation, from SSA form with its arguments lowered to the machine's registers.

prespill → split → [ renumber → build → coalesce → costs → simplify → select → spill ]* → copies
"""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from compiler.analysis.frequency import Frequencies
from compiler.coalesce import Graph
from compiler.regalloc import layout
from compiler.regalloc.constraints import hide_saved, pin_operands, save_callee_saved
from compiler.regalloc.copies import lower_copies
from compiler.regalloc.events import FunctionStarted
from compiler.regalloc.interference import build
from compiler.regalloc.prespill.constants import thin_out_constants
from compiler.regalloc.prespill.spiller import prespill, spiller
from compiler.regalloc.slots import Slots
from compiler.regalloc.split import Points, everywhere, split
from compiler.regalloc.split_coloring import color_split, split_graphs
from compiler.regalloc.strategy import Strategy
from compiler.regalloc.task import Task
from compiler.regalloc.webs import renumber
from compiler.ssa.construct import to_ssa
from compiler.trace import Trace
from isa.ir import Program, Symbol


class Allocation:
    """A program on its way through `prespill`, `split` and `assign`, which are called in turn.

    `is_proved` says whether each exact method of the strategy has proved its optimum.
    """

    def __init__(
        self,
        program: Program,
        strategy: Strategy,
        frequencies: Mapping[str, Frequencies],
        time_limit: float | None = None,
        trace: Trace | None = None,
    ) -> None:
        self.source = program
        self.strategy = strategy
        self.deadline = None if time_limit is None else time.monotonic() + time_limit
        self.is_proved = strategy.colors_split_graph or not strategy.coalesces_exactly
        machine, has_caller = program.machine, _is_main_named(program)
        self.tasks = [
            Task(
                function,
                machine,
                frequencies[name],
                Slots(function, machine, program.plain),
                preserves=name != "main" or has_caller,
                trace=None if function.library else trace,
            )
            for name, function in program.copy().functions.items()
        ]

    def prespill(self) -> None:
        if self.strategy.prespill == "none":
            return
        for task in map(_announced, self.tasks):
            if self.strategy.prespill == "belady":
                thin_out_constants(task)
            renumber(task, copies=True)
            is_proved = prespill(task, spiller(self.strategy.prespill, self.deadline))
            self.is_proved &= is_proved or self.strategy.prespill != "optimal"

    def split(self) -> None:
        """Leaves SSA form. A graph that is sure to be coloured is split later, and less finely."""
        strategy = self.strategy
        if strategy.colors_split_graph or strategy.assign == "local":
            return
        for task in self.tasks:
            if strategy.prespill != "none":
                to_ssa(task.function)
            if strategy.split not in ("none", "ssa"):
                renumber(task, remat=strategy.remat)
                _split_at_points(task, strategy)

    def assign(self) -> None:
        self.tasks = [self._assign(_announced(task)) for task in self.tasks]

    def _assign(self, task: Task) -> Task:
        strategy = self.strategy
        if strategy.assign == "local":
            from compiler.regalloc.local import allocate_block

            allocate_block(task.function, task.machine, plain=self.source.plain, trace=task.trace)
            save_callee_saved(task)
            return task
        if strategy.colors_split_graph:
            task, is_proved = color_split(task, strategy, self.deadline)
            self.is_proved &= is_proved or not strategy.coalesces_exactly
        else:
            from compiler.regalloc.coloring import engine, methods

            renumber(task, phis=strategy.split == "none", remat=strategy.remat)
            task = engine.color(task, methods.assigner(strategy), strategy, self.deadline)
        self._finish(task)
        return task

    def _finish(self, task: Task) -> None:
        function, original = task.function, self.source.functions[task.function.name].blocks
        task.slots.forget_owners()
        hide_saved(task)
        lower_copies(task)
        save_callee_saved(task)
        task.slots.share()
        added = [label for label in function.blocks if label not in original]
        layout.place_edge_blocks(function, dict.fromkeys(added), task.frequencies)
        layout.remove_empty_blocks(function)
        layout.hoist_reloads(function, task.machine)
        if self.source.plain:
            layout.end_with_instruction(function)

    def so_far(self, *, literally_split: bool) -> Program:
        """The code as it stands before `assign`, fit to be printed and run."""
        functions = {}
        for task in map(Task.fork, self.tasks):
            if literally_split and self.strategy.colors_split_graph:
                split(task, everywhere)
            hide_saved(task)
            functions[task.function.name] = task.function
        return replace(self.source, functions=functions)

    def graphs(self, points: Points = everywhere) -> dict[str, dict[str, Graph]]:
        """By function and register class, the first graphs that `assign` would have to colour."""
        graphs = {}
        for task in map(Task.fork, self.tasks):
            if self.strategy.colors_split_graph:
                built = split_graphs(task, points)[1]
            else:
                renumber(task, phis=self.strategy.split == "none", remat=self.strategy.remat)
                pin_operands(task)
                built = build(task, dict(task.machine.registers), share_copies=True)
            if not task.function.library:
                graphs[task.function.name] = {letter: each.graph for letter, each in built.items()}
        return graphs

    def result(self) -> Program:
        functions = {task.function.name: task.function for task in self.tasks}
        return replace(self.source, functions=functions, allocated=True)


def _split_at_points(task: Task, strategy: Strategy) -> None:
    if isinstance(strategy.split, str):
        split(task, everywhere)
    else:
        from compiler.regalloc import plugged

        split(task, partial(plugged.split_points, strategy.split, task))


def _announced(task: Task) -> Task:
    if task.trace:
        task.trace(FunctionStarted(task.function.name))
    return task


def _is_main_named(program: Program) -> bool:
    """A `main` that is named nowhere has no caller to save registers for."""
    symbols = [symbol for data in program.data.values() for symbol in data.relocations.values()]
    for function in program.functions.values():
        symbols += [i.imm for i in function.instructions() if isinstance(i.imm, Symbol)]
    return any(symbol.name == "main" for symbol in symbols)
