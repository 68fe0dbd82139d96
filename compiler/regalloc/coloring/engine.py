"""The colouring engine: Briggs' allocator as Cooper & Simpson (1998) draw it in figure 2.

    [ build → coalesce → spill costs → simplify → select → spill code ]*

Simplify and select are one slot, which other allocators fill too. Spills are kept as decisions on
the lives of variables, and each round writes its code afresh from those. Every round gives up at
least one segment, so the engine ends.
"""

from collections import defaultdict
from collections.abc import Callable

from compiler.coalesce import merges
from compiler.regalloc.coloring.ranges import InterferenceGraph, LiveRange
from compiler.regalloc.coloring.round import Round
from compiler.regalloc.constraints import pin_operands
from compiler.regalloc.events import CostsEstimated, GraphBuilt
from compiler.regalloc.lives import MEMORY_COST, Life, trace_lives
from compiler.regalloc.remat import recipes
from compiler.regalloc.strategy import Strategy
from compiler.regalloc.task import Task, seconds_until
from compiler.regalloc.webs import best_name
from isa.ir import Names, Reg, is_variable

_REMAT_COST = MEMORY_COST // 8

# Gives every range a register. If it cannot, it gives up segments in the round and returns None.
Assigner = Callable[[Round, InterferenceGraph], dict[LiveRange, int] | None]


def color(task: Task, assign: Assigner, strategy: Strategy, deadline: float | None) -> Task:
    """From code without phis to physical registers."""
    _set_dead_results_apart(task)
    pin_operands(task)
    lives = _lives(task, strategy.remat, {})
    while True:
        round_ = Round(task, lives)
        if task.trace:
            for letter, interference in round_.interference.items():
                task.trace(GraphBuilt.of(round_.task.function, letter, interference))
        if _coalesce(round_, strategy, deadline):
            lives = _lives(task, strategy.remat, lives)
        elif (assignment := _assign(round_, assign)) is not None:
            round_.task.function.rename(assignment)
            return round_.task


def _set_dead_results_apart(task: Task) -> None:
    """A result that nobody reads needs a register for a moment, even if its variable has none."""
    names, liveness = Names(task.function), task.liveness()
    for block in task.function.blocks.values():
        for instr, dead in zip(block.instrs, liveness.deaths(block), strict=True):
            instr.rename_defs(
                {r: names.register(r) for r in instr.defs if r in dead and is_variable(r)}
            )


def _lives(task: Task, remat: bool, earlier: dict[Reg, Life]) -> dict[Reg, Life]:
    lives = trace_lives(task, recipes(task.function) if remat else {}, _REMAT_COST)
    return lives | {variable: life for variable, life in earlier.items() if life.is_spilled}


def _coalesce(round_: Round, strategy: Strategy, deadline: float | None) -> bool:
    """Merge ranges in the code without spills, and say whether any were.

    A register or a spill's temporary would pass on to its partner that it cannot be spilled, and a
    constant would lose its recipe. Their copies are left to biased select.
    """
    if strategy.coalescer == "none":
        return False
    renaming: dict[Reg, Reg] = {}
    whole = {v for v, life in round_.lives.items() if not life.is_spilled and not life.recipe}
    for graph, _ in round_.interference.values():
        copies = [
            c for c in graph.affinity_edges() if {graph.names[c.a], graph.names[c.b]} <= whole
        ]
        if not any(b not in graph.neighbors[a] for a, b, _ in copies):
            continue
        offered = graph.subgraph(range(len(graph)))
        offered.affinities = [{} for _ in graph.names]
        for copy in copies:
            offered.add_affinity(*copy)
        groups: dict[int, list[Reg]] = defaultdict(list)
        leaders = merges(
            offered,
            strategy.coalescer,
            round_.task.trace,
            unsplit=strategy.unsplit,
            time_limit=seconds_until(deadline),
            gap=strategy.gap,
        )
        for name, leader in zip(graph.names, leaders, strict=True):
            if name in whole:
                groups[leader].append(name)
        for group in groups.values():
            if len(group) > 1:
                renaming |= dict.fromkeys(group, best_name(group))
    round_.base.function.rename(renaming)
    return bool(renaming)


def _assign(round_: Round, assign: Assigner) -> dict[Reg, Reg] | None:
    results = {}
    for letter in round_.interference:
        ranges = round_.graph(letter)
        if round_.task.trace:
            round_.task.trace(CostsEstimated(letter, {each.name: each.cost for each in ranges}))
        results[letter] = assign(round_, ranges)
    assignment: dict[Reg, Reg] = {}
    for letter, registers in results.items():
        if registers is None:
            return None
        graph, node = round_.interference[letter]
        number = {node[live_range.name]: each for live_range, each in registers.items()}
        colors = [number.get(each, each) for each in range(len(graph))]
        assignment |= round_.interference[letter].assignment(colors)
    return assignment
