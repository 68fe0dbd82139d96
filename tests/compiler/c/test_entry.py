"""Kernels without `main`."""

import pytest

from isa.errors import UsageError
from simulator import simulate
from tests.support.c import compiled, outcome, refusal

KERNELS = """
    static int dot(const int *a, const short b[], int n) {
        int sum = 0;
        while (n--) sum += a[n] * b[n];
        return sum;
    }
    void scale(float m[][2], double by) { for (int i = 0; i < 4; i++) m[i / 2][i % 2] *= by; }
    unsigned long long twice(unsigned long long x, unsigned char *unused) { return 2 * x; }
    struct s { int a; };
    int member(struct s *p) { return p->a; }
    int main(void) { return undefined(); }
"""


@pytest.mark.parametrize(
    ("entry", "arguments", "expected"),
    [
        (
            "dot",
            ["[1,2,3]", "[4, -5, 0x10]", "3"],
            ("result = 42\na = [1, 2, 3]\nb = [4, -5, 16]\n", 42),
        ),
        ("scale", ["[[1,2.5],[-3,1e2]]", ".1"], ("m = [0.1, 0.25, -0.3, 10]\n", 0)),
        ("twice", [str(2**62), "[]"], (f"result = {2**63}\nunused = []\n", 0)),
    ],
)
def test_the_result_and_the_arrays_are_printed(entry, arguments, expected):
    assert outcome(KERNELS, entry=entry, arguments=arguments) == expected


def test_only_the_kernel_is_counted():
    run = simulate(compiled("int same(int x) { return x; }", entry="same", arguments=["010"]))
    assert (run.exit, run.counts.instructions) == (10, 1)


def test_main_itself_can_be_the_entry():
    assert outcome("int main(void) { return 3; }", entry="main") == ("result = 3\n", 3)


@pytest.mark.parametrize(
    ("entry", "arguments", "message"),
    [
        ("dott", [], "did you mean 'dot'?"),
        ("dot", ["[1]"], "a value for each parameter (a, b, n); got 1"),
        ("dot", ["1", "[1]", "1"], "'a' is an array"),
        ("dot", ["[1]", "[1]", "[1]"], "not a value of type 'int', for 'n'"),
        ("dot", ["[1.5]", "[1]", "1"], "'1.5' is not a value of type 'int'"),
        ("dot", ["[1]", "[70000]", "1"], "'70000' is not a value of type 'short'"),
        ("dot", ["[1]", "[1]", "1); exit(2"], "not a value"),
        ("scale", ["[1,2,3]", "1"], "each row of 'm' has 2 elements"),
        ("member", ["[1]"], "call the kernel from a main"),
        (None, ["1"], "--args needs --entry"),
    ],
)
def test_bad_arguments_are_usage_errors(entry, arguments, message):
    error = refusal(KERNELS, entry=entry, arguments=arguments)
    assert isinstance(error, UsageError)
    assert message in error.message
