"""Each program under programs/ covers one part of C, and must print what gcc's build prints."""

from pathlib import Path

import pytest

import ilocc
from benchmarks.c.agreement import SETTINGS, disagreement
from benchmarks.c.programs import random_program
from isa.errors import Source
from isa.parser import parse_iloc
from isa.printer import format_program
from simulator import simulate
from tests.support.c import compiled, outcome
from tests.support.gcc import gcc_output

PROGRAMS = sorted(Path(__file__).with_name("programs").glob("*.c"))
each_program = pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)


@each_program
def test_the_printed_iloc_agrees_with_gcc(path):
    run = simulate(parse_iloc(Source("printed", format_program(compiled(path)))))
    assert (run.output, run.exit) == gcc_output(path)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("target", "level"), [("risc", 1), ("dsp", 0)])
@each_program
def test_the_allocated_code_agrees_with_gcc(path, target, level):
    result = ilocc.run(path, target=target, optimize=level)
    assert (result.output, result.exit) == gcc_output(path)


@pytest.mark.parametrize("seed", range(4, 9))
def test_a_generated_program_agrees_with_gcc(seed):
    text = random_program(seed, functions=3)
    assert outcome(text) == gcc_output(text)


@pytest.mark.parametrize("seed", [13, 15])
def test_a_generated_program_agrees_with_gcc_once_allocated(seed):
    assert disagreement(random_program(seed, functions=1), SETTINGS[seed]) is None


def test_long_and_pointers_have_32_bits():
    text = """
        #include <limits.h>
        #include <stddef.h>
        int main(void) {
            unsigned long largest = ULONG_MAX;
            printf("%zu %zu %zu ", sizeof(long), sizeof(void *), sizeof(size_t));
            printf("%lu %ld %d", largest + 2, LONG_MIN, -1L < 1U);
        }"""
    assert outcome(text) == (f"4 4 4 1 {-(2**31)} 0", 0)


def test_main_may_call_itself_with_other_arguments():
    text = "int main(int argc, char **argv) { return argc < 5 ? 2 * main(argc + 1, argv) : 1; }"
    assert outcome(text) == gcc_output(text)


def test_scanf_leaves_the_rest_of_the_input_to_getchar():
    text = """
        #include <stdio.h>
        int main(void) {
            int a, b;
            char line[20];
            scanf("%d %d", &a, &b);
            putchar(getchar());
            fputs(fgets(line, sizeof line, stdin), stdout);
            return a - b + (getchar() == EOF);
        }"""
    assert outcome(text, stdin="50\n 8;rest\n") == (";rest\n", 43)


def test_an_order_that_c_leaves_open_is_that_of_gcc_on_x86():
    text = """
        int total;
        int next(void) { return ++total; }
        int main(void) {
            printf("%d %d ", next(), next());
            printf("%d ", total + next());
            printf("%d", total - next());
        }"""
    assert outcome(text) == ("2 1 6 -1", 0)
