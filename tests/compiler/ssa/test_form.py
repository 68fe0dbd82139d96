import pytest
from hypothesis import given

from compiler.ssa.construct import to_ssa
from compiler.ssa.destruct import leave_ssa
from compiler.ssa.verify import SsaError, verify_ssa
from isa.machine_file import load_machine
from simulator import simulate
from tests.support.engines import parsed
from tests.support.programs import programs


@given(programs(load_machine("risc")))
def test_into_ssa_and_out_again_changes_no_output(text):
    program = parsed(text)
    expected = simulate(program).output
    for function in program.functions.values():
        to_ssa(function)
        verify_ssa(function)
    assert simulate(program).output == expected
    for function in program.functions.values():
        leave_ssa(function)
    assert simulate(program).output == expected


def test_a_variable_that_is_dead_at_a_join_gets_no_phi():
    function = parsed("""
                read => rc
                cbr rc -> left, right
        left:   loadI 1 => rdead
                loadI 2 => rlive
                br -> join
        right:  loadI 3 => rdead
                loadI 4 => rlive
        join:   write rlive
    """).functions["main"]
    to_ssa(function)
    assert [phi.defs[0].partition(".")[0] for phi in function.blocks["join"].phis] == ["rlive"]


def test_two_definitions_are_not_ssa():
    with pytest.raises(SsaError, match="r1 is defined twice"):
        verify_ssa(parsed("read => r1\nread => r1").functions["main"])
