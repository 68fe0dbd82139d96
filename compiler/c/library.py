"""The C library: the simulator's built-in functions, and helpers written in C under `runtime/`.

The headers hold only types and macros. A function's prototype is parsed when a program first
names it, and a file of helpers is compiled when a program first needs one. So an `#include` costs
next to nothing, and a user is free to give a library name another meaning.
"""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from compiler.c.preprocess.directives import preprocess
from compiler.c.preprocess.headers import Headers
from compiler.c.preprocess.tokens import token_lines
from compiler.c.syntax.parser import parse_file
from compiler.c.tree import Variable
from compiler.c.typecheck.functions import check_unit
from compiler.c.typecheck.scope import Unit
from isa.errors import Source
from isa.library import BUILTINS

_RUNTIME = Path(__file__).parent / "runtime"
_TYPEDEFS = "typedef unsigned size_t; typedef void FILE; typedef char *va_list;"
# In `runtime/`, what is public is declared on one line, from its first column.
_DECLARATION = re.compile(r"^(?!static|typedef)(\w[\w *]*?(\w+)(\([^{;\n]*\))?)(?:;| \{|\[)", re.M)
_DECLARED_IN_HEADERS = ("div", "ldiv")  # as each file has a `div_t` of its own
_MISSING = {
    "files are not supported; a program has only stdin, stdout and stderr": """fopen freopen fdopen
        fseek ftell rewind remove rename tmpfile open close""",
    "setjmp and longjmp are not supported": "setjmp _setjmp longjmp",
    "alloca is not supported": "alloca",
}


class _Entry(NamedTuple):
    prototype: str | None
    file: Path | None


@cache
def _index() -> dict[str, _Entry]:
    index = {name: _Entry(_maths_prototype(name), None) for name in BUILTINS if _is_maths(name)}
    for file in sorted(_RUNTIME.glob("*.[ch]")):
        for text, name, params in _DECLARATION.findall(file.read_text(encoding="utf-8")):
            index[name] = _Entry(text if params else None, file if file.suffix == ".c" else None)
    return index


def _is_maths(name: str) -> bool:
    return BUILTINS[name].results == "f" and BUILTINS[name].params.startswith("f")


def _maths_prototype(name: str) -> str:
    real = "float" if name.endswith("f") and name[:-1] in BUILTINS else "double"
    params = [real if letter == "f" else "int" for letter in BUILTINS[name].params]
    return f"{real} {name}({', '.join(params)})"


def names() -> list[str]:
    return list(_index())


def why_missing(name: str) -> str | None:
    return next((reason for reason, listed in _MISSING.items() if name in listed.split()), None)


@cache
def prototype(name: str) -> Variable | None:
    """For the user's code, where the name may turn out to be the user's own."""
    function = own_prototype(name)
    return function and replace(function, library=False)


@cache
def own_prototype(name: str) -> Variable | None:
    """For the library's code, which never calls a function of the user's by name."""
    entry = _index().get(name)
    if entry is None or entry.prototype is None or name in _DECLARED_IN_HEADERS:
        return None
    (tokens,) = token_lines(Source("<library>", f"{_TYPEDEFS} {entry.prototype};"))
    check_unit(unit := Unit(library=True), parse_file(tokens))
    return unit.linked[name]


def definition(name: str) -> Variable | None:
    """For a built-in function, that is its prototype."""
    entry = _index().get(name)
    return _compiled(entry.file).linked[name] if entry and entry.file else own_prototype(name)


@cache
def _compiled(file: Path) -> Unit:
    source = Source(f"<{file.name}>", file.read_text(encoding="utf-8"))
    unit = Unit(prototype=own_prototype, library=True)
    check_unit(unit, parse_file(preprocess(source, Headers([]), (), unit.report)))
    return unit
