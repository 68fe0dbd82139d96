"""Finds the file that an `#include` names."""

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from compiler.c.preprocess.tokens import Token, token_lines
from isa.errors import IloccError, Position, Source, suggestion
from isa.files import read_source

_BUILT_IN = Path(__file__).parent.parent / "include"
_UNSUPPORTED = {
    "setjmp.h": "setjmp and longjmp are",
    "signal.h": "signals are",
    "complex.h": "complex numbers are",
    "tgmath.h": "type-generic maths is",
    "fenv.h": "the floating-point environment is",
    "locale.h": "locales are",
    "alloca.h": "alloca is",
    "stdatomic.h": "atomics are",
    "threads.h": "threads are",
    "pthread.h": "threads are",
}


class File(NamedTuple):
    """`identity` is the same under each name of a file."""

    identity: str
    lines: list[list[Token]]


@cache
def built_in_header(name: str) -> File:
    source = Source(f"<{name}>", (_BUILT_IN / name).read_text(encoding="utf-8"))
    return File(source.name, token_lines(source))


@cache
def built_in_names() -> frozenset[str]:
    return frozenset(path.relative_to(_BUILT_IN).as_posix() for path in _BUILT_IN.rglob("*.h"))


class Headers:
    """Looks beside the including file (for `"name"` only), in the `-I` folders, then built in."""

    def __init__(self, folders: Sequence[str | os.PathLike[str]]) -> None:
        self._folders = [os.fspath(folder) for folder in folders]
        self._read: dict[str, File] = {}

    def find(self, name: str, quoted: bool, position: Position) -> File:
        beside = os.path.dirname(position.source.name)
        for folder in [beside] * quoted + self._folders:
            if os.path.isfile(path := os.path.join(folder, name)):
                return self._file(path, position)
        if name in built_in_names():
            return built_in_header(name)
        if name in _UNSUPPORTED:
            raise IloccError(f"<{name}>: {_UNSUPPORTED[name]} not supported", position)
        hint = "; give its folder with -I"
        if not quoted and not os.path.isfile(os.path.join(beside, name)):
            hint = suggestion(name, built_in_names()) or hint
        raise IloccError(f"cannot find the header '{name[:100]}'{hint}", position)

    def _file(self, path: str, position: Position) -> File:
        identity = os.path.realpath(path)
        if identity not in self._read:
            try:
                source = read_source(path if path != "-" else "./-")
            except IloccError as error:
                raise IloccError(error.message, position) from None
            self._read[identity] = File(identity, token_lines(source))
        return self._read[identity]
