"""Measures whole processes."""

import os
import resource
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from ilocc import shipped

_ILOCC = ("-c", "import sys; from ilocc.cli import main; sys.exit(main())")  # the installed script
_SHORT_LINES = 20


def _seconds_of(*arguments: str | Path) -> float:
    """The CPU time of Python with these arguments."""
    start = seconds_of_children()
    subprocess.run([sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True)
    return seconds_of_children() - start


def seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@contextmanager
def keeping_bytecode() -> Iterator[None]:
    """Let the processes that we start cache their bytecode, as installed packages have it."""
    with TemporaryDirectory() as folder:
        settings = {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        with patch.dict(os.environ, settings):
            yield


def time_start(repeats: int = 15) -> tuple[float, float]:
    """The least CPU seconds of `ilocc run` on 20 lines of ILOC, and of importing Lark."""
    lines = shipped.programs()["sum_of_squares"].read_text("utf-8").splitlines()
    lines += [f"addI rsum, {n} => rsum" for n in range(len(lines), _SHORT_LINES - 1)]
    with TemporaryDirectory() as folder:
        (short := Path(folder, "short.iloc")).write_text("\n".join([*lines, "write rsum\n"]))
        rounds = [
            (_seconds_of(*_ILOCC, "run", short), _seconds_of("-c", "import lark"))
            for _ in range(repeats)
        ]
    return min(ours for ours, _ in rounds), min(peer for _, peer in rounds)


def time_timing_blocks(data: Path, repeats: int = 2) -> tuple[float, float]:
    """The least CPU seconds of `ilocc compile -k 15` on Rice's T128k.i, and on T016k.i."""
    long, short = (
        min(_seconds_of(*_ILOCC, "compile", "-k", "15", block) for _ in range(repeats))
        for block in (data / "rice412" / "T128k.i", data / "rice412" / "T016k.i")
    )
    return long, short
