"""Several files, headers, and -I and -D."""

import pytest

from compiler.c.preprocess.headers import built_in_names
from isa.errors import UsageError
from tests.support.c import compiled, outcome, refusal
from tests.support.gcc import gcc_output


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return [folder / name for name in files if name.endswith(".c")]


def test_each_file_has_its_own_static_names(tmp_path):
    files = {
        "shared.h": """
            #pragma once
            typedef struct { int a, b; } Pair;
            int common;
            extern int table[];
            static int count;
            static inline int next(void) { return ++count; }
            inline int twice(int x) { return 2 * x; }
            Pair swapped(Pair);""",
        "main.c": """
            #include "shared.h"
            #include "./shared.h"
            static int helper(void) { return 1; }
            int main(void) {
                Pair p = swapped((Pair){next(), 20});
                printf("%d %d %d %d %d", p.a, p.b, helper() + next(), common, twice(table[1]));
                return loose(300);
            }""",
        "other.c": """
            #include "shared.h"
            int table[] = {1, 2}, common = 7;
            extern int twice(int);
            int helper(void) { return 100; }
            Pair swapped(Pair p) { return (Pair){p.b + next(), p.a + helper()}; }
            loose(c) unsigned char c; { return c; }""",
    }
    paths = written(tmp_path, files)
    assert outcome(*paths) == gcc_output(paths)


def test_headers_are_found_beside_the_includer_and_then_in_the_given_folders(tmp_path):
    files = {
        "main.c": '#include "near.h"\n#include <far.h>\nint main(void) { return NEAR + FAR; }',
        "near.h": "#define NEAR 1",
        "include/near.h": "#define NEAR 10",
        "include/far.h": '#include "limits.h"\n#define FAR (CHAR_BIT * SCALE(UNIT))',
        "include/limits.h": "#define CHAR_BIT 16",
    }
    paths = written(tmp_path, files)
    options = {"include_dirs": [tmp_path / "include"], "defines": ["UNIT", "SCALE(x)=x*3"]}
    assert outcome(*paths, **options) == ("", 1 + 16 * 3)


def test_a_mistake_in_a_header_is_shown_in_the_header(tmp_path):
    paths = written(tmp_path, {"main.c": '\n\n#include "bad.h"', "bad.h": "\nint x = y;"})
    assert str(refusal(*paths).position) == f"{tmp_path / 'bad.h'}:2:9"


def test_all_built_in_headers_go_together_and_may_come_twice():
    includes = "".join(f"#include <{name}>\n" for name in sorted(built_in_names()))
    assert outcome(2 * includes + "int main(void) { return INT_LEAST8_MAX; }") == ("", 127)


def test_the_users_putchar_is_not_the_one_that_the_library_calls():
    text = """
        #include <stdio.h>
        int putchar(int c) { return fputc(c + 1, stdout); }
        int main(void) { putchar('a'); fputc('a', stdout); }"""
    assert outcome(text) == ("ba", 0)


def test_a_function_keeps_a_library_name_where_nothing_contests_it():
    assert "abs" in compiled("static int abs(int x) { return x; } main() { abs(1); }").functions
    text = "static int sort(void) { return 1; } f() { sort(); } main() { qsort(0, 0, 0, 0); }"
    assert not compiled(text).functions["sort"].library


def test_a_call_that_can_never_run_needs_no_definition():
    assert outcome("void missing(void); int main(void) { if (sizeof(int) < 4) missing(); }")[1] == 0


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("static int f(void) { return 1; }", "the function 'f' is not defined"),
        ("int main(void) { return 1; }", "'main' is already defined at a.c:1"),
        ("int x = 2;", "'x' is already defined at a.c:1"),
        ("int f;", "a function in one place and a variable in another"),
        ("struct s { int a; }; int f(struct s s) { return 1; }", "disagree about the arguments"),
    ],
)
def test_link_errors(other, message):
    assert message in refusal("int f(), x = 1; int main(void) { return f(x); }", other).message


def test_a_bad_define_is_a_usage_error():
    assert isinstance(refusal("", defines=["3=x"]), UsageError)
