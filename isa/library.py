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


# Each of these is for `double`, and has a twin for `float` whose name ends in `f`.
MATHS_FUNCTIONS: dict[str, str] = {
    name: params
    for names, params in (
        ("sqrt cbrt fabs floor ceil round trunc rint exp exp2 expm1 log log2 log10 log1p", "f"),
        ("sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc tgamma lgamma", "f"),
        ("pow atan2 fmod hypot fmin fmax copysign", "ff"),
        ("ldexp", "fr"),
    )
    for name in names.split()
}

BUILTINS: dict[str, Builtin] = {
    **_each("getchar rand", Builtin("", "r")),
    **_each("putchar puts strlen atoi malloc", Builtin("r", "r")),
    **_each("printf vprintf calloc realloc aligned_alloc", Builtin("rr", "r")),
    **_each("strcmp strcpy strcat strchr strrchr strstr", Builtin("rr", "r")),
    **_each("sprintf vsprintf memcpy memmove memset memcmp memchr", Builtin("rrr", "r")),
    **_each("strncmp strncpy strncat", Builtin("rrr", "r")),
    **_each("snprintf vsnprintf", Builtin("rrrr", "r")),
    **_each("exit free srand", Builtin("r", "")),
    "abort": Builtin("", ""),
    "__assert_fail": Builtin("r", ""),  # takes the text of the condition
    "__write_error": Builtin("r", ""),  # a string, for standard error
    "__write": Builtin("rr", ""),  # an address and a count of bytes, for standard output
    "__unget": Builtin("r", ""),  # a byte, which is then the next one of standard input
    "strtod": Builtin("rr", "f"),
    **_each("abs labs", Builtin("r", "r", touches_memory=False)),
    **{
        name + suffix: Builtin(params, "f", touches_memory=False)
        for name, params in MATHS_FUNCTIONS.items()
        for suffix in ("", "f")
    },
    **_each("frexp modf", Builtin("fr", "f")),
    # `long long` division and conversions, under the names that gcc's run-time library gives them.
    **_each("__divdi3 __moddi3 __udivdi3 __umoddi3", Builtin("rrrr", "rr", touches_memory=False)),
    **_each("__floatdidf __floatundidf", Builtin("rr", "f", touches_memory=False)),
    **_each("__floatdisf __floatundisf", Builtin("rr", "f", touches_memory=False)),
    **_each("__fixdfdi __fixunsdfdi", Builtin("f", "rr", touches_memory=False)),
}
