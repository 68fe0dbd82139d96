"""What is recognised as a walk through an array, seen in the updates that remain."""

import pytest

import ilocc
from tests.support.addresses import assigned, dsp, in_ssa, touched

DATA = """
struct sample { short left, right; } samples[64];
int a[256], b[256], cube[4][4][4];
"""


def counts(kernel, call, **options):
    text = f"{DATA}{kernel}\nint main(void) {{ {call}; return 0; }}"
    return ilocc.run(text=text, target="dsp", **options).functions["f"]


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize(
    ("loop", "modify", "expected"),
    [
        ("for (int i = 0; i < n; i++) s += p[i];", 0, 1),
        ("for (int i = n; i--;) s += p[i];", 0, 1),
        ("while (n--) s += *p++;", 0, 1),
        ("for (int *end = p + n; p < end; p += 2) s += p[0] * p[1];", 0, 1),
        ("for (int i = 0; i < n; i++) p++, *p = p[-1];", 0, 1),
        ("for (int i = 0; i < n; i++) s += samples[i].left * samples[i].right;", 0, 1),
        ("for (int i = 0; i < n; i++) if (i & 1) s += *p++;", 0, 1),
        ("for (int i = 0; i < n; i++) s += p[3 * i];", 1, 2),
        ("for (int i = 0; i < n; i++) s += p[i * w + 1];", 1, 2),
        ("for (int i = 0; i < n; i += w) s += p[i];", 1, 2),
        ("for (int i = 0; i < n; i++) s += p[i] * b[i];", 2, 3),
    ],
)
def test_one_register_is_set_once_and_so_is_each_stride(loop, modify, expected, level):
    kernel = f"int f(int *p, int n, int w) {{ int s = 0; {loop} return s; }}"
    options = {"address_registers": 1, "modify_registers": modify, "optimize": level}
    assert counts(kernel, "f(a, 20, 3)", **options)["updates"] == expected


@pytest.mark.parametrize(
    "nest",
    [
        "for (int i = 0; i < 4; i++) for (int j = 0; j < 4; j++) for (int k = 0; k < 4; k++)"
        " cube[i][j][k] = i;",
        "for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) p[i * n + j] = i;",
        "for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) *p++ = i;",
    ],
)
def test_one_row_leads_into_the_next_without_an_update(nest):
    assert counts(f"void f(int *p, int n) {{ {nest} }}", "f(a, 7)")["updates"] == 1


@pytest.mark.parametrize("method", ["priority", "local", "tail-head", "growth"])
def test_pointers_do_as_well_as_subscripts(method):
    def cycles(body):
        loop = f"for (int i = 0; i < n; i++) {body}"
        return counts(f"void f(int *p, int *q, int n) {{ {loop} }}", "f(a, b, 50)", address=method)

    assert cycles("*p++ += *q++;") == cycles("p[i] += q[i];")


def test_an_index_costs_only_its_count():
    def cycles(n):
        kernel = "void f(int *p, int n) { for (int i = 0; i < n; i++) p[i + 1] = n; }"
        return counts(kernel, f"f(a, {n})")["cycles"]

    assert cycles(21) - cycles(20) == 3  # a store, a count and a branch


def test_a_loaded_subscript_borrows_a_register_each_time():
    kernel = "void f(int n) { for (int i = 0; i < n; i++) a[b[i]]++; }"
    assert counts(kernel, "f(20)")["updates"] == 20 + 1


def test_the_baseline_has_a_pointer_for_each_distinct_reference():
    kernel = (
        "void f(int *p, int *q, int n) { for (int i = 0; i < n; i++) q[i] += p[i] * p[i + 5]; }"
    )
    assert counts(kernel, "f(a, b, 20)", address="priority", address_registers=3)["updates"] == 3


def test_the_baseline_keeps_a_pointer_that_the_program_steps():
    kernel = "void f(int *p, int n) { while (n--) { *p++ = 1; *p++ = 2; *p++ = n; } }"
    assert counts(kernel, "f(a, 20)", address="priority")["updates"] == 1


@pytest.mark.parametrize("method", ["none", "growth"])
def test_registers_that_the_input_names_keep_their_meaning(method):
    text = """
        .data x, 64
        .function other()
              aloadI @x+60 => a0
              load *a0 => r1
              ret
        .function main()
              aloadI @x => a0
              mloadI 8 => m5
              loadI 3 => rn
        loop: store rn => *a0++m5
              call @other
              i2aI rn, @x+20 => a7
              cstore rn => *a7--
              a2i a7 => r2
              cloadAI r2, 1 => r3
              write r3
              hload *a0++ => r4
              aaddI a0, 2 => a0
              subI rn, 1 => rn
              cbr rn -> loop, done
        done: ret
    """
    program = in_ssa(text, dsp(1, 1))
    assert touched(assigned(program, method)) == touched(program)


@pytest.mark.parametrize(("kernel", "address", "modify"), [("mat1x3", 1, 0), ("convolution", 1, 4)])
def test_growth_does_not_buy_updates_with_cycles(kernel, address, modify):
    options = {"target": "dsp", "address_registers": address, "modify_registers": modify}
    growth, priority = (ilocc.run(kernel, address=m, **options) for m in ("growth", "priority"))
    assert growth.cycles <= priority.cycles
