"""Prove or refute an allocation that any program has made.

BEFORE is ILOC with any registers, and AFTER its allocation, which needs no annotations. The answer
is "proved" (status 0), "refuted", or "not provable but equal on the inputs tried" (both status 1).
The machine is the one that --target or a file's first line names, or else risc. The counts come
from a run on the input of -i or of BEFORE, with `read` taking its numbers from standard input.
"""

import json
import sys
from argparse import ArgumentParser, Namespace

from ilocc.judging import judge
from ilocc.trials import reads_stdin
from isa.errors import UsageError
from isa.files import read_source
from isa.header import read_header
from isa.ir import Preset, Program
from isa.machine_file import load_machine
from isa.parser import parse_iloc
from simulator import MAX_STEPS

EXAMPLE = "ilocc check block.i allocated.i -k 5"


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("before", metavar="BEFORE", help="the original ILOC, or - for standard input")
    add("after", metavar="AFTER", help="its allocation, or - for standard input")
    add("-k", type=int, metavar="N", help="the number of registers; by default from AFTER's header")
    add("--target", metavar="NAME|FILE", help="the machine")
    add("-i", type=int, nargs="+", action="append", metavar=("ADDR", "V"), help="words in memory")
    add("--max-steps", type=int, default=MAX_STEPS, metavar="N", help="the limit of each run")
    add("--json", action="store_true", help="print the result as one JSON object")


def execute(arguments: Namespace) -> int:
    before, after = _read_both(arguments)
    inputs = arguments.i and [Preset.of_words(at, words) for at, *words in arguments.i]
    has_numbers = "-" not in (arguments.before, arguments.after) and not sys.stdin.isatty()
    stdin = read_source("-").text if has_numbers and reads_stdin(before) else ""
    verdict = judge(before, after, inputs=inputs, stdin=stdin, max_steps=arguments.max_steps)
    print(json.dumps(verdict.to_json()) if arguments.json else verdict)
    return 0 if verdict.proved else 1


def _read_both(arguments: Namespace) -> tuple[Program, Program]:
    """Both are read in one dialect, and `after.machine` has the registers to judge by."""
    if arguments.before == arguments.after == "-":
        raise UsageError("only one of BEFORE and AFTER can be the standard input")
    old, new = read_source(arguments.before), read_source(arguments.after)
    machine = load_machine(arguments.target) if arguments.target else None
    if machine or read_header(new):
        after = parse_iloc(new, machine)
        before = parse_iloc(old, after.machine)
    else:
        before = parse_iloc(old)
        after = parse_iloc(new, before.machine)
    if arguments.k is None and not after.allocated:
        raise UsageError("give the number of registers that AFTER may use, as in -k 5")
    after.machine = after.machine.with_registers(arguments.k)
    return before, after
