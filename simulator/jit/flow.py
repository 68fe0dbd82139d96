"""The skeleton of a region: its way in, its ways out, and the jumps between its segments."""

from collections.abc import Sequence
from typing import NamedTuple

from simulator.jit.shared import Shared, pointer_to
from simulator.lowering.operations import Builder

_LIKELY = '!prof !{!"branch_weights", i32 100000, i32 1}'


class Place(NamedTuple):
    """The scalars that stay in the processor's registers, and that every jump takes along."""

    clock: str
    fuel: str
    window: str


class Flow(Builder):
    """Jumps may come from blocks that are written later, so a block's phis are filled in last."""

    def __init__(self, shared: Shared, numbers: Sequence[int]) -> None:
        super().__init__()
        self._shared = shared
        self._numbers = dict.fromkeys(numbers)
        self._has_windows = not shared.interpreter.code.program.allocated
        self._current = -1
        self._block = "entry"
        self._phis: dict[str, tuple[int, list[str]]] = {}  # where they go, and their names
        self._arrivals: dict[str, list[tuple[str, Sequence[str]]]] = {}
        self._write_entry()

    def label(self, name: str) -> None:
        self.lines.append(f"{name}:")
        self._block = name

    def begin(self, number: int) -> Place:
        self._current = number
        place = Place(*self._join(f"segment{number}", len(Place._fields)))
        return place if self._has_windows else place._replace(window="0")

    def jump(self, number: int, place: Place) -> None:
        if number not in self._numbers:
            self.exit(str(number), place)
            return
        if number <= self._current:
            self._exit_without_fuel(str(number), place)
        self._go(f"segment{number}", place)

    def dispatch(self, number: str, place: Place) -> None:
        self._go("dispatch", (number, *place))

    def exit(self, outcome: str, place: Place) -> None:
        self._go("exit", (outcome, *place))

    def exit_unless(self, condition: str, outcome: str, place: Place) -> None:
        self._go_unless(condition, "exit", (outcome, *place))

    def trap_unless(self, condition: str, outcome: str, window: str) -> None:
        """The run is about to end without counts, so the clock does not matter."""
        self._go_unless(condition, "trap", (outcome, window))

    def function(self, name: str) -> str:
        self._write_dispatch()
        if "trap" in self._arrivals:
            outcome, window = self._join("trap", 2)
            self.exit(outcome, Place("0", "0", window))
        self._write_exit()
        for label, (index, names) in self._phis.items():
            for column, phi in enumerate(names):
                pairs = (f"[{values[column]}, %{block}]" for block, values in self._arrivals[label])
                self.lines[index] += f"\n  {phi} = phi i64 {', '.join(pairs)}"
        body = "\n".join(self.lines)
        return f"define i64 @{name}(i64 %start) nounwind {{\n{body}\n}}\n"

    def _write_entry(self) -> None:
        machine = self._shared.interpreter
        self.label("entry")
        for name, array in (
            ("cells", machine.registers.values),
            ("memory", machine.memory.content),
            ("runs", machine.profile.runs),
            ("taken", machine.profile.taken),
        ):
            self.emit(f"%{name} = freeze ptr {pointer_to(array)}")
        scalars = [self.value(f"load i64, ptr {self._shared.scalars[n]}") for n in Place._fields]
        self.dispatch("%start", Place(*scalars))

    def _write_dispatch(self) -> None:
        number, *scalars = self._join("dispatch", 1 + len(Place._fields))
        place = Place(*scalars)
        self._exit_without_fuel(number, place)
        cases = " ".join(f"i64 {n}, label %segment{n}" for n in self._numbers)
        self.emit(f"switch i64 {number}, label %exit [{cases}]")
        self._arrive("exit", (number, *place))
        for n in self._numbers:
            self._arrive(f"segment{n}", place)

    def _write_exit(self) -> None:
        outcome, *scalars = self._join("exit", 1 + len(Place._fields))
        for name, value in zip(Place._fields, scalars, strict=True):
            self.emit(f"store i64 {value}, ptr {self._shared.scalars[name]}")
        fuel = Place(*scalars).fuel
        can_go_on = self.expand("or i64 {0}, {1}; icmp sge i64 {a}, 0", outcome, fuel)
        self._go_unless(can_go_on, "return", ())
        template = "getelementptr ptr, ptr {0}, i64 {1}; load ptr, ptr {a}"
        region = self.expand(template, pointer_to(self._shared.regions), outcome)
        self._go_unless(self.value(f"icmp ne ptr {region}, null"), "return", ())
        self.emit(f"ret i64 {self.value(f'musttail call i64 {region}(i64 {outcome})')}")
        self.label("return")
        self.emit(f"ret i64 {outcome}")

    def _exit_without_fuel(self, outcome: str, place: Place) -> None:
        self.exit_unless(self.value(f"icmp sge i64 {place.fuel}, 0"), outcome, place)

    def _join(self, label: str, count: int) -> list[str]:
        names = [f"%{self.fresh()}" for _ in range(count)]
        self._phis[label] = len(self.lines), names
        self.label(label)
        return names

    def _arrive(self, label: str, values: Sequence[str]) -> None:
        self._arrivals.setdefault(label, []).append((self._block, values))

    def _go(self, label: str, values: Sequence[str]) -> None:
        self._arrive(label, values)
        self.emit(f"br label %{label}")

    def _go_unless(self, condition: str, label: str, values: Sequence[str]) -> None:
        self._arrive(label, values)
        onwards = self.fresh()
        self.emit(f"br i1 {condition}, label %{onwards}, label %{label}, {_LIKELY}")
        self.label(onwards)
