"""What later passes, and people who read listings, rely on."""

import re

import pytest

from compiler.c import library
from isa.library import BUILTINS
from isa.opcodes import INDEX
from simulator import Trap, simulate
from tests.support.c import compiled


def instructions(text, name="f"):
    return list(compiled(text).functions[name].instructions())


def test_scalars_keep_their_names_and_stay_out_of_memory():
    text = "float f(int n, long long w) { float sum = w; { int n = 2; sum += n; } return sum * n; }"
    function = compiled(text).functions["f"]
    assert function.params == ("rn", "rw_lo", "rw_hi")
    assert {"fsum", "rn_2"} <= set(function.registers())
    assert not function.locals


def test_only_a_local_whose_address_is_taken_is_in_the_frame():
    text = "int f(void) { int a = 1, b = 2, *p = &b; short c[3]; return a + *p + c[0]; }"
    assert compiled(text).functions["f"].locals == {"b": 4, "c": 6}


def test_a_parameter_without_a_name_can_live_in_the_frame():
    assert compiled("void f(volatile int, int) {}").functions["f"].locals == {"unnamed": 4}


def test_an_array_reference_has_an_index_for_each_rank():
    found = instructions("short m[4][5]; int f(int i, int j) { return m[i][j]; }")
    indices = [(instr.uses[1], instr.imm) for instr in found if instr.op is INDEX]
    assert indices == [("ri", 5 * 2), ("rj", 2)]


def test_a_loop_body_and_its_step_share_a_block():
    function = compiled("void f(int *a) { for (int i = 0; i < 9; i++) a[i] = 0; }").functions["f"]
    assert [label.partition(".")[0] for label in function.blocks] == [
        "entry",
        "loop",
        "body",
        "done",
    ]


def test_just_the_volatile_accesses_are_marked():
    text = """
        struct device { volatile int status; int plain; unsigned ready : 1; };
        void f(struct device *d, volatile struct device *v) {
            volatile int local = 0;
            d->status; d->plain = 1; v->plain++; v->ready = 1;
        }"""
    marks = [instr.volatile for instr in instructions(text) if instr.op.access]
    assert marks == [True, True, False, True, True, True, True]


def test_only_data_that_never_changes_is_constant():
    text = """
        const int table[] = {1}; const volatile int port = 1; const char *text = "a";
        int f(void) { return *table + port + *text; }"""
    data = compiled(text).data
    assert [name for name in data if data[name].constant] == ["table", "string"]


def test_instructions_point_at_their_lines_through_macros():
    text = "#define SQUARE(x) \\\n x * x\nint f(int a) {\n a = a +\n SQUARE(a);\n return a; }"
    lines = {instr.op.name: instr.position.line for instr in instructions(text)}
    assert lines == {"mult": 5, "add": 4, "ret": 6}


def test_a_constant_division_by_zero_traps_when_it_runs():
    with pytest.raises(Trap, match="zero"):
        simulate(compiled("int main(void) { return 1 / 0; }"))


def test_a_null_pointer_traps():
    with pytest.raises(Trap):
        simulate(compiled("struct s { int a, b; } *p; int main(void) { return p->b; }"))


def test_library_helpers_are_linked_only_when_used_and_are_in_no_count():
    assert list(compiled("#include <ctype.h>\nint main(void) {}").functions) == ["main"]
    program = compiled("int main(void) { return toupper('a'); }")
    assert all(function.library for name, function in program.functions.items() if name != "main")
    run = simulate(program)
    assert (run.exit, run.counts.instructions) == (ord("A"), 3)  # loadI, call, ret


def test_each_prototype_passes_what_the_simulator_expects():
    for name, builtin in BUILTINS.items():
        if re.fullmatch("__.*di.*", name):
            continue  # only lowering calls these
        zeros = ", ".join("0" for _ in library.prototype(name).type.params)
        (call,) = [i for i in instructions(f"void f(void) {{ {name}({zeros}); }}") if i.op.is_call]
        classes = ["".join(register[0] for register in side) for side in (call.uses, call.defs)]
        assert classes == [builtin.params, builtin.results], name


def test_every_helper_compiles_and_links():
    names = [name for name in library.names() if library.prototype(name)]
    program = compiled(f"void *all[] = {{{', '.join(names)}}}; void *f(void) {{ return all; }}")
    assert set(names) <= {*program.functions, *BUILTINS}
