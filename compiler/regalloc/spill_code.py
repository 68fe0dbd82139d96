"""Writes the stores, reloads and rematerialisations that the lives of variables call for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from compiler.analysis.cfg import Edge, insert_on_edges
from compiler.regalloc.lives import Life, Segment, is_idle
from compiler.regalloc.remat import remake
from compiler.regalloc.task import Task
from isa.errors import Position
from isa.ir import Instr, Names, Reg

# What a variable is called at the start and at the end of a segment, if not by its own name.
Renaming = Mapping[Segment, tuple[Reg, Reg]]


def insert_spill_code(task: Task, lives: Iterable[Life], renaming: Renaming | None = None) -> None:
    """At any one place stores come before reloads, which may need the registers that they free."""
    writer = _Writer(task, renaming or {})
    for life in lives:
        writer.within_blocks(life)
        writer.on_edges(life)
    writer.finish()


class _Writer:
    """Collects code by the number of the instruction that it stands beside."""

    def __init__(self, task: Task, renaming: Renaming) -> None:
        self.task = task
        self.renaming = renaming
        self.names = Names(task.function, reserved=(n for ends in renaming.values() for n in ends))
        entry = task.function.entry.instrs[0]
        self.instrs = [entry, *task.function.instructions()]
        self.before: dict[int, list[Instr]] = defaultdict(list)
        self.after: dict[int, list[Instr]] = defaultdict(list)
        self.stores: dict[Edge, list[Instr]] = defaultdict(list)
        self.reloads: dict[Edge, list[Instr]] = defaultdict(list)
        self.dropped: set[int] = set()

    def within_blocks(self, life: Life) -> None:
        function, variable = self.task.function, life.variable
        for stretch in life.stretches:
            if stretch.is_written:
                number, first = stretch.write_point // 2, stretch.segments[0]
                name = self._names(life, first)[0]
                if number:
                    self.instrs[number].rename_defs({variable: name})
                else:
                    function.params = tuple(name if p == variable else p for p in function.params)
                if life.recipe and not first.held:
                    self.dropped.add(number)
                elif not life.recipe and not stretch.dirty:
                    self.after[number] += self._store(life, name, self.instrs[number].position)
            for segment in stretch.segments:
                if segment.is_read:
                    number, name = segment.stop // 2, self._names(life, segment)[1]
                    self.instrs[number].rename_uses({variable: name})
                    if not segment.held:
                        self.before[number] += self._load(life, name, self.instrs[number].position)

    def on_edges(self, life: Life) -> None:
        for crossing in life.crossings:
            at = self.task.function.blocks[crossing.edge[0]].terminator.position
            if crossing.needs_store and not life.recipe:
                name = self._names(life, crossing.source.segments[-1])[1]
                self.stores[crossing.edge] += self._store(life, name, at)
            if crossing.needs_reload:
                name = self._names(life, crossing.target.segments[0])[0]
                self.reloads[crossing.edge] += self._load(life, name, at)

    def finish(self) -> None:
        number = 0
        for block in self.task.function.blocks.values():
            code = [] if number else self.after.get(0, [])
            for instr in block.instrs:
                number += 1
                code += self.before.get(number, ())
                if number not in self.dropped and not is_idle(instr):
                    code.append(instr)
                code += self.after.get(number, ())
            block.instrs = code
        edges = dict.fromkeys([*self.stores, *self.reloads])
        on_edges = {edge: self.stores[edge] + self.reloads[edge] for edge in edges}
        self.task.note_split_edges(insert_on_edges(self.task.function, on_edges))

    def _names(self, life: Life, segment: Segment) -> tuple[Reg, Reg]:
        return self.renaming.get(segment, (life.variable, life.variable))

    def _store(self, life: Life, register: Reg, at: Position | None) -> list[Instr]:
        scratch = "" if self.task.machine.has_frame_pointer else self.names.temporary()
        return self.task.slots.store(life.variable, register, at, scratch)

    def _load(self, life: Life, register: Reg, at: Position | None) -> list[Instr]:
        if life.recipe:
            return [remake(life.recipe, register, at)]
        return self.task.slots.load(life.variable, register, at)
