"""What gcc's build of a C program prints: the expected value of every test of C."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import pytest

# These make gcc compute as our machines do: no fused multiply-add, and a signed `char`.
FLAGS = ("-w", "-std=gnu11", "-fcommon", "-ffp-contract=off", "-fsigned-char", "-pipe")


class Outcome(NamedTuple):
    output: str
    exit: int


def gcc_output(
    program: str | PathLike[str] | Sequence[str | PathLike[str]], *flags: str
) -> Outcome:
    """A string is the text of a program. A path, or a sequence of paths, names its files."""
    if shutil.which("gcc") is None:
        pytest.skip("gcc is not installed")
    if isinstance(program, str):
        return _build_and_run((), (program,), flags)
    paths = tuple(map(Path, [program] if isinstance(program, PathLike) else program))
    return _build_and_run(paths, tuple(path.read_text("latin-1") for path in paths), flags)


@cache
def _build_and_run(
    paths: tuple[Path, ...], texts: tuple[str, ...], flags: tuple[str, ...]
) -> Outcome:
    """`texts` is the program itself if there are no paths, and otherwise only keys the cache."""
    with tempfile.TemporaryDirectory() as folder:
        executable = Path(folder, "program")
        files = map(str, paths or ["-"])
        build = subprocess.run(
            ["gcc", *FLAGS, *flags, "-o", executable, "-x", "c", *files, "-lm"],
            input="" if paths else texts[0],
            capture_output=True,
            encoding="utf-8",
        )
        assert build.returncode == 0, f"gcc refuses the program:\n{build.stderr}"
        run = subprocess.run([executable], input=b"", capture_output=True, timeout=60)
    return Outcome(run.stdout.decode("utf-8", "replace"), run.returncode)
