"""Lowering, fusion and layout."""

import pytest

from compiler.optimize import select_instructions
from isa.errors import IloccError
from isa.machine import lacking
from isa.machine_file import load_machine
from isa.opcodes import END, FALL, PHI, Mode
from isa.printer import format_program
from tests.support.optimizing import behaviour, executed, in_ssa, optimized, written

PRODUCT = "read => ra \n read => rb \n mult ra, rb => rp \n add rp, ra => rs \n write rs \n"


def without(*mnemonics, modes=(Mode.REGISTER,)):
    risc = load_machine("risc")
    kept = {op: cycles for op, cycles in risc.latencies.items() if op.mnemonic not in mnemonics}
    return risc._replace(latencies=kept, modes=frozenset(modes))


def lacked(program):
    instrs = (i for function in program.functions.values() for i in function.instructions())
    real = (instr for instr in instrs if instr.op not in (PHI, FALL, END))
    return [problem for instr in real if (problem := lacking(program.machine, instr))]


@pytest.mark.parametrize(
    "code",
    [
        "index ra, rb, 12 => rx",
        "index ra, rb, 8 => rx",
        "mac ra, ra, rb => rx",
        *(f"{name} ra, 5 => rx" for name in ("addI", "rsubI", "rdivI", "remI", "ucmp_GEI")),
        *(f"{name} ra, rb => rx" for name in ("urem", "xor", "comp", "cmp_GT", "ucmp_LT")),
        *(f"{name} ra => rx" for name in ("not", "i2c", "i2b", "i2h")),
        "loadI 64 => rp \n storeAI ra => rp, 4 \n hloadAI rp, 4 => rx",
        "loadI 64 => rp \n storeAO ra => rp, rp \n bload 128 => rx",
        "br_GE ra, rb -> yes, no \n yes: loadI 1 => rx \n no:",
        "cbr_LT ra -> yes, no \n yes: loadI 1 => rx \n jumpI -> no \n no:",
    ],
)
def test_what_a_small_machine_lacks_is_lowered_to_what_it_has(code):
    gone = "addI rsubI rdivI rem remI urem xor not comp i2c c2i c2c i2b i2h bload hload hloadAI"
    gone += " cmp_GT cmp_GE ucmp_LT ucmp_GE ucmp_GEI br_GE cbr_LT jumpI"
    program = in_ssa(f"read => ra \n read => rb \n {code} \n write rx", without(*gone.split()))
    inputs = ["-1234567 89", "77 -5", "40000 40000"]
    expected = [behaviour(program, stdin) for stdin in inputs]
    assert lacked(program)
    select_instructions(program, optimized=False)
    assert not lacked(program)
    assert [behaviour(program, stdin) for stdin in inputs] == expected


def test_what_cannot_be_lowered_is_refused_with_its_line():
    program = in_ssa("loadI 7 => r1 \n remI r1, 2 => r2", without("div", "divI", "rem", "remI"))
    with pytest.raises(IloccError, match="risc has no remI instruction") as caught:
        select_instructions(program, optimized=False)
    assert caught.value.position.line == 2


def test_unoptimised_iloc_is_left_as_it_was_written():
    program = in_ssa(PRODUCT + "nop \n loadI 1 => rdead \n br -> next \n next: halt", "dsp")
    before = format_program(program)
    select_instructions(program, optimized=False)
    assert format_program(program) == before


@pytest.mark.parametrize(("more", "macs"), [("", 1), ("write rp", 0)])
def test_a_product_that_is_only_added_becomes_a_multiply_accumulate(more, macs):
    program = in_ssa(PRODUCT + more, "dsp")
    select_instructions(program, optimized=False, from_c=True)
    assert written(program)["mac"] == macs
    assert behaviour(program, "3 4")[0].startswith("15\n")


@pytest.mark.parametrize("relation", ["LT", "LE", "EQ", "NE", "GE", "GT"])
@pytest.mark.parametrize("constant", [-1, 0, 1, 5])
def test_a_comparison_in_a_loop_joins_its_branch(relation, constant):
    text = f"""
        top: read => rx
            cmp_{relation}I rx, {constant} => rc
            cbr rc -> yes, next
        yes: write rx
        next: read => rmore
            cbr rmore -> top, end
        end:
    """
    program = optimized(text, stdin="-2 1 -1 1 0 1 1 1 2 1 5 1 6 0", select=True)
    assert not [mnemonic for mnemonic in written(program) if mnemonic.startswith("cmp")]


def test_blocks_are_laid_out_so_that_jumps_become_falls():
    text = """
            read => rx
            br -> test
        end: write rx
            halt
        odd: multI rx, 3 => rx
            addI rx, 1 => rx
            br -> halve
        test: andI rx, 1 => rbit
            cbr rbit -> odd, halve
        halve: rshiftI rx, 1 => rx
            cmp_GTI rx, 1 => rmore
            cbr rmore -> test, end
    """
    assert "br" not in executed(optimized(text, stdin="7", select=True), "7")
