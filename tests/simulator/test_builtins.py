"""The built-in C library prints what gcc's build prints."""

import itertools
import random

import pytest

from compiler.c import compile_c
from isa.errors import Source
from isa.library import BUILTINS, MATHS_FUNCTIONS
from isa.machine_file import load_machine
from simulator import Trap, simulate
from simulator.builtins import Runtime
from simulator.builtins.heap import Heap
from simulator.console import Console
from simulator.memory import Memory
from tests.support.gcc import gcc_output

HEADERS = "".join(f"#include <{name}.h>\n" for name in ("stdio", "stdlib", "string", "math"))


def program_of(body):
    return f"{HEADERS}int main(void) {{\n{body}\nreturn 0;\n}}\n"


def ours(body, **options):
    program = compile_c([Source("test.c", program_of(body))], load_machine("risc"))
    return simulate(program, **options)


def assert_as_with_gcc(body):
    expected = gcc_output(program_of(body), "-fno-builtin")
    run = ours(body)
    assert run.output.split("\n") == expected.output.split("\n")
    assert run.exit == expected.exit


def test_every_declared_function_exists():
    assert set(Runtime(Memory(1024, 0), Console("", None), 0, 0)._functions) == set(BUILTINS)


@pytest.mark.parametrize(
    ("kind", "conversions", "values"),
    [
        ("int", "d i u o x X hhd hhu hd hx", "0, 1, -1, 300, -70000, -2147483647 - 1"),
        ("long long", "lld llu llx jd", "0, -1, 1LL << 40, -9223372036854775807 - 1"),
        (
            "double",
            "f F e E g G a A",
            "0, -0.0, 0.5, 2.5, -1e-5, 1.03125, 123456.789, 1e22, 5e-324",
        ),
        ("double", "f E g a", "HUGE_VAL, -HUGE_VAL, copysign(NAN, 1), copysign(NAN, -1)"),
        ("char *", "s", '"", "text", "a longer text", "\\xc3\\xa9"'),
        ("int", "c", "'a', 'a' + 256"),
    ],
)
def test_printf(kind, conversions, values):
    flags = ("", "-", "+", " ", "#", "0", "+0", "-#0")
    choices = list(itertools.product(flags, ("", "9"), ("", ".", ".1", ".4"), conversions.split()))
    formats = ", ".join(f'"[%{"".join(each)}]"' for each in choices[:: 1 + len(choices) // 150 * 2])
    assert_as_with_gcc(f"""
        static const char *formats[] = {{{formats}}};
        {kind} values[] = {{{values}}};
        for (int f = 0; f < sizeof formats / sizeof *formats; f++, putchar('\\n'))
            for (int v = 0; v < sizeof values / sizeof *values; v++)
                printf(formats[f], values[v]);
    """)


def test_the_rest_of_the_printf_family():
    assert_as_with_gcc(r"""
        char text[16];
        int count;
        printf("%*d|%-*d|%*d|%.*f|%.*f|%%|%n", 4, 1, 4, 2, -4, 3, 1, 0.25, -1, 0.25, &count);
        printf("%d %p %p %s %Lf %zu %ls\n", count, (void *)0, (void *)48, (char *)0, 1.5L,
               sizeof(int), L"wide");
        printf("%d %s\n", snprintf(text, 4, "%d", 123456), text);
        printf("%d %d\n", snprintf(0, 0, "%5d", 1), sprintf(text, "%c%lld", 'x', 1LL << 33));
        printf("%d\n", puts(text) > 0);
    """)


def test_strings_and_numbers():
    assert_as_with_gcc(r"""
        char a[32] = "hello", b[32], *end;
        printf("%s ", strncat(strcat(a, ", "), "world!", 5));
        printf("%s %s %s %d ", strchr(a, 'o'), strrchr(a, 'o'), strstr(a, "wo"), !strchr(a, 'z'));
        printf("%d %d\n", (int)(strchr(a, 0) - a), (int)((char *)memchr(a, ',', 9) - a));
        memset(b, '-', sizeof b);
        strncpy(b, "ab", 4);
        printf("%d %d %c %d ", b[2], b[3], b[4], (int)strlen(strcpy(b, "abc")));
        printf("%d %d %d ", strcmp(b, "abd") < 0, strcmp(b, "ab") > 0, strncmp(b, "abd", 2));
        printf("%d %d\n", memcmp("\xff", "a", 1) > 0, !memchr(a, ',', 5));
        puts((char *)memmove(a + 1, a, 5) - 1);
        printf("%d %d %d %d\n", atoi(" -12x"), atoi("+007"), atoi("x"), abs(-5));
        printf("%g %g %g ", strtod("0x1.8p1", 0), strtod("junk", 0), strtod(" -2.5e2e", &end));
        puts(end);
        for (unsigned seed = 0; seed < 4; srand(seed++ * 1500000000u))
            printf("%d\n", rand());
        exit(3);
    """)


def test_maths():
    calls = {"f": "x", "ff": "x, 1.5", "fr": "x, 3"}
    lines = [
        f'printf("{name} %a %a\\n", {name}({calls[params]}), {name}f({calls[params]}));'
        for name, params in MATHS_FUNCTIONS.items()
    ]
    assert_as_with_gcc(f"""
        static const double values[] = {{0, 0.3, -2.5, 1e30}};
        for (int i = 0, exponent; i < 4; i++) {{
            double x = values[i], whole, fraction = modf(x, &whole) + frexp(x, &exponent);
            printf("%a %a %d\\n", fraction, whole, exponent);
            {" ".join(lines)}
        }}
    """)


def test_long_long():
    assert_as_with_gcc(r"""
        volatile long long a = -7000000000, b = 3, halfway = (1LL << 60) + (1LL << 36) + 1;
        volatile unsigned long long u = -5;
        volatile double x = 1e19;
        printf("%lld %lld %llu %llu\n", a / b, a % b, u / b, u % b);
        printf("%a %a %a %a\n", (float)halfway, (double)a, (float)u, (double)u);
        printf("%llu %lld\n", (unsigned long long)x, (long long)(-x / 3));
    """)


def test_a_bad_conversion_and_a_huge_width_trap():
    with pytest.raises(Trap, match="'%y' is not a conversion"):
        ours('printf("%y");')
    with pytest.raises(Trap, match="longer than"):
        ours('printf("%*d", 2000000000, 1);')


def test_getchar_gives_bytes_and_then_the_end():
    body = 'for (int i = 0; i < 4; i++) printf("%d ", getchar());'
    assert ours(body, stdin="é\n").output == "195 169 10 -1 "


def test_blocks_of_the_heap_never_overlap_and_all_come_back():
    rng, memory, blocks = random.Random(1), Memory(1 << 20, 0), {}
    heap = Heap(memory, 1024)
    heap.ceiling = memory.size
    for mark in range(1, 2000):
        address, size = rng.choice([0, *blocks]), rng.randrange(1, 300)
        content = blocks.pop(address, b"")
        if rng.random() < 0.5:
            address = heap.realloc(address, size)
            assert memory.read(address, min(size, len(content))) == content[:size]
        elif rng.random() < 0.5:
            heap.free(address)
            address = heap.aligned_alloc(alignment := 1 << rng.randrange(10), size)
            assert address % alignment == 0
        else:
            heap.free(address)
            address = heap.calloc(size, 1)
            assert memory.read(address, size) == bytes(size)
        blocks[address] = bytes([mark % 255 + 1]) * size
        memory.write(address, blocks[address])
    assert all(memory.read(address, len(content)) == content for address, content in blocks.items())
    assert heap.malloc(memory.size) == heap.calloc(1 << 16, 1 << 16) == 0
    for address in blocks:
        heap.free(address)
    assert heap.end == 1024
