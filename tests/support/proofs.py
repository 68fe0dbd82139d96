"""Small programs for the checker, written with `;` between lines."""

from compiler.check import prove
from isa.errors import IloccError, Source
from isa.machine_file import load_machine
from isa.parser import parse_iloc
from simulator import simulate


def listing(text, machine="risc", k=3, *, allocated=False):
    lines = [line.strip() for line in text.strip().replace(";", "\n").splitlines()]
    source = Source("after.i" if allocated else "before.i", "\n".join(lines))
    program = parse_iloc(source, load_machine(machine).with_registers(k))
    program.allocated = allocated
    return program


def both(before, after, machine="risc", k=3):
    return listing(before, machine, k), listing(after, machine, k, allocated=True)


def behaviour(program, stdin="", max_steps=100_000):
    """What the program prints and returns, or None if it traps."""
    try:
        run = simulate(program, stdin=stdin, max_steps=max_steps)
    except IloccError:
        return None
    return run.output, run.exit


# Each small program reads its unknowns. Between them, these take both sides of its branches.
STDINS = ("4 8 12 16 20", "0 8 4 16 20", "8 8 0 4 4", "4 0 8 8 12")


def assert_proved(before, after, machine="risc", k=3):
    """The simulator confirms that the example is a right allocation."""
    old, new = both(before, after, machine, k)
    assert any(behaviour(old, stdin) for stdin in STDINS)
    assert all(behaviour(old, stdin) in (None, behaviour(new, stdin)) for stdin in STDINS)
    assert prove(old, new) is None


def flaw_of_wrong(before, after, machine="risc", k=3):
    """The simulator confirms that the example is a wrong allocation."""
    old, new = both(before, after, machine, k)
    assert any(behaviour(old, stdin) not in (None, behaviour(new, stdin)) for stdin in STDINS)
    flaw = prove(old, new)
    assert flaw is not None
    return flaw
