"""Every kind of file gives the same result however an editor, a slide or a system saved it."""

import json
import re

import pytest

import ilocc
from ilocc.cli import main
from ilocc.grading.suite import read_suite

C = """/* Résumé of a sum */
#include <stdio.h>
#define SCALE(x) \\
    (2 * (x))
struct pair { int x; } pair = {3}, *p = &pair;
int main(void) {
    int sum = 0;
    for (int i = 0; i < 4; i++)
        sum = sum - SCALE(i) * p->x;
    printf("café %d\\n", sum);
}
"""
C_OUTPUT = f"café {-2 * (0 + 1 + 2 + 3) * 3}\n"

ILOC = """// Résumé of a sum
//SIM INPUT: -i 1024 -3
    loadI 1024 => r1
    load r1 => r2
    loadI -2 => r3
top: mult r2, r2 => r2
    addI r3, 1 => r3
    cbr r3 -> top, end
end: write r2
"""
ILOC_OUTPUT = f"{(-3) ** 4}\n"

MACHINE = """# Résumé of a machine
registers:
    integer: 3
memory: 4096
addressing: [register, offset]
latencies:
    mult: 7
opcodes:
    - loadI
    - load
    - mult
    - addI
    - cbr
    - write
"""

SUITE = """format: 1
title: Résumé
k: [3]
programs:
    - sum.i
submission:
    plugin: first.py:allocate
baseline: briggs
"""

PLUGIN = """# Résumé of an allocator
def allocate(graph):
    registers = {}
    for each in graph:
        if free := graph.free_registers(each, registers):
            registers[each] = free[-1]
    return registers
"""

TRIANGLE = "c Résumé of a graph\np edge 3 3\n    e 1 2\n    e 2 3\n    e 1 3\n"
# Node 2 cannot have the colours of both 0 and 1, and gives up the lighter move.
MOVES = "% Résumé of a graph\n3 2\n    0 1 -1\n    2 0 5\n    2 1 7\n"

FORMS = {
    "clean": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "tabs": lambda text: text.replace("    ", "\t").replace(": ", ":\t").encode(),
    "blank lines": lambda text: re.sub(r"(?<!\\)\n", "\n \n\n", f"\n{text}").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


def outside_strings(text, replacements):
    pieces = re.split(r'(".*?")', text)
    for old, new in replacements.items():
        pieces[::2] = [piece.replace(old, new) for piece in pieces[::2]]
    return "".join(pieces)


def from_a_slide(text):
    return outside_strings(text, {"=>": "⇒", "->": "→", "-": "−", " ": "\u00a0"}).encode()


@pytest.fixture
def save(saved):
    return lambda content, suffix: saved(f"Mes données (2){suffix.upper()}", content)


@pytest.fixture
def answer(capsys):
    def answered(*arguments):
        status = main([*map(str, arguments), "--json"])
        printed = capsys.readouterr()
        assert (status, printed.err) == (0, "")
        return json.loads(printed.out)

    return answered


def each_form(*others):
    return pytest.mark.parametrize(
        "form", [*FORMS.values(), *others], ids=[*FORMS, *[None] * len(others)]
    )


@each_form(from_a_slide)
def test_c(form, save, answer):
    assert answer("run", save(form(C), ".c"))["output"] == C_OUTPUT


@each_form(from_a_slide, lambda text: text.upper().replace("-I ", "-i ").encode())
@pytest.mark.parametrize("suffix", [".i", ".txt"])
def test_iloc(form, suffix, save, answer):
    assert answer("run", save(form(ILOC), suffix))["output"] == ILOC_OUTPUT


@each_form(lambda text: text.replace(" ", "\u00a0").encode())
def test_a_machine(form, save, answer):
    result = answer("run", save(ILOC.encode(), ".i"), "--target", save(form(MACHINE), ".yaml"))
    # Three instructions come first, and then each of two products is awaited.
    assert (result["output"], result["cycles"]) == (ILOC_OUTPUT, 3 + 7 + 7 + 1)


@each_form()
def test_allocated_code_still_names_its_machine(form, save, answer):
    text = "// allocated for comp506, k=3\n    loadI 4 => r0\n    load r0 => r1\n"
    assert answer("sim", save(form(text), ".i"))["cycles"] == 1 + 5


@each_form()
def test_graphs(form, save, answer):
    assert sorted(answer("color", save(form(TRIANGLE), ".col"), "-k", 3)["colors"]) == [0, 1, 2]
    assert answer("coalesce", save(form(MOVES), ".occ"))["cost"] == 5


@each_form()
def test_a_plug_in(form, save, answer):
    plugin = f"{save(form(PLUGIN), '.py')}:allocate"
    assert answer("run", save(ILOC.encode(), ".i"), "--allocator", plugin)["output"] == ILOC_OUTPUT


@each_form()
def test_a_suite(form, save, saved):
    saved("sum.i", form(ILOC))
    suite = read_suite(str(save(form(SUITE), ".yaml")))
    assert (suite.title, suite.baseline, [case.k for case in suite.cases]) == (
        "Résumé",
        "briggs",
        [3],
    )


def test_strings_keep_their_typography(save, answer):
    text = "a\u00a0→ −"
    c = f'#include <stdio.h>\nint main(void) {{ puts("{text}"); }}'
    iloc = f'.const s, 16\n.text "{text}"\nloadI @s ⇒ r1\ncall @puts, r1'
    for program in (save(c.encode(), ".c"), save(iloc.encode(), ".i")):
        assert answer("run", program)["output"] == f"{text}\n"


def test_an_empty_file_is_remarked_on(save, capsys):
    assert main(["run", str(save(b"\r\n", ".i"))]) == 0
    assert "the file is empty" in capsys.readouterr().err


def test_a_compiled_file_keeps_its_counts_when_pasted(save, answer):
    pasted = save(from_a_slide(ilocc.compile("sum_of_squares", k=3)), ".i")
    spill_loads = ilocc.run("sum_of_squares", k=3).spill_loads
    assert answer("sim", pasted)["spill_loads"] == spill_loads > 0
