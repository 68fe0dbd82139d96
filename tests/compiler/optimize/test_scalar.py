"""Constants, copies, value numbering, dead code and clean-up."""

import itertools

import pytest

from compiler.optimize.cleanup import clean_up
from compiler.optimize.constants import propagate_constants
from compiler.optimize.emit import WITH_REGISTERS
from tests.support.optimizing import ENDLESS, behaviour, executed, in_ssa, optimized, written

EDGES = (0, 1, -1, 2, 8, 31, 33, -8, 255, 2**31 - 1, -(2**31))


def test_a_constant_is_found_through_a_loop_and_an_edge_that_is_never_taken():
    program = in_ssa("""
            loadI 1 => rx
        top: cmp_NEI rx, 1 => rc
            cbr rc -> change, same
        change: loadI 2 => rx
        same: read => rmore
            cbr rmore -> top, done
        done: write rx
    """)
    propagate_constants(program.functions["main"], program.machine)
    assert "change" not in program.functions["main"].blocks
    assert written(program)["cmp_NEI"] == 0
    assert behaviour(program, "1 1 0") == ("1\n", 0)


def test_zero_and_minus_zero_are_different_constants():
    text = """
            read => rc
            floadI 0.0 => fx
            cbr rc -> minus, join
        minus: floadI -0.0 => fx
        join: floadI 1.0 => fone
            fdiv fone, fx => fq
            f2i fq => rq
            write rq
    """
    assert behaviour(optimized(text, stdin="1"), "1") == (f"{-(2**31)}\n", 0)


def test_an_expression_is_computed_once_whatever_the_order_of_its_operands():
    text = "read => ra \n read => rb \n mult ra, rb => r1 \n mult rb, ra => r2 \n"
    assert written(optimized(text + "write r1 \n write r2", stdin="3 4"))["mult"] == 1


def test_a_value_keeps_the_name_of_its_variable():
    text = "read => r1 \n addI r1, 2 => r2 \n i2i r2 => rtotal \n write rtotal"
    assert "rtotal" in optimized(text, stdin="1").functions["main"].registers()


@pytest.mark.parametrize(
    "op", [op for op in WITH_REGISTERS.values() if op.form == "r, r => R"], ids=str
)
def test_no_identity_changes_a_result(op):
    """Each constant on each side, applied twice, and an operand with itself."""
    machine = "comp506" if "logical" in op.operation else "risc"
    divides = op.may_trap
    lines = ["read => rx", f"{op.mnemonic} rx, rx => ry", "write ry"]
    for constant in (c for c in EDGES if c or not divides):
        lines += [f"loadI {constant} => rc", f"{op.mnemonic} rc, rx => ry", "write ry"]
        lines += [f"{op.mnemonic} rx, rc => ry", f"{op.mnemonic} ry, rc => rz", "not ry => rn"]
        lines += ["write ry", "write rz", "write rn"]
    program = in_ssa("\n".join(lines), machine)
    better = optimized(program.copy(), stdin="5")
    for x in (1, -77, 2**31 - 1, -(2**31)):
        assert behaviour(better, str(x)) == behaviour(program, str(x))


def test_one_narrowing_is_dropped_only_where_it_changes_nothing():
    pairs = itertools.product(["i2c", "i2b", "i2h"], repeat=2)
    code = "".join(f"{a} rx => ry \n {b} ry => rz \n write rz \n" for a, b in pairs)
    optimized("read => rx \n" + code, stdin=str(0x1289AB))


def test_constants_leave_subscripts():
    text = """
        read => rp
        read => ri
        addI ri, 1 => rj
        index rp, ri, 4 => r1
        index rp, rj, 4 => r2
        load r1 => rx
        load r2 => ry
        write rx
        write ry
    """
    counts = written(optimized(text, stdin="1024 2"))
    assert (counts["lshiftI"], counts["add"], counts["loadAI"], counts["addI"]) == (1, 1, 1, 0)


def test_a_global_does_not_become_the_local_of_the_same_name():
    optimized("""
        .data x, 4
        .word 7
        .function main()
            .local x, 4
            loadI @x => rglobal
            add rarp, rglobal => rsum
            i2i rarp => rframe
            addI rframe, @x => rsame
            sub rsum, rarp => rback
            load rback => rvalue
            write rvalue
            write rsame
            ret
    """)


def test_a_variable_that_only_feeds_itself_is_dead():
    text = "top: multI rx, 3 => rx \n addI rx, 1 => rx \n read => rc \n cbr rc -> top, end \n end:"
    assert set(executed(optimized(text, stdin="1 0"), "1 0")) == {"read", "cbr"}


@pytest.mark.parametrize(
    "unused", ["div rx, rzero => ry", "remI rx, 0 => ry", "load rx => ry", "rdivI rzero, 5 => ry"]
)
def test_an_unused_result_still_traps(unused):
    text = f"loadI -4 => rx \n loadI 0 => rzero \n write rx \n {unused} \n write rzero"
    assert behaviour(optimized(text)) == ("-4\n", "trap")


def test_an_unused_result_that_cannot_trap_goes():
    text = """
        .data x, 8
        .function main()
            read => rx
            divI rx, 3 => r1
            loadI @x => rp
            loadAI rp, 4 => r2
            ret
    """
    assert set(written(optimized(text, stdin="1"))) == {"read", "ret"}


def test_an_endless_loop_stays_endless():
    assert behaviour(optimized("one: br -> two \n two: br -> one"), max_steps=100) == ENDLESS


def test_clean_up_keeps_the_one_empty_block_that_a_phi_needs():
    program = in_ssa("""
            read => rc
            loadI 1 => ra
            loadI 2 => rb
            cbr rc -> left, right
        left: br -> further
        further: br -> join
        right: br -> join
        join: phi [further, ra], [right, rb] => rx
            cbr rx -> end, end
        end: write rx
    """)
    clean_up(program.functions["main"])
    assert len(program.functions["main"].blocks) == 3
    assert [behaviour(program, c)[0] for c in "10"] == ["1\n", "2\n"]
