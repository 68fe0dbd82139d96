"""Each mistake gets its message and its place. `»` marks where the caret belongs."""

import pytest

from benchmarks.c.fuzz import is_accepted, mutant
from tests.support.c import compiled, outcome, refusal

IN_A_FUNCTION = [
    ("int count; return »cont;", "'cont' is not declared; did you mean 'count'?"),
    ("return »two(1);", "'two' takes 2 arguments, not 1"),
    ("»printf();", "takes at least 1 argument, not 0"),
    ("int a = 1»\n\n int b;", "expected ';' before 'int'"),
    ("return (1 + 2»;", "expected ')' before ';'"),
    ("return 1 + »;", "expected an expression before ';'"),
    ("»flaot x;", "unknown type 'flaot'; did you mean 'float'?"),
    ("»uint8_t x;", "include <stdint.h>"),
    ("int a; int »a;", "already declared"),
    ("const int c = 1; »c++;", "const"),
    ("»two(1, 2) = 3;", "can be changed"),
    ("int a; »(int)a = 3;", "can be changed"),
    ("int a[2], b[2]; »a = b;", "array cannot be assigned"),
    ("int a; »a[1];", "expected an array or a pointer, not 'int'"),
    ("int a[2]; a[»1.0];", "subscript must be an integer"),
    ("int a; »*a;", "expected a pointer, not 'int'"),
    ("int a; »a();", "expected a function"),
    ("float x; »x % 2;", "'%' cannot combine 'float' and 'int'"),
    ("int *p; »p + p;", "'+' cannot combine 'int *' and 'int *'"),
    ("struct s v; v.»alfa;", "no member 'alfa'; did you mean 'alpha'?"),
    ("struct s *p; p.»alpha;", "did you mean '->'?"),
    ("struct s v; v->»alpha;", "did you mean '.'?"),
    ("struct s v; if (»v) ;", "expected a number or a pointer, not 'struct s'"),
    ("struct s v; two(1, »v);", "expected a value of type 'int', not 'struct s'"),
    ("struct s v; »&v.bit;", "bit-field has no address"),
    ("struct t »v;", "the size of 'v' is not known"),
    ("int a = »(void)0;", "not 'void'"),
    ("»break;", "inside a loop or a switch"),
    ("switch (1) »continue;", "inside a loop"),
    ("»goto nowhere;", "no label 'nowhere'"),
    ("switch (1) { case 1: »case 1: ; }", "two cases for 1"),
    ("int a; switch (1) { case »a: ; }", "expected an integer constant"),
    ("int a; static int b = »a;", "needs a constant initialiser"),
    ("int a[2] = {»[2] = 1};", "outside the array"),
    ("return »09;", "not a valid number"),
    ("return »99999999999999999999;", "does not fit in 64 bits"),
    ('puts(»"open);', 'the closing " is missing'),
    ("puts(»“hi”);", "typographic quote"),
    ("return 1 »@ 2;", "unexpected character '@'"),
    ("return »nowhere(1);", "the function 'nowhere' is not defined"),
    ("return »prinf(0);", "did you mean 'printf'?"),
    ("extern int e; return »e;", "the variable 'e' is not defined"),
]
IN_A_FILE = [
    ("#define TWICE(x) (x + x)\nint f(void) { return TWICE(»y); }", "'y' is not declared"),
    ("#define BAD (y + 1)\nint f(void) { return »BAD; }", "'y' is not declared"),
    ("int a = 1 + \\\n  »b;", "'b' is not declared"),
    ("/* one\n two */ int a = »b;", "'b' is not declared"),
    ("#define F(a, b) a\nint x = »F(1);", "takes 2 arguments, not 1"),
    ("#define F(a) a\nint x = »F(1;", "no closing ')'"),
    ("#define F(a) »#b", "must follow '#'"),
    ("#define F(a) a ## +\nF(»1)", "does not give a token"),
    ("#»if 1\nint x;", "no #endif"),
    ("#»endif", "no #if"),
    ("#if 1 »2\n#endif", "expected an operator"),
    ("#»inclde <stdio.h>", "did you mean 'include'?"),
    ("#include »<stido.h>", "did you mean 'stdio.h'?"),
    ('#include »"mine.h"', "give its folder with -I"),
    ("#»error too small", "#error too small"),
    ("int x; »/* open", "no closing '*/'"),
    ("int f(void) { return 1»; ", "expected '}' at the end"),
    ("int f(void) { }\n»}", "this '}' closes nothing"),
    ("struct s { int a; }»\nint x;", "expected ';'"),
    ("int x»\nint y;", "expected ';'"),
    ("int f(void) {} int »f(void) {}", "'f' is defined twice"),
    ("int f(int); int »f(float);", "'f' was declared at a.c:1, with another type"),
    ("int g(void) { return f(); } double »f(void) {}", "called without a declaration"),
    ("int f(»real x) {}", "unknown type 'real'"),
    ("struct s { struct s »inner; };", "a member cannot have the type 'struct s'"),
    ("int a[»-1];", "negative"),
    ("void *p = »&&a;", "inside a function"),
    ("void f(void) { void *p = »&&a; }", "no label 'a'"),
    ("void f(int n) { goto *»n; }", "expected the address of a label"),
    ('»_Static_assert(0, "why");', 'fails: "why"'),
    ("float »main(void) {}", "main must return an int"),
]
UNSUPPORTED = [
    ("#define F(a, ...) a »__VA_OPT__(,)", "__VA_OPT__"),
    ("#include »<setjmp.h>", "setjmp"),
    ("void f(int *b) { »setjmp(b); }", "setjmp"),
    ("void f(int n) { int a[»n]; }", "variable-length arrays"),
    ("void f(int n, int a[n][»n]) {}", "variable-length arrays"),
    ("void f(void) { »alloca(4); }", "alloca"),
    ('void f(void) { »asm volatile ("nop"); }', "inline assembly"),
    ('void f(int a, int b) { »asm("" : "=r"(a) : "0"(b)); }', "inline assembly"),
    ('int x »__asm__("y");', "inline assembly"),
    ("double »_Complex z;", "complex numbers"),
    ("»__int128 x;", "128-bit integers"),
    ("void f(void) { int »g(void) { return 1; } }", "nested functions"),
    ("void f(void) { »goto a; 0 && ({ a: 1; }); }", "jump into an expression"),
    ("typedef int v __attribute__((»vector_size(16)));", "vector_size"),
    ("void f(void) __attribute__((unused, »__constructor__));", "constructor"),
    ("void f(void) { »__builtin_return_address(0); }", "__builtin_return_address"),
    ('void f(void) { »fopen("a", "r"); }', "files"),
]


def check(marked, message):
    before, _, after = marked.partition("»")
    error = refusal(before + after)
    assert message in error.message
    assert error.position[1:] == (before.count("\n") + 1, len(before.split("\n")[-1]) + 1)
    return error


@pytest.mark.parametrize(("statements", "message"), IN_A_FUNCTION)
def test_a_mistake_in_a_function(statements, message):
    context = "struct s { int alpha, bit : 1; }; int two(int a, int b) { return a; }"
    check(f"{context}\nint f(void) {{ {statements} }}", message)


@pytest.mark.parametrize(("text", "message"), IN_A_FILE)
def test_a_mistake_in_a_file(text, message):
    check(text, message)


@pytest.mark.parametrize(("text", "name"), UNSUPPORTED)
def test_what_is_not_supported_is_refused_by_name(text, name):
    assert "not supported" in check(text, name).message


def test_old_habits_only_warn():
    warnings = []
    text = "#warning hm\nint *p = 5, a[1] = {1, 2};\nf() { g(); } g() {}\nchar *c = a;"
    compiled(text, warn=warnings.append)
    places = [warning.partition(": warning: ")[0] for warning in warnings]
    assert places == ["a.c:1:2", "a.c:2:10", "a.c:2:24", "a.c:3:7", "a.c:4:11"]


def test_a_format_that_suits_a_64_bit_machine_gets_a_warning():
    text = """f(long long n) { printf("%*s 100%% %lld %zu %Lg", 1, "", n, sizeof n, 1.0L);
        printf("%ld", n); printf("%d"); }"""
    warnings = []
    compiled(text, warn=warnings.append)
    assert [warning.split("\n")[0] for warning in warnings] == [
        "a.c:2:23: warning: '%ld' cannot print a 'long long' here, as '%lld' can",
        "a.c:2:27: warning: '%d' has no argument",
    ]


def test_a_programs_own_size_t_prevails():
    text = "#include <stdio.h>\ntypedef unsigned short size_t; main() { return sizeof(size_t); }"
    assert outcome(text) == ("", 2)


def test_typography_from_slides_counts_only_outside_strings():
    text = """struct s { int a; } v = {50}, *p = &v;
        int\u00a0main(void) { p→a −= 1e−1 * 10; p−>a−−; puts("a − b"); return p→a – 6;\u200b }"""
    assert outcome(text) == ("a − b\n", 42)


def test_damaged_programs_compile_or_are_refused():
    assert {is_accepted(mutant(seed)) for seed in range(40)} == {True, False}
