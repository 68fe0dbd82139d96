"""Inversion, code motion, strength reduction and unrolling."""

import pytest

import ilocc
from tests.support.optimizing import behaviour, executed, optimized, written


def loop(body, limit="read", test="cmp_LT", step=1):
    """`for (i = 0; i < n; i += step) body`, after reading p and q."""
    return f"""
        .data a, 4000
        .data b, 4000
        .function main()
            read => rp
            read => rq
            {limit} => rn
            loadI @a => ra
            loadI @b => rb
        top: {test} ri, rn => rc
            cbr rc -> body, end
        body: {body}
            addI ri, {step} => ri
            br -> top
        end: write rsum
            ret
    """


def each_round(text, machine="risc", **options):
    """The instructions of one iteration: what 24 more of them add."""
    program = optimized(text, machine, stdin="8192 16384 30", select=True, **options)
    more = executed(program, "8192 16384 48") - executed(program, "8192 16384 24")
    return {mnemonic: count / 24 for mnemonic, count in more.items()}


def element(base, value, subscript="ri"):
    return f"index {base}, {subscript}, 4 => rat \n load rat => {value} \n"


SUM = element("rp", "rx") + "add rsum, rx => rsum"
DOT = element("rp", "rx") + element("rq", "ry") + "mult rx, ry => rz \n add rsum, rz => rsum"


def test_an_inverted_loop_has_one_branch_and_no_jump():
    assert each_round(loop("xor rsum, ri => rsum")) == {"xor": 1, "addI": 1, "br_LT": 1}


def test_invariant_arithmetic_and_loads_leave_the_loop():
    body = "mult rp, rq => rx \n load rq => ry \n div ry, rp => rz \n xor rx, rz => rw \n"
    assert set(each_round(loop(body + "xor rsum, rw => rsum"))) == {"xor", "subI", "cbr"}


def test_a_load_stays_in_a_loop_that_may_change_it():
    body = "load rp => rx \n add rsum, rx => rsum \n store ri => rq"
    assert each_round(loop(body))["load"] == 1


@pytest.mark.parametrize("risky", ["load rp => rx", "div rq, rq => rx"])
@pytest.mark.parametrize(
    ("body", "stdin", "expected"),
    [
        ("{}", "-1 0 0", ("0\n", 0)),
        ("cbr rq -> then, on \n then: {} \n on:", "-1 0 3", ("0\n", 0)),
        ("write ri \n {}", "-1 0 3", ("0\n", "trap")),
    ],
)
def test_a_trap_is_not_brought_forward(risky, body, stdin, expected):
    assert behaviour(optimized(loop(body.format(risky)), stdin=stdin), stdin) == expected


def test_two_arrays_share_one_variable_that_also_ends_the_loop():
    expected = {"load": 1, "loadAO": 1, "mult": 1, "add": 1, "addI": 1, "br_NE": 1}
    assert each_round(loop(DOT)) == expected


def test_neighbours_and_globals_share_one_variable_through_offsets():
    body = "addI ri, 1 => rj \n" + element("ra", "rx") + element("ra", "ry", "rj")
    body += element("rb", "rz") + "xor rx, ry => rx \n xor rx, rz => rsum"
    assert each_round(loop(body)) == {"loadAI": 3, "xor": 2, "addI": 1, "br_NE": 1}


def test_a_column_is_walked_without_multiplying():
    body = "mult ri, rn => rrow \n" + element("rp", "rx", "rrow") + "xor rsum, rx => rsum"
    assert "mult" not in each_round(loop(body))


@pytest.mark.parametrize("n", [2**30 + 1, 2**31 - 1])
def test_a_limit_whose_end_pointer_would_wrap_does_not_end_the_loop(n):
    search = SUM + "\n cmp_LTI rx, 7 => rgo \n cbr rgo -> on, end \n on: nop"
    text = "dis 1024 1 2 3 7 \n" + loop(search)
    assert behaviour(optimized(text, stdin="1024 0 4"), f"1024 0 {n}") == ("13\n", 0)


def test_a_loop_that_runs_off_the_end_of_memory_still_traps():
    stdin = f"{2**26 - 40} 0 {2**30 + 1}"
    assert behaviour(optimized(loop(SUM), stdin=stdin), stdin) == ("", "trap")


def test_subscripts_are_left_to_the_address_pass():
    assert written(optimized(loop(DOT), "dsp", stdin="8192 16384 3"))["index"] == 2


@pytest.mark.parametrize("n", [0, 1, 3, 4, 5, 12])
@pytest.mark.parametrize(("test", "step"), [("cmp_LT", 1), ("cmp_LE", 1), ("ucmp_LT", 3)])
def test_unrolling_keeps_the_number_of_iterations(n, test, step):
    for limit in ("read", f"loadI {n}"):
        optimized(loop("write ri", limit, test, step), stdin=f"0 0 {n}", unroll=4)


def test_an_unrolled_loop_steps_and_tests_once_for_all_its_copies():
    counts = each_round(loop(SUM), unroll=4)
    assert (counts["addI"], counts["br_NE"]) == (1 / 4, 1 / 4)


def test_a_short_constant_loop_disappears():
    program = optimized(loop(SUM, "loadI 3"), stdin="8192 0", unroll=4)
    assert len(program.functions["main"].blocks) == 1


def test_a_counter_that_is_read_after_its_loop_is_still_replaced():
    text = loop(SUM).replace("end: write rsum", "end: write rsum \n write ri")
    assert each_round(text) == {"load": 1, "add": 1, "addI": 1, "br_NE": 1}


def test_a_test_before_the_latch_reads_the_new_value_so_that_no_copy_is_needed():
    text = """
            read => rp
            loadI 9 => rn
        top: load rp => rx
            write rp
            addI rp, 4 => rp
            subI rn, 1 => rn
            cmp_GTI rn, 2 => rc
            cbr rc -> latch, end
        latch: write rx
            cbr rx -> end, top
        end:
    """
    assert ilocc.run(text=text, stdin="64", optimize=1).moves == 0


def test_a_walk_over_the_frame_can_be_allocated():
    text = loop(
        "index rframe, ri, 4 => rat \n store ri => rat",
        "i2i rarp => rframe \n loadI 0 => ri \n loadI 3",
    )
    text = text.replace("read => rp", ".local x, 12").replace("read => rq", "")
    text = text.replace("end: write rsum", "end: loadAI rarp, @x+8 => rx \n write rx")
    assert ilocc.run(text=text, optimize=1).output == "2\n"


def test_a_variable_whose_steps_cancel_does_not_end_the_loop():
    optimized(loop("write rp \n add rp, rq => rp \n sub rp, rq => rp"), stdin="7 5 3")
