"""The functions that the simulator provides itself, so that their work is in no count.

A call to one follows the machine's convention like any other. A variadic function takes one more
argument than its C prototype names: the address of the remaining ones, laid out in order, each
aligned to its own size of 4 or 8 bytes. A `long long` is two integers, the low half first.
"""

from typing import NamedTuple


class Builtin(NamedTuple):
    """Parameters and results are spelled as register classes."""

    params: str
    results: str
    touches_memory: bool = True


def _each(names: str, builtin: Builtin) -> dict[str, Builtin]:
    return dict.fromkeys(names.split(), builtin)


def _maths(names: str, params: str) -> dict[str, Builtin]:
    """Each function for `double`, and its twin for `float`."""
    builtin = Builtin(params, "f", touches_memory=False)
    return {name + suffix: builtin for name in names.split() for suffix in ("", "f")}


BUILTINS: dict[str, Builtin] = {
    **_each("getchar rand", Builtin("", "r")),
    **_each("putchar puts strlen atoi malloc", Builtin("r", "r")),
    **_each("printf vprintf calloc realloc", Builtin("rr", "r")),
    **_each("strcmp strcpy strcat strchr strrchr strstr", Builtin("rr", "r")),
    **_each("sprintf vsprintf memcpy memmove memset memcmp memchr", Builtin("rrr", "r")),
    **_each("strncmp strncpy strncat", Builtin("rrr", "r")),
    **_each("snprintf vsnprintf", Builtin("rrrr", "r")),
    **_each("exit free srand", Builtin("r", "")),
    "abort": Builtin("", ""),
    "__assert_fail": Builtin("r", ""),  # takes the text of the condition
    **_each("abs labs", Builtin("r", "r", touches_memory=False)),
    **_maths("sqrt cbrt fabs floor ceil round trunc rint exp exp2 log log2 log10", "f"),
    **_maths("sin cos tan asin acos atan sinh cosh tanh", "f"),
    **_maths("pow atan2 fmod hypot fmin fmax copysign", "ff"),
    **_maths("ldexp", "fr"),
    **_each("frexp modf", Builtin("fr", "f")),
    # `long long` division and conversions, under the names that gcc's run-time library gives them.
    **_each("__divdi3 __moddi3 __udivdi3 __umoddi3", Builtin("rrrr", "rr", touches_memory=False)),
    **_each("__floatdidf __floatundidf", Builtin("rr", "f", touches_memory=False)),
    **_each("__floatdisf __floatundisf", Builtin("rr", "f", touches_memory=False)),
    **_each("__fixdfdi __fixunsdfdi", Builtin("f", "rr", touches_memory=False)),
}
