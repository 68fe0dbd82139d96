"""Random functions of one block, whose loads and stores often overlap."""

from isa.opcodes import OPCODES

_BASE, _WORDS = 1024, 6


def random_block(rng, machine, size):
    """It reads registers that nothing wrote, and at its end prints some of its variables."""
    return _Writer(rng, machine).block(size)


class _Writer:
    def __init__(self, rng, machine):
        self.rng, self.machine = rng, machine
        self.pool = {"r": [f"r{n}" for n in range(rng.randint(2, 9))]}
        if self.has("dadd"):
            self.pool["f"] = [f"f{n}" for n in range(rng.randint(2, 7))]
        self.lines = [f"//SIM INPUT: -i {_BASE} {' '.join(map(str, range(11, 11 + _WORDS)))}"]

    def has(self, name):
        return self.machine.has(OPCODES[name])

    def block(self, size):
        kinds = [self.constant, self.compute, self.update, self.load, self.store, self.other]
        weights = [self.rng.random() ** 2 for _ in kinds]
        for write in self.rng.choices(kinds, weights, k=size):
            self.lines.append(write())
        for register in self.pool.get("f", []):
            self.lines += [f"f2i {register} => rf", "write rf"]
        for register in self.rng.sample(self.pool["r"], self.rng.randint(1, len(self.pool["r"]))):
            self.lines.append(f"store {register} => {self.address(2048)}\noutput 2048")
        self.lines += [f"output {_BASE + 4 * word}" for word in range(_WORDS)]
        return "\n".join(self.lines)

    def any(self, register_class="r"):
        return self.rng.choice(self.pool[register_class])

    def address(self, address=None, size=4):
        """Some are hidden from the allocator behind arithmetic."""
        address = address or _BASE + size * self.rng.randrange(4 * _WORDS // size)
        if self.machine.has(OPCODES["load.absolute"]):
            return address
        self.lines.append(f"loadI {address} => rp")
        if self.rng.random() < 0.15:
            self.lines.append("add rp, rzero => rp")
        return "rp"

    def constant(self):
        if "f" in self.pool and self.rng.random() < 0.4:
            return f"floadI {self.rng.randint(-9, 9)}.5 => {self.any('f')}"
        return f"loadI {self.rng.randint(0, 99)} => {self.any()}"

    def compute(self):
        if "f" in self.pool and self.rng.random() < 0.4:
            if self.rng.random() < 0.4:
                return f"i2d {self.any()} => {self.any('f')}"
            return f"dsub {self.any('f')}, {self.any('f')} => {self.any('f')}"
        if self.has("mac") and self.rng.random() < 0.3:
            return f"mac {self.any()}, {self.any()}, {self.any()} => {self.any()}"
        name = self.rng.choice(["add", "sub", "mult"])
        return f"{name} {self.any()}, {self.any()} => {self.any()}"

    def update(self):
        """Runs of these fill every register with a dirty value."""
        target = self.any()
        return f"add {target}, {self.any()} => {target}"

    def load(self):
        if "f" in self.pool and self.rng.random() < 0.3:
            return f"dload {self.address(size=8)} => {self.any('f')}"
        if self.machine.has_frame_pointer and self.rng.random() < 0.3:
            return f"loadAI rarp, {self.rng.choice([-8, -4, 0, 4])} => {self.any()}"
        return f"load {self.address()} => {self.any()}"

    def store(self):
        if "f" in self.pool and self.rng.random() < 0.3:
            return f"dstore {self.any('f')} => {self.address(size=8)}"
        if self.machine.has_frame_pointer and self.rng.random() < 0.3:
            return f"storeAI {self.any()} => rarp, {self.rng.choice([-8, -4, 0, 4])}"
        if self.has("cload") and self.rng.random() < 0.2:
            return f"cstore {self.any()} => {self.address(size=1)}"
        return f"store {self.any()} => {self.address()}"

    def other(self):
        if self.has("i2i") and self.rng.random() < 0.6:
            return f"i2i {self.any()} => {self.any()}"
        return self.rng.choice(["nop", f"output {_BASE}"])
