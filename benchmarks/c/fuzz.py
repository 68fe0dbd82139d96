"""Feeds the C front end damaged programs. Each must compile or be refused, and promptly.

    python -m benchmarks.c.fuzz --seconds 600

What compiles must also print as ILOC that parses back.
"""

import argparse
import re
import sys
import time
import traceback
from collections import Counter
from functools import cache
from itertools import count
from pathlib import Path
from random import Random

from compiler.c import compile_c
from isa.errors import IloccError, Source
from isa.machine_file import load_machine
from isa.parser import parse_iloc
from isa.printer import format_program

_PROGRAMS = Path(__file__).parents[2] / "tests" / "compiler" / "c" / "programs"
_WORD = re.compile(r'\s*(?:\w+|"[^"\n]*"|\S)')
_ODDITIES = """0 -1 1e999 0x7fffffff 4294967296 08 '' " ' \\ /* # ## ... struct union enum sizeof
    [] {} () :0 (void) \0 é “ __attribute__((packed))"""
_KINDS = (
    r"void|char|short|int|long|float|double|unsigned|_Bool|const|volatile|static|extern|typedef",
    r"if|else|for|while|do|switch|case|default|break|continue|goto|return|struct|union|sizeof",
    r"[\w\"].*",
    r"[-+*/%&|^<>=!~,.]",
    r".*",
)
_SLOWEST_SECONDS = 5


@cache
def _corpus() -> list[list[str]]:
    return [_WORD.findall(path.read_text("utf-8")) for path in sorted(_PROGRAMS.glob("*.c"))]


@cache
def _kind(word: str) -> str:
    return next(kind for kind in _KINDS if re.fullmatch(kind, word.strip()))


def mutant(seed: int) -> str:
    """Most edits put a word for one of its kind, so that many get past the parser."""
    rng = Random(seed)
    words = list(rng.choice(_corpus()))
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        at, roll = rng.randrange(len(words)), rng.random()
        while roll < 0.7 and _kind(words[at]) == _KINDS[-1]:
            at = rng.randrange(len(words))
        other = rng.choice([words, rng.choice(_corpus())])
        start = rng.randrange(len(other))
        if roll < 0.7:
            nearby = words[max(at - 150, 0) : at + 50]
            kind = _kind(words[at])
            words[at] = " " + rng.choice([word for word in nearby if _kind(word) == kind]).strip()
        elif roll < 0.8:
            del words[at : at + rng.randint(1, 4)]
        elif roll < 0.9:
            words[at:at] = other[start : start + rng.randint(1, 8)]
        else:
            words[at : at + rng.randint(0, 1)] = [f" {rng.choice(_ODDITIES.split())} "]
    return "".join(words)


def is_accepted(text: str) -> bool:
    """Any exception that this lets out is a fault of the compiler's."""
    try:
        program = compile_c([Source("mutant.c", text)], load_machine("risc"))
    except IloccError as error:
        assert error.position is not None and len(str(error)) < 1000, error
        return False
    parse_iloc(Source("mutant.iloc", format_program(program)))
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600, help="of CPU time")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    outcomes: Counter[str] = Counter()
    for seed in count(options.first):
        if (started := time.process_time()) > options.seconds:
            break
        try:
            outcomes["compiled" if is_accepted(mutant(seed)) else "refused"] += 1
            assert time.process_time() - started < _SLOWEST_SECONDS, "too slow"
        except Exception:
            outcomes["faults"] += 1
            print(f"seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
    print(*(f"{outcomes[kind]:,} {kind}" for kind in ("compiled", "refused", "faults")), sep=", ")
    return int(outcomes["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
