"""Writes the stores, reloads and rematerialisations that the lives of variables call for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import zip_longest

from compiler.analysis.cfg import Edge, insert_on_edges
from compiler.regalloc.lives import Life, Segment, Stretch, is_idle
from compiler.regalloc.remat import remake
from compiler.regalloc.task import Task
from isa.errors import Position
from isa.ir import Instr, Names, Reg, is_variable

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
        self.only_stored: set[int] = set()  # their result leaves its register at once
        self.only_loaded: set[int] = set()  # an operand is in a register for them alone

    def within_blocks(self, life: Life) -> None:
        for stretch in life.stretches:
            if stretch.is_written:
                self._at_definition(life, stretch)
            for segment, following in zip_longest(stretch.segments, stretch.segments[1:]):
                if segment.is_read:
                    self._at_use(life, segment, stays=following is not None and following.held)

    def _at_definition(self, life: Life, stretch: Stretch) -> None:
        number, first = stretch.write_point // 2, stretch.segments[0]
        function, variable, name = self.task.function, life.variable, self._names(life, first)[0]
        if number:
            self.instrs[number].rename_defs({variable: name})
        else:
            function.params = tuple(name if p == variable else p for p in function.params)
        if not life.recipe and not stretch.dirty:
            self.after[number] += self._store(life, name, self.instrs[number].position)
        if not first.held:
            (self.dropped if life.recipe else self.only_stored).add(number)

    def _at_use(self, life: Life, segment: Segment, stays: bool) -> None:
        number, name = segment.stop // 2, self._names(life, segment)[1]
        self.instrs[number].rename_uses({life.variable: name})
        if not segment.held:
            self.before[number] += self._load(life, name, self.instrs[number].position)
            if not stays:
                self.only_loaded.add(number)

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
                if instr.op.is_copy:
                    self._fold_copy(number, instr)
                code += self.before.get(number, ())
                if number not in self.dropped and not is_idle(instr):
                    code.append(instr)
                code += self.after.get(number, ())
            block.instrs = code
        edges = dict.fromkeys([*self.stores, *self.reloads])
        on_edges = {edge: self.stores[edge] + self.reloads[edge] for edge in edges}
        self.task.note_split_edges(insert_on_edges(self.task.function, on_edges))

    def _fold_copy(self, number: int, copy: Instr) -> None:
        """A copy to a spilled variable is just a store, and one from it just a reload."""
        source, target = copy.uses[0], copy.defs[0]
        if number in self.only_stored and is_variable(source):
            beside, names = self.after[number], {target: source}
        elif number in self.only_loaded:
            beside, names = self.before[number], {source: target}
        else:
            return
        self.dropped.add(number)
        for instr in beside:
            instr.rename_uses(names)
            instr.rename_defs(names)

    def _names(self, life: Life, segment: Segment) -> tuple[Reg, Reg]:
        return self.renaming.get(segment, (life.variable, life.variable))

    def _store(self, life: Life, register: Reg, at: Position | None) -> list[Instr]:
        scratch = "" if self.task.machine.has_frame_pointer else self.names.temporary()
        return self.task.slots.store(life.variable, register, at, scratch)

    def _load(self, life: Life, register: Reg, at: Position | None) -> list[Instr]:
        if life.recipe:
            return [remake(life.recipe, register, at)]
        return self.task.slots.load(life.variable, register, at)
