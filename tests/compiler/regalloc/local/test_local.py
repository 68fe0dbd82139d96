import csv
import json
from random import Random

import pytest

from compiler.check import prove
from compiler.regalloc.local import allocate_block
from isa.errors import IloccError, Source
from isa.files import read_source
from isa.ir import Origin
from isa.machine_file import load_machine
from isa.opcodes import Kind
from isa.parser import parse_iloc
from isa.printer import format_program
from simulator import simulate
from tests.support.blocks import random_block

LAB = load_machine("comp412")
RISC = load_machine("risc")


def parsed(text, machine):
    return parse_iloc(Source("test.i", text.replace(";", "\n")), machine)


def allocated(program, k, name="main", **options):
    program = program.copy()
    program.machine = program.machine.with_registers(k)
    allocate_block(program.functions[name], program.machine, plain=program.plain, **options)
    program.allocated = True
    return program


def run_both(text, machine, k, **options):
    """The counts after allocation, once the output is seen to be the same."""
    program = parsed(text, machine)
    after = simulate(allocated(program, k, **options))
    assert after.output == simulate(program).output
    return after.counts


def own_operations(program):
    return [
        instr.position.line
        for instr in program.functions["main"].instructions()
        if instr.origin is Origin.PROGRAM
        and instr.op.kind not in (Kind.CONSTANT, Kind.COPY, Kind.NOP)
    ]


@pytest.mark.parametrize(
    "machine", [LAB, RISC, *map(load_machine, ("dsp", "cs415"))], ids=lambda m: m.name
)
def test_random_blocks_keep_their_output_and_their_operations(machine):
    for seed in range(40):
        rng = Random(seed)
        program = parsed(random_block(rng, machine, rng.randint(5, 50)), machine)
        result = allocated(program, rng.choice([3, 3, 4, 5]), effort=rng.choice([0, 0, 0, 3000]))
        assert simulate(result).output == simulate(program).output, seed
        assert own_operations(result) == own_operations(program), seed
        assert prove(program, result) is None, seed


def test_a_block_that_fits_gains_nothing_and_loses_its_nops():
    text = "loadI 8 => r1; nop; load r1 => r2; add r2, r2 => r3; add r2, r3 => r4; store r4 => r1"
    assert run_both(text, LAB, 3).instructions == 5


def test_no_register_is_reserved():
    """Three dirty values fill three registers."""
    counts = run_both(
        """loadI 4 => r0; add r0, r0 => r1; add r1, r0 => r2; add r1, r2 => r3; add r3, r1 => r1
        add r2, r1 => r2; add r3, r2 => r3; add r1, r2 => r1; store r3 => r1; output 16""",
        LAB,
        3,
    )
    assert (counts.spills, counts.remats, counts.cycles) == (0, 0, 11)


LOADS = "//SIM INPUT: -i 0 1 2 3 4;" + "".join(
    f"loadI {4 * n} => r{n}; load r{n} => r{n};" for n in range(4)
)
SUM = "add r0, r1 => r1; add r1, r2 => r2; add r2, r3 => r3;"
SUM += "loadI 64 => r9; store r3 => r9; output 64"


def test_a_loaded_value_comes_back_from_where_it_was():
    counts = run_both(LOADS + SUM, LAB, 3)
    assert (counts.spill_stores, counts.spill_loads) == (0, 1)


def test_the_trace_says_why_no_spill_was_needed():
    events = []
    allocated(parsed(LOADS + SUM, LAB), 3, trace=events.append)
    (sentence,) = [event.sentence() for event in events if event.kind != "constant"]
    assert sentence.endswith("the program's own memory still holds it")


def test_a_store_to_an_unknown_address_makes_loaded_values_dirty():
    overwrite = "sub r1, r1 => r8; store r8 => r8;"
    assert run_both(LOADS + overwrite + SUM, LAB, 3).spill_stores == 2  # of the five live values


def test_a_volatile_load_is_not_repeated():
    assert run_both(LOADS.replace(" load ", " volatile load ") + SUM, RISC, 3).spill_stores == 1


def test_constants_are_never_stored():
    constants = "".join(f"loadI {n} => r{n};" for n in range(4))
    counts = run_both(constants + SUM, LAB, 3)
    assert (counts.spills, counts.instructions) == (0, 10)


def test_a_reload_starts_early_enough_not_to_stall():
    """r0 waits in memory. Ten operations, a spill and a reload take twelve cycles."""
    text = "".join(f"read => r{n};" for n in range(4))
    text += "write r3; write r2; write r1; write r1; write r1; write r0"
    counts = simulate(allocated(parsed(text, RISC), 3), stdin="1 2 3 4").counts
    assert (counts.spills, counts.cycles) == (2, 12)


def test_registers_full_of_fresh_values_still_find_an_address_register():
    rounds = "add r1, r2 => r1; add r2, r3 => r2; add r3, r1 => r3;" * 3
    text = f"loadI 1 => r1; loadI 2 => r2; loadI 3 => r3; {rounds}"
    text += "loadI 0 => r4;" + "".join(f"store r{n} => r4; output 0;" for n in (1, 2, 3))
    assert run_both(text, LAB, 3).spill_stores > 0


def test_spills_avoid_addresses_that_the_program_names():
    text = "loadI 32768 => r7; loadI 5 => r5; store r5 => r7;"
    text += "".join(f"add r5, r5 => r{n};" for n in range(4)) + SUM + "; output 32768"
    assert run_both(text, LAB, 3).spill_stores > 0


@pytest.mark.parametrize("results", ["rb, ra", "ra, ra", "rb, rc", "rc, fx, ra"])
def test_parameters_and_results_follow_the_convention(results):
    taken = "r0, f0, r1" if "fx" in results else "r0, r1"
    text = f""".function g(ra, fx, rb); sub ra, rb => rc; mult rc, rc => rd; add rd, rc => re
        add re, rd => rc; add rc, ra => rc; sub rc, rb => rc; ret {results}
        .function main(); loadI 7 => r0; loadI 3 => r1; floadI 1.5 => f0
        call @g, r0, f0, r1 => {taken}; write r0; write r1; ret"""
    assert run_both(text, RISC, 3, name="g").spill_stores > 0


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("loadI 1 => r1; L1: cbr r1 -> L1, L2; L2: nop", "has 3 blocks"),
        (".function main(); call @rand => r1; ret", "makes a call"),
    ],
)
def test_other_code_is_refused(text, reason):
    with pytest.raises(IloccError, match=f"{reason}.*straight-line"):
        allocated(parsed(text, RISC), 3)


def test_a_parallel_copy_of_both_classes_costs_nothing():
    text = """loadI 1 => r1; loadI 2 => r2; floadI 3.0 => f1; pcopy f1, r1, r2 => f2, r2, r1
        f2i f2 => r3; write r1; write r2; write r3"""
    assert run_both(text, RISC, 3).moves == 0


def test_slots_are_used_again():
    """8,000 spills would not fit in the 20,000 bytes of this machine."""
    rounds = "".join(f"addI r{n}, 1 => r{n};" for n in range(5)) * 2700
    assert run_both(rounds + SUM, load_machine("cs415"), 3, effort=0).spill_stores > 5000


def test_the_result_prints_and_parses_back():
    program = allocated(parsed(random_block(Random(1), LAB, 60), LAB), 3, effort=0)
    again = parse_iloc(Source("out.i", format_program(program)))
    assert simulate(again).counts == simulate(program).counts


def test_the_rice_blocks_print_what_they_should(data):
    expected = json.loads((data / "rice412/expected.json").read_text())
    for name, facts in expected.items():
        if facts["instructions"] < 1000:
            program = parse_iloc(read_source(data / "rice412" / name), LAB)
            for k in (3, 4, 5, 8, 16):
                output = simulate(allocated(program, k, effort=0)).output
                assert list(map(int, output.split())) == facts["output"], (name, k)


def test_fewer_cycles_than_the_reference_allocator(data):
    ours = theirs = 0
    with open(data / "rice412/reference-cycles.csv") as table:
        for row in csv.DictReader(table):
            program = parse_iloc(read_source(data / "rice412" / row["block"]), LAB)
            cycles = simulate(allocated(program, int(row["k"]), effort=3000)).counts.cycles
            assert cycles <= int(row["cycles"]), row
            ours, theirs = ours + cycles, theirs + int(row["cycles"])
    assert ours <= 0.85 * theirs
