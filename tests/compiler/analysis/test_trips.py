import itertools

import pytest

from compiler.analysis.cfg import Cfg
from compiler.analysis.loops import Loops
from compiler.analysis.trips import trip_counts
from compiler.optimize import optimize, select_instructions
from simulator import Trap, simulate
from tests.support.optimizing import in_ssa


def counts(program):
    function = program.functions["main"]
    cfg = Cfg(function)
    return trip_counts(function, cfg, Loops(cfg))


@pytest.mark.parametrize("test", ["br_LT", "br_LE", "br_NE", "br_GE", "br_GT", "ubr_LT", "ubr_GE"])
def test_a_count_is_what_the_simulator_counts(test):
    ends = (-3, 0, 9, 2**31 - 2)
    for first, limit, step in itertools.product(ends, ends, (1, -1, 3, -2, 2**30)):
        program = in_ssa(f"""
                loadI {first} => ri
                loadI {limit} => rn
            top: {test} ri, rn -> body, end
            body: addI ri, {step} => ri
                br -> top
            end:
        """)
        if count := counts(program).get("top"):
            try:
                assert simulate(program, max_steps=60).blocks["main"]["top"] == count
            except Trap:
                assert count > 15
        else:
            assert (test, first, limit, step) != ("br_LT", 0, 9, 3)


NEST = """
        read => rp
    rows: loadI 0 => rj
    columns: index rp, rj, 4 => rat
        store ri => rat
        addI rj, 2 => rj
        cmp_LEI rj, 13 => rc
        cbr rc -> columns, next
    next: addI ri, 1 => ri
        {limit} => rn
        br_GT rn, ri -> rows, end
    end:
"""


def test_counts_survive_the_replacement_of_their_counters():
    program = in_ssa(NEST.format(limit="loadI 5"))
    assert counts(program) == {"columns": 7, "rows": 5}
    optimize(program)
    select_instructions(program, optimized=True)
    assert sorted(counts(program).values()) == [5, 7]


def test_a_limit_that_is_read_gives_no_count():
    assert counts(in_ssa(NEST.format(limit="read"))) == {"columns": 7}
