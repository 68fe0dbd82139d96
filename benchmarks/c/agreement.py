"""Compiles generated C programs, and compares what they print with gcc's builds.

    python -m benchmarks.c.agreement --count 2000

Each program runs as the front end gives it, and again after the whole pipeline. The seed picks
the machine, the level and the register count for that.
"""

import argparse
import sys
from collections import Counter
from itertools import product
from pathlib import Path

import ilocc
from benchmarks.c.programs import random_program
from compiler.c import compile_c
from isa.errors import Source
from isa.machine_file import load_machine
from simulator import simulate
from tests.support.gcc import gcc_output

SETTINGS = list(product((3, 4, 6, 8, 16), ("risc", "dsp"), (0, 1)))


def disagreement(text: str, k: int, target: str, level: int) -> str | None:
    expected = gcc_output(text)
    stage = "the front end"
    try:
        run = simulate(compile_c([Source("generated.c", text)], load_machine(target)))
        if (run.output, run.exit) != expected:
            return f"{stage}: wrong output"
        stage = f"--target {target} -k {k} -O{level}"
        result = ilocc.run(text=text, target=target, k=k, optimize=level)
    except Exception as error:  # a campaign must go on past a crash
        return f"{stage}: {type(error).__name__}: {error}"
    return None if (result.output, result.exit) == expected else f"{stage}: wrong output"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--save", type=Path, help="a folder for the programs that disagree")
    options = parser.parse_args()
    totals: Counter[str] = Counter()
    for seed in range(options.first, options.first + options.count):
        text = random_program(seed)
        totals["lines"] += text.count("\n")
        if problem := disagreement(text, *SETTINGS[seed % len(SETTINGS)]):
            totals["failures"] += 1
            print(f"seed {seed}: {problem}", flush=True)
            if options.save:
                (options.save / f"{seed}.c").write_text(text, encoding="utf-8")
    agreeing = options.count - totals["failures"]
    print(f"{agreeing} of {options.count} programs ({totals['lines']:,} lines) agree with gcc")
    return int(agreeing < options.count)


if __name__ == "__main__":
    sys.exit(main())
