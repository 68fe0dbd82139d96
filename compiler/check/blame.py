"""Turns a divergence into the first wrong use, and finds the instruction that caused it.

A wrong value is noticed only when it reaches an effect. From there the search goes back through the
record of both programs: through copies and slots, along an edge on which the two differ, and into
the operands of a computation that is the right one on the wrong values.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from compiler.check.flaws import Flaw, line_of
from compiler.check.lockstep import Lockstep
from compiler.check.pairing import Edge
from compiler.check.steps import EXACT, DivergenceError, Place, Step, Visit, same_action
from compiler.check.values import Value
from isa.ir import FRAME_POINTER, Instr, Reg, source_name
from isa.opcodes import Kind
from isa.printer import format_instr


class _Point(NamedTuple):
    """A moment in a visit: how many steps each side has taken."""

    visit: Visit
    original: int
    allocated: int


class _Use(NamedTuple):
    """A read of `register` in place of `variable`. With no variable, a return's need of it."""

    point: _Point
    instr: Instr
    register: Reg
    variable: Reg | None


def explain(divergence: DivergenceError, lockstep: Lockstep) -> Flaw:
    visit, expected, actual = lockstep.visit, divergence.expected, divergence.actual
    assert visit
    point = _Point(visit, len(visit.original), len(visit.allocated))
    if actual and divergence.unrestored:
        use = _Use(point, actual.instr, divergence.unrestored, None)
        return _Search(lockstep).blame(use)
    for old_at, old, new_at, new in _suspects(visit, expected, actual):
        if found := _wrong_operand(_Point(visit, old_at, new_at), old, new):
            return _Search(lockstep).blame(found)
    return _different_effects(expected, actual, lockstep)


def _suspects(
    visit: Visit, expected: Step | None, actual: Step | None
) -> Iterator[tuple[int, Step, int, Step]]:
    """Pairs of steps that may have been meant to be the same, each with its place in the visit."""
    old_end, new_end = len(visit.original), len(visit.allocated)
    if expected and actual and expected.cell and expected.cell == actual.cell:
        yield old_end, expected, new_end, actual
    if expected and expected.instr.op.kind is Kind.STORE:
        # With a slot's address in its address register, the store has passed for a spill.
        taken_for_it = actual and actual.cell and actual.operands[0] == expected.operands[0]
        for at in reversed(range(0 if taken_for_it else new_end)):
            step = visit.allocated[at]
            if step.instr.op.kind is Kind.STORE and not step.is_spill_code:
                break
            if step.instr.op.kind is Kind.STORE and step.operands[0] == expected.operands[0]:
                yield old_end, expected, at, step
    if expected and actual:
        yield old_end, expected, new_end, actual
    elif actual:  # a load or a division that might trap
        done = {step.work for step in visit.allocated}
        for at in range(_last_effect(visit.original) + 1, old_end):
            if visit.original[at].work not in done:
                yield at, visit.original[at], new_end, actual


def _last_effect(steps: list[Step]) -> int:
    kinds = (Kind.STORE, Kind.CALL, Kind.INPUT, Kind.OUTPUT)
    return max((at for at, step in enumerate(steps) if step.instr.op.kind in kinds), default=-1)


def _wrong_operand(point: _Point, old: Step, new: Step) -> _Use | None:
    """The first register that differs, if the two are otherwise the same instruction."""
    if old.instr.op is not new.instr.op or not same_action(old.instr, new.instr):
        return None
    if old.instr.imm_key != new.instr.imm_key:
        return None
    for at, (variable, register) in enumerate(zip(old.instr.uses, new.instr.uses, strict=True)):
        if old.operands[at] != new.operands[at]:
            return _Use(point, new.instr, register, variable)
    return None


def _different_effects(expected: Step | None, actual: Step | None, lockstep: Lockstep) -> Flaw:
    position = actual.instr.position if actual else lockstep.allocated.position
    if expected:
        wanted = f"{_quoted(expected.instr)} ({line_of(expected.instr.position)} of the original)"
        message = f"the next thing to happen should be {wanted}"
        if actual and actual.instr.op.kind is Kind.STORE and actual.cell != expected.cell:
            message += f"; if this is a spill, {lockstep.addresses.advice()}"
        return Flaw(message, position)
    if actual and actual.instr.op.kind is Kind.LOAD:
        message = "the original does not load from this address here; if this is a reload, "
        return Flaw(message + lockstep.addresses.advice(), position)
    return Flaw("the original does not do this here; check the jumps that lead to it", position)


def _quoted(instr: Instr) -> str:
    return "the end" if instr.op.name == "end" else f"'{format_instr(instr)}'"


class _History:
    """One side of a visit, indexed by place. A moment is the number of steps taken before it."""

    def __init__(self, start: Mapping[Any, Value], steps: list[Step]) -> None:
        self.start, self.steps = start, steps
        self.work = {step.work for step in steps}
        self._writes: dict[Place, list[int]] = defaultdict(list)
        self._arrivals: dict[tuple[Place, Value | None], list[int]] = defaultdict(list)
        self._arrivals.update({held: [-1] for held in start.items()})
        for at, step in enumerate(steps):
            for place, value in step.writes.items():
                self._writes[place].append(at)
                self._arrivals[place, value].append(at)

    def writer(self, place: Place, moment: int) -> int | None:
        return _last_before(self._writes[place], moment)

    def value(self, place: Place, moment: int) -> Value | None:
        at = self.writer(place, moment)
        return self.start.get(place) if at is None else self.steps[at].writes[place]

    def overwriter(self, place: Place, value: Value | None, moment: int) -> Instr | None:
        """What last took the value from a place that no longer holds it."""
        arrival = _last_before(self._arrivals[place, value], moment)
        if arrival is None or arrival == self.writer(place, moment):
            return None
        writes = self._writes[place]
        return self.steps[writes[bisect_right(writes, arrival)]].instr

    def places(self, value: Value | None, moment: int) -> list[Place]:
        held = [place for place, arrived in self._arrivals if arrived == value]
        return [place for place in held if self.value(place, moment) == value]


def _last_before(moments: list[int], end: int) -> int | None:
    count = bisect_left(moments, end)
    return moments[count - 1] if count else None


class _Cause(NamedTuple):
    text: str
    culprit: Instr | None = None


class _Search:
    def __init__(self, lockstep: Lockstep) -> None:
        self.lockstep = lockstep
        self.histories: dict[Visit, tuple[_History, _History]] = {}
        self.entered: set[tuple[Edge, Place, Reg | None]] = set()

    def blame(self, use: _Use) -> Flaw:
        while isinstance(cause := self._trace(use), _Use):
            use = cause
        what = _name(use.variable) if use.variable else "what it held on entry"
        advice = self._advice(use, cause.culprit)
        return Flaw(
            f"{use.register} should hold {what} here, but {cause.text}; {advice}",
            use.instr.position,
            register=use.register,
            variable=use.variable,
            culprit=cause.culprit.position if cause.culprit else None,
        )

    def _histories(self, visit: Visit) -> tuple[_History, _History]:
        if visit not in self.histories:
            start, original, allocated = visit.start, visit.original, visit.allocated
            held: dict[Any, Value] = {**start.registers}
            held.update(start.slots)
            self.histories[visit] = _History(start.variables, original), _History(held, allocated)
        return self.histories[visit]

    def _wanted(self, point: _Point, variable: Reg | None, use: _Use) -> Value | None:
        if variable is None:
            return self.lockstep.saved[use.register]
        return self._histories(point.visit)[0].value(variable, point.original)

    def _trace(self, use: _Use) -> _Use | _Cause:
        """An earlier wrong use if there is one, else a spoiled slot, else the nearest cause."""
        point, variable = use.point, use.variable
        place: Place = use.register
        overwritten = replaced = None
        while True:
            old, new = self._histories(point.visit)
            wanted, moment = self._wanted(point, variable, use), point.allocated
            variable, maker = _past_copies(old, variable, point.original)
            while (at := new.writer(place, moment)) is not None:
                if maker is not None and (
                    earlier_use := self._miscomputed(_Point(point.visit, maker, at))
                ):
                    return earlier_use
                if culprit := new.overwriter(place, wanted, moment):
                    cause = self._cause(use, place, f"{_actor(culprit)} overwrote it", culprit)
                    if not isinstance(place, str):
                        return cause
                    overwritten = overwritten or cause
                writer = new.steps[at].instr
                replaced = replaced or _Cause(f"{_actor(writer)} put something else in it", writer)
                if (source := _moved_from(new.steps[at])) is None:
                    return overwritten or replaced
                place, moment = source, at
            if maker is not None or not (earlier := self._enter(point.visit, place, variable, use)):
                missing = self._cause(use, place, "on some path nothing puts the value there")
                return (overwritten or replaced or missing) if place in new.start else missing
            point, variable = earlier

    def _miscomputed(self, point: _Point) -> _Use | None:
        """The wrong operand, if the two steps there are alike and neither has a better match."""
        old, new = self._histories(point.visit)
        expected, actual = old.steps[point.original], new.steps[point.allocated]
        if expected.work in new.work or (actual.work in old.work and not actual.cell):
            return None
        return _wrong_operand(point, expected, actual)

    def _enter(
        self, later: Visit, place: Place, variable: Reg | None, use: _Use
    ) -> tuple[_Point, Reg | None] | None:
        """The end of a predecessor where the place is wrong already, and the variable there."""
        for edge in later.node.entries:
            visit = self.lockstep.visits.get(edge.source)
            if visit and (edge, place, variable) not in self.entered:
                self.entered.add((edge, place, variable))
                end = _Point(visit, len(visit.original), len(visit.allocated))
                operand = variable and edge.phis.get(variable, variable)
                held = self._histories(visit)[1].value(place, end.allocated)
                if held != self._wanted(end, operand, use):
                    return end, operand
        return None

    def _cause(self, use: _Use, place: Place, text: str, culprit: Instr | None = None) -> _Cause:
        if place != use.register:
            text = f"it comes from {self._where(place)}, and {text.replace(' it', ' that')}"
        return _Cause(text, culprit)

    def _advice(self, use: _Use, culprit: Instr | None) -> str:
        if use.variable is None:
            return "it is callee-saved, so save it first and restore it before returning"
        wanted = self._wanted(use.point, use.variable, use)
        places = self._histories(use.point.visit)[1].places(wanted, use.point.allocated)
        if registers := [place for place in places if isinstance(place, str)]:
            return f"the value is in {registers[0]}"
        if places:
            return f"reload the value from {self._where(places[0])}"
        if culprit and culprit.op.is_call:
            return "keep the value in a callee-saved register, or spill it across the call"
        return "keep the value in a register or a slot of its own until here"

    def _where(self, place: Place) -> str:
        return place if isinstance(place, str) else self.lockstep.addresses.describe(place)


def _past_copies(old: _History, variable: Reg | None, moment: int) -> tuple[Reg | None, int | None]:
    """The variable from which this one was copied, and the step that made it, if it is here."""
    while variable and (at := old.writer(variable, moment)) is not None:
        instr = old.steps[at].instr
        if instr.op.kind not in (Kind.COPY, Kind.PARALLEL_COPY):
            return variable, at
        variable, moment = instr.uses[instr.defs.index(variable)], at
    return variable, None


def _moved_from(step: Step) -> Place | None:
    op = step.instr.op
    if step.is_spill_code and op.access in EXACT:
        return step.cell if op.kind is Kind.LOAD else step.instr.uses[0]
    return step.instr.uses[0] if op.is_copy else None


def _actor(instr: Instr) -> str:
    return "the call on " * instr.op.is_call + line_of(instr.position)


def _name(variable: Reg) -> str:
    name = source_name(variable)
    return (
        f"the original's {name}"
        if name[1:].isdecimal() or name == FRAME_POINTER
        else f"`{name[1:]}`"
    )
