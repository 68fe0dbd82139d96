"""Timing, calls and counts, with the arithmetic shown."""

import pytest

from isa.errors import IloccError
from isa.ir import Preset
from simulator import Counts, simulate
from tests.support.engines import parsed, run_on_both


# On `risc`, loads, stores and multiplies take 3 cycles, and all else takes 1.
@pytest.mark.parametrize(
    ("lines", "cycles"),
    [
        (["nop", "nop"], 2),
        (["load r0 => r1"], 3),  # the run ends when the last result is ready
        (["load r0 => r1", "addI r1, 1 => r2"], 3 + 1),
        (["load r0 => r1", "nop", "nop", "addI r1, 1 => r2"], 3 + 1),
        (["load r0 => r1", "loadI 1 => r1"], 3 + 1),  # a write waits too
        (["load r0 => r1", "br -> L", "L: addI r1, 1 => r2"], 3 + 1),
        (["store r0 => r0", "load r0 => r1"], 3 + 3),
        (["store r0 => r0", "loadAI r0, 4 => r1"], 1 + 3),
        (["store r0 => r0", "output 0"], 3 + 1),
        (["store r0 => r0", "L: cloadAI r2, 3 => r1"], 3 + 3),  # one byte in common is enough
        (["cstore r0 => r0", "cloadAI r2, 1 => r1"], 1 + 3),
        (["cstoreAI r0 => r0, 3", "load r0 => r1"], 3 + 3),
        (["store r0 => r0", "storeAI r0 => r0, 4", "L: load r0 => r1"], 3 + 3),
    ],
    ids=str,
)
def test_timing(lines, cycles):
    assert run_on_both("\n".join(lines)).counts.cycles == cycles


FACTORIAL = """
.function factorial(rn)
first:  write rfresh
        loadI 9 => rfresh
        cbr rn -> more, none
more:   subI rn, 1 => rless
        call @factorial, rless => rrest
        mult rn, rrest => rrest
        ret rrest
none:   loadI 1 => rone
        ret rone
.function main()
top:    loadI 5 => rn
        call @factorial, rn => rresult
        ret rresult
"""


def test_each_call_has_registers_of_its_own_that_start_at_zero():
    run = run_on_both(FACTORIAL)
    assert (run.exit, run.output) == (120, "0\n" * 6)


def test_counts_by_function_block_and_edge():
    run = run_on_both(FACTORIAL)
    instructions = 6 * 3 + 5 * 4 + 2
    stalls = 5 * 2  # each `ret` waits for its product
    assert run.functions == {
        "factorial": Counts(instructions + stalls, instructions, code_size=9),
        "main": Counts(3, 3, code_size=3),
    }
    assert run.counts == Counts(instructions + stalls + 3, instructions + 3, code_size=12)
    assert run.blocks == {"factorial": {"first": 6, "more": 5, "none": 1}, "main": {"top": 1}}
    assert run.edges["factorial"] == {("first", "more"): 5, ("first", "none"): 1}


def test_what_follows_exit_is_not_executed():
    program = parsed("nop\n call @exit, r0\n nop\n halt")
    executed = run_on_both(program).executed
    assert [executed[instr] for instr in program.functions["main"].instructions()] == [1, 1, 0, 0]


def test_a_library_function_is_in_no_count():
    run = run_on_both(FACTORIAL.replace("factorial(rn)", "factorial(rn) library"))
    assert (run.exit, run.counts, list(run.functions)) == (120, Counts(3, 3, code_size=3), ["main"])


def test_phis_are_free_and_simultaneous():
    run = run_on_both("""
        start: loadI 1 => r1
            loadI 2 => r2
        loop: phi [start, r1], [loop, rb] => ra
            phi [start, r2], [loop, ra] => rb
            write ra
            subI ra, 2 => rmore
            cbr rmore -> loop, done
        done: pcopy ra, rb => rb, ra
            write ra
    """)
    assert (run.output, run.counts.instructions) == ("1\n2\n1\n", 2 + 2 * 3 + 2)


def test_what_counts_as_what():
    program = parsed(
        """// allocated for dsp, k=4, address=2, modify=1
        .function main()
            .local slot, 8
            loadI 1 => r0                   // remat
            storeAI r0 => rarp, @slot       // spill
            loadAI rarp, @slot => r1        // reload
            loadAI rarp, @slot => r1        // remat
            loadAI rarp, @slot => r1
            i2i r0 => r2
            xor r0, r1 => r0                // copy
            i2a r0 => a0
            mloadI 4 => m0                  // update
            load *a0++m0 => r3
            ret
        """,
        "dsp",
    )
    counts = Counts(11, 11, 2, spill_stores=1, remats=1, moves=2, updates=2, code_size=11)
    assert run_on_both(program).counts == counts


def test_allocated_code_shares_its_registers_and_passes_the_rest_in_frames():
    run = run_on_both("""// allocated for risc, k=4
        .function callee()
            .local unused, 24
            loadAI rarp, @args.in => r3
            ret
        .function main()
            .local other, 8
            .local args.out, 8
            loadI 7 => r0
            storeAI r0 => rarp, @args.out
            call @callee
            write r3
            ret
    """)
    assert run.output == "7\n"


def test_allocated_code_must_fit_its_machine():
    with pytest.raises(IloccError, match="there is no r4"):
        simulate(parsed("// allocated for risc, k=4\n loadI 1 => r4"))


def test_inputs_replace_those_of_the_file():
    program = parsed("//SIM INPUT: -i 1024 1 2\n output 1024\n output 1028")
    assert simulate(program).output == "1\n2\n"
    assert simulate(program, inputs=[Preset.of_words(1024, [5])]).output == "5\n0\n"
    with pytest.raises(IloccError, match="input at address -4 is out of range"):
        simulate(program, inputs=[Preset.of_words(-4, [5])])


def test_data_that_does_not_fit_is_refused():
    with pytest.raises(IloccError, match="'big' does not fit"):
        simulate(parsed(".data big, 100000000\n.function main()\n ret"))


def test_a_table_of_function_addresses():
    run = run_on_both("""
        .const table, 8
            .word @twice, @abs
        .function twice(r1)
            add r1, r1 => r1
            ret r1
        .function main()
            loadI -3 => r1
            load @table => r2
            icall r2, r1 => r1
            load @table+4 => r2
            icall r2, r1 => r1
            ret r1
    """)
    assert run.exit == 6
