"""Compiles C with the front end alone."""

from pathlib import Path

import pytest

from compiler.c import compile_c
from isa.errors import IloccError, Source
from isa.files import read_source
from isa.machine_file import load_machine
from simulator import simulate


def compiled(*files, **options):
    """Each file is a path or a text. Texts are called a.c, b.c and so on."""
    sources = [
        read_source(file) if isinstance(file, Path) else Source(f"{letter}.c", file)
        for letter, file in zip("abcdef", files, strict=False)
    ]
    return compile_c(sources, load_machine("risc"), **options)


def outcome(*files, stdin="", **options):
    run = simulate(compiled(*files, **options), stdin=stdin)
    return run.output, run.exit


def refusal(*files, **options):
    with pytest.raises(IloccError) as caught:
        compiled(*files, **options)
    return caught.value
