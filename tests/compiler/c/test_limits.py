"""Large inputs compile; past a stated limit comes a short refusal."""

import sys

import pytest

from compiler.c import limits
from compiler.c.preprocess import macros
from tests.support.c import compiled, outcome, refusal

DEEP = limits.MAX_NESTING


def main(statements):
    return f"int main(void) {{ int x = 1; {statements} }}"


@pytest.mark.parametrize(
    ("statements", "result"),
    [
        (f"return {' + '.join('x' * 3000)};", 3000),
        (f"return {' && '.join('x' * 1500)};", 1),
        (f"return {'- ' * 2001}x;", -1),
        (f"x = 1400; {''.join(f'if (x == {n}) return {n}; else ' for n in range(1500))};", 1400),
        (f"switch (x) {{ {''.join(f'case {n}: ' for n in range(1500))} return 7; }}", 7),
        (f"return {'(' * DEEP}x{')' * DEEP};", 1),
        (f"{'if (x) {' * DEEP} x = 5; {'}' * DEEP} return x;", 5),
    ],
    ids=["sum", "and", "minus", "else if", "cases", "parentheses", "blocks"],
)
def test_long_chains_and_deep_nests_compile(statements, result):
    limit = sys.getrecursionlimit()
    assert outcome(main(statements)) == ("", result)
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (main(f"return {'(' * (DEEP + 1)}x{')' * (DEEP + 1)};"), "nested at most 1,000 deep"),
        (main("while (x) " * 3 * DEEP + ";"), "nested at most 1,000 deep"),
        ("int a" + "[1]" * 2 * DEEP + ";", "nested at most 1,000 deep"),
        ("\n" * 2 * limits.MAX_LINES, "at most 1,000,000 lines"),
        ("int a[1 << 30][4];", "smaller than 2 GB"),
        ("char a[1 << 30]; int main(void) { return *a; }", "the global variables need"),
        (main("char a[1 << 30]; return *a;"), "the locals of 'main' need"),
        ("char a[] = {[1 << 30] = 1};", "may initialise at most"),
        ("char a[] = {[0 ... 1 << 20] = 1};", "ranges may initialise at most"),
        (f"#define A(x) x##x\n#define B(x) A(x)\n{'B(' * 40}a{')' * 40}", "a token of at most"),
    ],
    ids=[
        "brackets",
        "loops",
        "ranks",
        "lines",
        "array",
        "globals",
        "locals",
        "image",
        "range",
        "pasting",
    ],
)
def test_too_much_is_refused_briefly(text, message):
    error = refusal(text)
    assert message in error.message
    assert len(str(error)) < 400


def test_a_macro_that_doubles_and_doubles_is_stopped(monkeypatch):
    monkeypatch.setattr(macros, "MAX_TOKENS", 10_000)
    text = "".join(f"#define M{n} M{n + 1} M{n + 1}\n" for n in range(60))
    assert "macros may make at most" in refusal(text + "M0").message


def test_a_header_that_includes_itself_is_stopped(tmp_path):
    (tmp_path / "self.c").write_text('#include "self.c"\n')
    assert "does a header include itself?" in refusal(tmp_path / "self.c").message


def test_a_large_array_of_zeros_takes_no_room_in_the_program():
    program = compiled("int a[1 << 22] = {1}; int main(void) { return *a; }")
    assert (program.data["a"].size, len(program.data["a"].content)) == (4 << 22, 4)
