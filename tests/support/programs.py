"""Random ILOC programs that are valid, end soon, never trap, and print most of what they compute.

A function is a tree of statements over a pool of variables, all of which it prints or returns at
the end, so the size of the pool is the register pressure. Every backward jump is paid for from a
counter of its own, and recursion from the first parameter. Only the machine's opcodes are used,
apart from the addressing modes that a DSP's address pass replaces.
"""

import random
from typing import NamedTuple

from hypothesis import strategies

from isa.opcodes import OPCODES

ARRAY, ARRAY_WORDS = 1024, 16
MOST_STEPS = 4000  # roughly: calls are left out where they would exceed it


class Signature(NamedTuple):
    name: str
    params: str  # register classes; the first parameter limits the depth of recursion
    results: str
    steps: int = 0


def random_iloc(rng, machine, *, size=None, pressure=None, functions=None, plain=None):
    """`size` counts the statements of `main`, `pressure` its variables, `functions` the others.

    A `plain` program has no directives and no calls. What is not given is drawn.
    """
    size = rng.randint(3, 30) if size is None else size
    if plain is None:
        plain = not functions and rng.random() < 0.2
    plain = plain or OPCODES["call"] not in machine.latencies
    words = [rng.randint(-99, 99) for _ in range(ARRAY_WORDS)]
    if plain:
        lines = [f"//SIM INPUT: -i {ARRAY} {' '.join(map(str, words))}"]
    else:
        lines = [f".data table, {4 * ARRAY_WORDS}", f".word {', '.join(map(str, words))}"]
    callees = []
    for number in range(0 if plain else rng.randint(0, 3) if functions is None else functions):
        params = "r" + "".join(rng.choices("rrf", k=rng.choice([0, 1, 2, 3, 6, 12])))
        signature = Signature(f"g{number}", params, rng.choice(["r", "r", "r", "f", "rr", ""]))
        writer = _Writer(rng, machine, signature, callees, plain, pressure)
        lines += writer.function(size // 3 + 1)
        callees.append(signature._replace(steps=3 * writer.steps))
    main = _Writer(rng, machine, Signature("main", "", ""), callees, plain, pressure)
    return "\n".join([*lines, *main.function(size), ""])


def programs(machine, **shape):
    """A Hypothesis strategy for the text of a program. `shape` is as for `random_iloc`."""
    return strategies.builds(
        lambda size, seed: random_iloc(random.Random(seed), machine, **{"size": size, **shape}),
        strategies.integers(1, 30),
        strategies.integers(0, 2**32),
    )


class _Writer:
    def __init__(self, rng, machine, signature, callees, plain, pressure):
        self.rng, self.machine, self.signature = rng, machine, signature
        self.callees, self.plain = callees, plain
        self.mnemonics = {
            op.mnemonic for op in machine.latencies if machine.has(op) or machine.registers["a"]
        }
        self.lines = []
        self.numbers = 0
        self.repeats = 1  # how often the statement being written may run
        self.steps = 0
        self.may_recur = signature.name != "main"
        pressure = pressure or rng.choice([2, 3, 5, 8, 12, 20])
        has_floats = self.has("fadd") and (rng.random() < 0.6 or "f" in signature.params)
        self.pool = {
            "r": [self.fresh("r") for _ in range(pressure)],
            "f": [self.fresh("f") for _ in range(rng.randint(1, pressure) * has_floats)],
        }
        self.params = [self.fresh(letter) for letter in signature.params]

    def has(self, name):
        return name in self.mnemonics

    def one_of(self, names):
        return self.rng.choice([name for name in names.split() if self.has(name)])

    def fresh(self, letter):
        self.numbers += 1
        return f"{letter}{self.numbers}"

    def emit(self, text):
        self.lines.append(f"    {text}")
        self.steps += self.repeats

    def place(self, label):
        self.lines.append(f"{label}:")

    def value(self, text, letter="r"):
        self.emit(f"{text} => {(result := self.fresh(letter))}")
        return result

    def variable(self, letter="r"):
        return self.rng.choice(self.pool[letter] or [self.fresh(letter)])

    def letter(self):
        return "f" if self.pool["f"] and self.rng.random() < 0.3 else "r"

    def with_constant(self, name, register, constant):
        if self.has(f"{name}I") and self.rng.random() < 0.8:
            return self.value(f"{name}I {register}, {constant}")
        return self.value(f"{name} {register}, {self.value(f'loadI {constant}')}")

    def absorb(self, register):
        """Fold a value into a variable, so that both still show in the output."""
        target = self.variable(register[0])
        name = self.one_of("add sub xor" if register[0] == "r" else "dadd dsub fadd")
        self.emit(f"{name} {target}, {register} => {target}")

    def show(self, register):
        if register[0] == "f":
            scaled = self.value(f"dmult {register}, {self.value('floadI 64.0', 'f')}", "f")
            register = self.value(f"f2i {scaled}")
        if self.has("write"):
            self.emit(f"write {register}")
        else:
            self.emit(f"store {register} => {self.value(f'loadI {ARRAY - 4}')}")
            self.emit(f"output {ARRAY - 4}")

    def function(self, size):
        if not self.plain:
            self.lines.append(f".function {self.signature.name}({', '.join(self.params)})")
            self.lines.append("    .local scratch, 16")
            for offset in range(0, 16, 4):  # a frame starts with whatever was there before
                self.emit(f"storeAI {self.value(f'loadI {offset}')} => rarp, @scratch+{offset}")
        for variable in self.pool["r"] + self.pool["f"]:
            if self.rng.random() < 0.9:  # the others are defined on some paths only
                self.initialise(variable)
        for param in self.params[1:]:
            self.pool[param[0]].append(param)
        self.statements(size)
        for callee in self.callees if self.signature.name == "main" else ():
            self.call(callee)
        self.finish()
        return self.lines

    def initialise(self, variable):
        if variable[0] == "f" and self.rng.random() < 0.5:
            self.emit(f"floadI {self.rng.randint(-40, 40) / 8 + 0.1} => {variable}")
        elif variable[0] == "f":
            self.emit(f"i2d {self.value(f'load {self.address()}')} => {variable}")
        elif self.rng.random() < 0.4:
            self.emit(f"loadI {self.rng.randint(-9, 99)} => {variable}")
        else:
            self.emit(f"load {self.address()} => {variable}")

    def finish(self):
        for variable in self.pool["r"] + self.pool["f"]:
            self.show(variable)
        if self.signature.name == "main":
            for index in self.rng.sample(range(ARRAY_WORDS), 3):
                self.show(self.value(f"load {self.address(index)}"))
        if not self.plain:
            self.emit(f"ret {', '.join(map(self.variable, self.signature.results))}")

    def statements(self, count):
        while count > 0:
            size = 1
            if count > 2 and self.has("cbr") and self.rng.random() < 0.3:
                size = self.rng.randint(2, min(count, 12 + count // 4))
                shapes = [self.choice] + [self.loop, self.tangle] * (self.repeats < 20)
                self.rng.choice(shapes)(size - 1)
            else:
                simple = [self.compute] * 3 + [self.copy, self.memory, self.memory, self.oddity]
                self.rng.choice(simple + [self.some_call] * 2 * (not self.plain))()
            count -= size

    def compute(self):
        if self.letter() == "f":
            if self.rng.random() < 0.5:
                small = self.with_constant("rshift", self.variable(), 22)
                self.absorb(self.value(f"{self.one_of('i2f i2d')} {small}", "f"))
            else:
                factor = self.value(f"floadI {self.rng.choice([0.5, -0.3, 0.0, -0.0])}", "f")
                name = self.one_of("fmult dmult dadd")
                self.absorb(self.value(f"{name} {self.variable('f')}, {factor}", "f"))
        elif self.rng.random() < 0.3:
            name = self.one_of("add mult lshift rshift div")
            self.absorb(self.with_constant(name, self.variable(), self.rng.randint(1, 9)))
        else:
            name = self.one_of("add sub mult mult xor or cmp_LT")
            self.absorb(self.value(f"{name} {self.variable()}, {self.variable()}"))

    def copy(self):
        """Rotate some variables, or overwrite one."""
        if not self.has("i2i"):
            self.initialise(self.variable())
            return
        letter = self.letter()
        name, pool = ("i2i" if letter == "r" else "f2f"), self.pool[letter]
        ring = self.rng.sample(pool, min(len(pool), self.rng.randint(2, 4)))
        if self.rng.random() < 0.3:
            self.emit(f"{name} {ring[0]} => {ring[-1]}")
            return
        saved = self.value(f"{name} {ring[0]}", letter)
        for target, source in zip(ring, [*ring[1:], saved], strict=True):
            self.emit(f"{name} {source} => {target}")

    def address(self, index=None):
        offset = 4 * (self.rng.randrange(ARRAY_WORDS) if index is None else index)
        return self.value(f"loadI {ARRAY + offset}" if self.plain else f"loadI @table+{offset}")

    def memory(self):
        suffix, place = "", self.address()
        if (draw := self.rng.random()) < 0.3:  # from 8 words below the middle to 7 above it
            index = self.with_constant("lshift", self.variable(), 28)
            index = self.with_constant("rshift", index, 26)
            suffix, place = "AO", f"{self.address(ARRAY_WORDS // 2)}, {index}"
            if not self.has("loadAO") or self.rng.random() < 0.5:
                suffix, place = "", self.value(f"add {place}")
        elif draw < 0.5 and not self.plain:
            suffix, place = "AI", f"rarp, @scratch+{4 * self.rng.randrange(4)}"
            if self.rng.random() < 0.5:
                suffix, place = "", self.value(f"addI {place}")
        elif draw < 0.6 and self.has("loadAI"):
            suffix, place = "AI", f"{self.address(0)}, {4 * self.rng.randrange(ARRAY_WORDS)}"
        if self.rng.random() < 0.5:
            self.emit(f"{self.one_of('store cstore')}{suffix} {self.variable()} => {place}")
        else:
            self.absorb(self.value(f"{self.one_of('load cload')}{suffix} {place}"))

    def oddity(self):
        match self.rng.randrange(6):
            case 0:
                self.value(f"mult {self.variable()}, {self.variable()}")  # nobody uses it
            case 1:
                self.emit("nop")
            case 2:
                self.initialise(self.variable(self.letter()))
            case 3 if self.has("cbr"):
                label = self.fresh("L")
                self.emit(f"cbr {self.variable()} -> {label}, {label}")
                self.emit(f"loadI 7 => {self.variable()}")  # nothing reaches it
                self.place(label)
            case _:
                self.show(self.variable(self.letter()))

    def branch(self, taken, other):
        operands = f"{self.variable()}, {self.variable()}"
        if self.has("br_LT") and self.rng.random() < 0.4:
            self.emit(f"{self.one_of('br_LT br_GE ubr_GT')} {operands} -> {taken}, {other}")
        else:
            test = self.value(f"{self.one_of('cmp_LT cmp_GE cmp_GT')} {operands}")
            self.emit(f"cbr {test} -> {taken}, {other}")

    def choice(self, size):
        then, otherwise, join = (self.fresh("L") for _ in range(3))
        first = self.rng.randint(1, size)
        self.branch(then, otherwise if first < size else join)
        self.place(then)
        self.statements(first)
        if not self.plain and self.signature.name != "main" and self.rng.random() < 0.2:
            self.finish()
        if first < size:
            self.emit(f"br -> {join}")
            self.place(otherwise)
            self.statements(size - first)
        self.place(join)

    def spend(self, counter, again, done):
        self.emit(f"subI {counter}, 1 => {counter}")
        positive = self.value(f"cmp_GT {counter}, {self.value('loadI 0')}")
        self.emit(f"cbr {positive} -> {again}, {done}")

    def loop(self, size):
        head, done, trips = self.fresh("L"), self.fresh("L"), self.rng.randint(2, 3)
        counter = self.value(f"loadI {trips}")
        self.repeats *= trips
        self.place(head)
        self.absorb(counter)
        previous = self.value(f"i2i {self.variable()}")
        self.statements(size)
        self.spend(counter, head, done)
        self.repeats //= trips
        self.place(done)
        if self.rng.random() < 0.3:
            self.absorb(previous)

    def tangle(self, size):
        """Blocks that jump to each other at random: loops with several entries and back edges."""
        labels = [self.fresh("L") for _ in range(self.rng.randint(2, 4))]
        done, counter = self.fresh("L"), self.value("loadI 5")
        self.branch(*self.rng.sample(labels, 2))
        self.repeats *= 3
        for label in labels:
            self.place(label)
            self.statements(max(size // len(labels), 1))
            self.spend(counter, onward := self.fresh("L"), done)
            self.place(onward)
            self.branch(self.rng.choice(labels), self.rng.choice([*labels, done]))
        self.repeats //= 3
        self.place(done)

    def some_call(self):
        affordable = [c for c in self.callees if self.steps + self.repeats * c.steps < MOST_STEPS]
        if self.may_recur and self.repeats == 1 and self.rng.random() < 0.5:
            self.may_recur = False
            deeper, done = self.fresh("L"), self.fresh("L")
            self.emit(f"cbr {self.params[0]} -> {deeper}, {done}")
            self.place(deeper)
            self.call(self.signature, self.value(f"subI {self.params[0]}, 1"))
            self.place(done)
        elif affordable:
            self.call(self.rng.choice(affordable))
        else:
            self.absorb(self.value(f"call @abs, {self.variable()}"))

    def call(self, callee, depth=None):
        target = f"call @{callee.name}"
        if self.rng.random() < 0.3:
            target = f"icall {self.value(f'loadI @{callee.name}')}"
            self.compute()
        depth = depth or self.value(f"loadI {self.rng.randint(0, 2)}")
        arguments = [depth, *map(self.variable, callee.params[1:])]
        results = [self.fresh(letter) for letter in callee.results]
        self.emit(f"{target}, {', '.join(arguments)}" + f" => {', '.join(results)}" * bool(results))
        self.steps += self.repeats * callee.steps
        for result in results:
            if self.rng.random() < 0.9:
                self.absorb(result)
