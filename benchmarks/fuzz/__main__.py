"""Compiles and runs damaged ILOC, or programs for odd machines, and reports what breaks.

    python -m benchmarks.fuzz iloc|machines [--seconds 600] [--first SEED]

A fault is a traceback, a hang, an allocation that fails its check, or a change in the output.
"""

import argparse
import signal
import sys
import time
import traceback
from collections import Counter
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.fuzz import iloc, machines
from benchmarks.fuzz.trial import try_case

_SLOWEST_SECONDS = 10


def _hang(*_: object) -> None:
    raise AssertionError(f"still running after {_SLOWEST_SECONDS} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader", choices=("iloc", "machines"))
    parser.add_argument("--seconds", type=float, default=600, help="of CPU time")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    signal.signal(signal.SIGPROF, _hang)
    outcomes: Counter[str] = Counter()
    with TemporaryDirectory() as name:
        for seed in count(options.first):
            if time.process_time() > options.seconds:
                break
            signal.setitimer(signal.ITIMER_PROF, _SLOWEST_SECONDS)
            try:
                is_iloc = options.reader == "iloc"
                case = iloc.case(seed) if is_iloc else machines.case(seed, Path(name))
                outcomes[try_case(case)] += 1
            except Exception:
                outcomes["faults"] += 1
                print(f"seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
    kinds = ("ran", "trapped", "refused", "faults")
    print(*(f"{outcomes[kind]:,} {kind}" for kind in kinds), sep=", ")
    return int(outcomes["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
