"""How much C is too much. Each limit is far above real use; past it comes a short refusal."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from isa.errors import IloccError

MAX_NESTING = 1_000  # brackets, declarators, and macro calls within arguments
MAX_INCLUDE_DEPTH = 200
MAX_INCLUDES = 20_000
MAX_LINES = 1_000_000  # in a file
MAX_TOKENS = 1_000_000  # read from files; and again, made by macros
MAX_TOKEN_CHARACTERS = 1_000_000
MAX_RANGE_ELEMENTS = 250_000  # initialised by `[first ... last]`
MAX_OBJECT_BYTES = (1 << 31) - 1
MAX_ALIGNMENT = 4096

_MAX_FRAMES = 400_000


@contextmanager
def room_for_deep_trees() -> Iterator[None]:
    """Let a chain of 100,000 operators or `else if`s through.

    pycparser descends recursively, and so do the passes over its trees. A call from Python to
    Python takes heap, not stack, so it is safe to allow many. Those passes must therefore never
    recurse through C code: a generator, a property, `map` or `f(*arguments)`.

    The garbage collector rests meanwhile. It would scan the growing trees again and again.
    """
    frames, was_collecting = sys.getrecursionlimit(), gc.isenabled()
    sys.setrecursionlimit(max(frames, _MAX_FRAMES))
    gc.disable()
    try:
        yield
    except RecursionError:
        raise IloccError("an expression or a chain of statements is too long") from None
    finally:
        sys.setrecursionlimit(frames)
        if was_collecting:
            gc.enable()
