"""Whatever a program does wrong ends in the same message, with its line, on both engines."""

import os
import signal
import threading

import pytest

from simulator import Trap, console, simulate
from tests.support.engines import parsed, run_on_both, trap_on_both

PREAMBLE = ".protect 4096\n.function main()\n write r0\n read => r1\n"


@pytest.mark.parametrize(
    ("line", "value", "message"),
    [
        ("load r1 => r2", -4, "address -4 is out of range"),
        ("load r1 => r2", 2**26, "address 67108864 is out of range"),
        ("cload r1 => r2", 4095, "null pointer"),
        ("storeAI r1 => r1, 2147483647", 8193, "address -2147475456 is out of range"),
        ("loadAI rarp, 1024 => r2", 0, "out of range"),
        ("load 2 => r2", 0, "null pointer"),
        ("hstore r1 => r1", 8193, "address 8193 is misaligned"),
        ("dload r1 => f1", 8196, "multiple of 8"),
        ("outputAI r1, 0", 8193, "misaligned"),
        ("div r1, r1 => r2", 0, "division by zero"),
        ("uremI r1, 0 => r2", 1, "division by zero"),
        ("rdivI r1, 5 => r2", 0, "division by zero"),
        ("call @__moddi3, r1, r1, r1, r1 => r2, r3", 0, "division by zero"),
        ("icall r1", 0, "no function at address 0"),
        ("icall r1", 0x70000001, "no function at address"),
        ("icall r1", 0x7FFFFFF0, "no function at address"),
        ("read => r2", 0, "past the end"),
        ("read => r2", "0 x1", "not 'x1'"),
        ("read => r2", "0 99999999999", "of 32 bits"),
        ("cread => r2", 0, "past the end"),
        ("call @memset, r1, r1, r1", 2**25 + 8, "in memset: address 67108864 is out of range"),
        ("call @memcpy, r1, r1, r1", -1, "in memcpy: address -1 is out of range"),
        ("call @strlen, r1", 0, "in strlen: address 0"),
        ("call @free, r1", 8192, "not from malloc"),
        ("call @abort", 0, "abort"),
    ],
)
def test_message_line_and_output_so_far(line, value, message):
    trap = trap_on_both(f"{PREAMBLE}{line}\n write r1\n ret", stdin=str(value))
    assert message in trap.message
    assert (trap.position.line, trap.output) == (5, "0\n")


def test_a_trap_in_a_library_function_points_at_the_call():
    text = ".function bad(r1) library\n div r1, r1 => r1\n ret\n.function main()\n call @bad, r0"
    assert trap_on_both(text).position.line == 5


def test_the_edges_of_memory_can_be_used():
    text = f"{PREAMBLE} store r1 => r1\n read => r1\n dstore f0 => r1\n ret"
    assert run_on_both(text, stdin=f"4096 {2**26 - 8}").exit == 0


def test_the_lowest_integer_divided_by_minus_one_wraps():
    text = "read => r1\n read => r2\n div r1, r2 => r3\n write r3\n rem r1, r2 => r3\n write r3"
    assert run_on_both(text, stdin="-2147483648 -1").output == "-2147483648\n0\n"


def test_frames_that_fill_the_stack():
    trap = trap_on_both(".function main()\n .local big, 100000\n nop\n call @main\n ret")
    assert ("stack overflow" in trap.message, trap.position.line) == (True, 4)


@pytest.mark.parametrize("header", ["", "// allocated for risc, k=4"])
@pytest.mark.parametrize("registers", [1, 100])
def test_endless_recursion_without_frames(header, registers):
    lines = [f"loadI 1 => r{n % 4 if header else n}" for n in range(registers)]
    program = parsed("\n".join([header, ".function main()", "call @main", *lines, "ret"]))
    with pytest.raises(Trap, match="stack overflow"):
        simulate(program)


@pytest.mark.parametrize("limit", [0, 1, 5000, 5001, 5002])
def test_max_steps_stops_at_the_exact_instruction(limit):
    trap = trap_on_both("L: addI r1, 1 => r1\n nop\n br -> L", max_steps=limit)
    assert (f"{limit:,} steps" in trap.message, trap.position.line) == (True, limit % 3 + 1)


def test_a_run_of_exactly_max_steps_is_no_trap():
    text = "loadI 1000 => r1\n L: subI r1, 1 => r1\n cbr r1 -> L, done\n done:"
    assert run_on_both(text, max_steps=2001).counts.instructions == 2001


def test_endless_printing(monkeypatch):
    monkeypatch.setattr(console, "MAX_OUTPUT_BYTES", 100)
    trap = trap_on_both("L: write r0\n br -> L")
    assert ("more than 100 bytes" in trap.message, trap.output) == (True, "0\n" * 50)


def test_ctrl_c_stops_compiled_code():
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    program = parsed("write r0\n L: br -> L")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            simulate(program, engine="jit", max_steps=10**15, echo=lambda _: timer.start())
    finally:
        signal.signal(signal.SIGINT, previous)
