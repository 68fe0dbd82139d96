"""Random nests of counted loops over arrays that overlap: hard cases for the loop optimisations.

Counters go up and down, by small and huge steps, under every relation, from starts and to limits
that are constants or only known at run time. Some wrap, and some programs trap or never end.
"""

WORDS = 512
_MIDDLE = 2 * WORDS  # bytes
_EXTREMES = (2**31 - 1, 2**31 - 3, -(2**31), -(2**31) + 2, -1, -3, 2**30, 2**30 + 1)
_SIZES = {4: ("load", "store"), 2: ("hload", "hstore"), 1: ("cload", "cstore")}


def random_loops(rng):
    writer = _Writer(rng)
    for _ in range(rng.randint(1, 2)):
        writer.loop(depth=rng.randint(1, 3), counters=[])
    other = rng.choice(["@a", "@b"])
    words = ", ".join(str(rng.randint(-9, 9)) for _ in range(WORDS))
    body = "\n".join(writer.lines)
    return f"""
        .protect 4096
        .data a, {4 * WORDS}
        .word {words}
        .data b, {4 * WORDS}
        .function kernel(rp, rq, rn)
            .local frame, {4 * WORDS}
            loadI 1 => rsum
            loadI @a+{_MIDDLE} => ra
            loadI @b+{_MIDDLE} => rb
            addI rarp, @frame+{_MIDDLE} => rframe
            i2i rp => rwalk
            {body}
            write rwalk
            ret rsum
        .function main()
            loadI @a+{_MIDDLE + 4 * rng.randint(-1, 1)} => rp
            loadI {other}+{_MIDDLE} => rq
            loadI {rng.randint(1, 3)} => rn
            call @kernel, rp, rq, rn => rsum
            write rsum
            output @a+{_MIDDLE}
            output @b+{_MIDDLE + 4}
            ret
    """


class _Writer:
    def __init__(self, rng):
        self.rng, self.lines, self.serial, self.wild = rng, [], 0, set()

    def name(self, stem):
        self.serial += 1
        return f"{stem}{self.serial}"

    def value(self, text):
        self.lines.append(f"{text} => {(result := self.name('rv'))}")
        return result

    def number(self, value):
        """In a register; half the time, in a way that the optimiser cannot see through."""
        register = self.value(f"loadI {(value + 2**31) % 2**32 - 2**31}")
        if self.rng.random() < 0.5:
            return register
        return self.value(f"add {register}, {self.value('rshiftI rn, 8')}")

    def loop(self, depth, counters):
        rng = self.rng
        step = rng.choice([1, 1, 1, 1, -1, -1, 2, -2, 3, 4])
        first, unsigned = rng.randint(-2, 6), ""
        if rng.random() < 0.2:
            first, unsigned = rng.randint(16, 20), "u"
        last = first + step * rng.randint(-1, 5) + rng.choice([0, 0, 1])
        relation = rng.choice(["LT", "LT", "LE"] if step > 0 else ["GT", "GE"])
        if rng.random() < 0.15:
            relation, unsigned, last = "NE", "", first + step * rng.randint(1, 5)
        is_wild = rng.random() < 0.12
        if is_wild:
            first = rng.choice([first, *_EXTREMES])
            last, step = rng.choice(_EXTREMES), rng.choice([step, step * 2**29])
        counter, limit = self.name("ri"), self.number(last)
        start = rng.choice(counters) if counters and rng.random() < 0.2 else self.number(first)
        if is_wild or start in counters:
            self.wild.add(counter)
        top, body, end = self.name("top"), self.name("body"), self.name("end")
        test = [f"{unsigned}br_{relation} {counter}, {limit} -> {body}, {end}"]
        if rng.random() < 0.7:
            holds = self.name("rc")
            test = [f"{unsigned}cmp_{relation} {counter}, {limit} => {holds}"]
            test.append(f"cbr {holds} -> {body}, {end}")
        at_top = rng.random() < 0.8
        self.lines += [f"i2i {start} => {counter}", f"{top}:", *test * at_top, f"{body}:"]
        for _ in range(rng.randint(1, 4)):
            self.statement(depth, [*counters, counter], end)
        if counter in self.wild:
            self.leave_if(self.value("andI rsum, 7"), end)
        self.lines.append(f"addI {counter}, {(step + 2**31) % 2**32 - 2**31} => {counter}")
        self.lines += [*([f"br -> {top}"] if at_top else test), f"{end}:"]
        if rng.random() < 0.2:
            self.lines.append(f"write {counter}")

    def leave_if(self, zero, end):
        self.lines += [f"cbr {zero} -> {(on := self.name('on'))}, {end}", f"{on}:"]

    def statement(self, depth, counters, end):
        choice = self.rng.random()
        if choice < 0.3 and depth > 1:
            self.loop(depth - 1, counters)
        elif choice < 0.4:
            then, join = self.name("then"), self.name("join")
            self.lines += [f"cbr {self.value('andI rsum, 1')} -> {then}, {join}", f"{then}:"]
            self.statement(depth, counters, end)
            self.lines.append(f"{join}:")
        elif choice < 0.44:
            self.leave_if(self.value("andI rsum, 15"), end)
        elif choice < 0.48:
            self.lines.append("write rsum")
        elif choice < 0.51:
            self.lines += ["write rwalk", "add rwalk, rn => rwalk", "sub rwalk, rn => rwalk"]
        elif choice < 0.56:
            self.accumulate(self.subscript(counters))
        else:
            self.access(counters)

    def accumulate(self, value):
        self.lines += ["multI rsum, 3 => rsum", f"add rsum, {value} => rsum"]

    def subscript(self, counters):
        rng = self.rng
        total = rng.choice([counters[-1], counters[-1], *counters, "rn"])
        for _ in range(rng.randint(0, 2)):
            other = rng.choice([*counters, "rn"])
            forms = [f"addI {total}, {rng.randint(-2, 2)}", f"multI {total}, {rng.randint(-2, 3)}"]
            forms += [f"add {total}, {other}", f"sub {other}, {total}", f"mult {total}, rn"]
            total = self.value(rng.choice(forms))
        return total

    def access(self, counters):
        rng = self.rng
        size = rng.choice([4, 4, 4, 2, 1])
        if rng.random() < 0.2:
            address = self.value("i2i rwalk")
            self.lines.append(f"addI rwalk, {rng.choice([4, 4, -4])} => rwalk")
        else:
            base = rng.choice(["ra", "rb", "rp", "rq", "rframe"])
            subscript = self.subscript(counters)
            # An address that strayed into another object would be outside the optimiser's contract.
            if base not in ("rp", "rq") and self.wild.intersection(counters):
                subscript = self.value(f"andI {subscript}, 7")
            address = self.value(f"index {base}, {subscript}, {size}")
        load, store = _SIZES[size]
        if rng.random() < 0.35:
            self.lines.append(f"{store} rsum => {address}")
        else:
            self.accumulate(self.value(f"{load} {address}"))
