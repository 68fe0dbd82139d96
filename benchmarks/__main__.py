"""The speed table: each row beside its peer, in CPU time.

    [ILOCC_DATA=...] python -m benchmarks [simulator] [kernels] [412alloc] [start] [blocks] [growth]

The exit status is 1 if a ratio is above its limit. A row whose peer or data is missing says so.
"""

import os
import shutil
import sys
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from benchmarks.lab412 import time_412alloc
from benchmarks.simulator import time_hot_loop
from benchmarks.speed.growth import growths
from benchmarks.speed.kernels import time_kernels
from benchmarks.speed.processes import keeping_bytecode, time_start, time_timing_blocks


class Row(NamedTuple):
    """`limit` and `aim` are ratios of `ours` to `theirs`."""

    what: str
    peer: str
    ours: float
    theirs: float
    limit: float
    aim: float
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs

    def __str__(self) -> str:
        verdict = "aim" if self.ratio <= self.aim else "yes" if self.ratio <= self.limit else "NO"
        costs = [f"{cost:.3g} {self.unit}" for cost in (self.ours, self.theirs)]
        ratios = [f"{self.ratio:.2f}", f"{self.limit:g}", f"{self.aim:g}"]
        return f"| {' | '.join([self.what, self.peer, *costs, *ratios, verdict])} |"


class MissingError(Exception):
    """What a row needs and cannot find."""


def _data() -> Path:
    if "ILOCC_DATA" not in os.environ:
        raise MissingError("ILOCC_DATA")
    return Path(os.environ["ILOCC_DATA"])


def _simulator() -> Iterator[Row]:
    if shutil.which("gcc") is None:
        raise MissingError("gcc")
    yield Row("Simulating a hot loop", "`gcc -O0`", *time_hot_loop(), limit=10, aim=3)


def _kernels() -> Iterator[Row]:
    if find_spec("ppci") is None:
        raise MissingError("ppci")
    ours, peer, count = time_kernels()
    yield Row(f"Compiling and checking {count} kernels", "ppci", ours, peer, limit=1, aim=0.5)


def _412alloc() -> Iterator[Row]:
    yield Row("`412alloc 15 T128k.i`", "a Lark parse", *time_412alloc(_data()), limit=0.3, aim=0.12)


def _start() -> Iterator[Row]:
    yield Row("`ilocc run` on 20 lines", "`import lark`", *time_start(), limit=3, aim=2)


def _blocks() -> Iterator[Row]:
    seconds = time_timing_blocks(_data())
    yield Row("`ilocc compile -k 15 T128k.i`", "`T016k.i`", *seconds, limit=10, aim=8)


def _growth() -> Iterator[Row]:
    for title, small, large in growths():
        yield Row(f"Time: {title}", "a tenth", large.seconds, small.seconds, 13, 10)
        yield Row(f"Memory: {title}", "a tenth", large.megabytes, small.megabytes, 13, 10, "MB")


_PARTS: dict[str, Callable[[], Iterator[Row]]] = {
    part.__name__[1:]: part for part in (_simulator, _kernels, _412alloc, _start, _blocks, _growth)
}


def main() -> int:
    chosen = sys.argv[1:] or list(_PARTS)
    if not _PARTS.keys() >= set(chosen):
        sys.exit(__doc__)
    print("| what | peer | ours | the peer's | ratio | limit | aim | met |\n" + "| --- " * 8 + "|")
    is_met = True
    with keeping_bytecode():
        for name in chosen:
            try:
                for row in _PARTS[name]():
                    print(row, flush=True)
                    is_met &= row.ratio <= row.limit
            except MissingError as missing:
                print(f"| {name} | not measured without {missing} |" + " |" * 6)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
