"""`math.h`, and arithmetic on `long long`.

The maths is that of this computer's C library. Python's own differs from it in the last bit of
some functions, and raises errors where C returns a value.
"""

import ctypes
import math
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from isa.library import MATHS_FUNCTIONS
from isa.semantics import single
from simulator.faults import Fault

_Function = Callable[..., Any]
_LIBM = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)

# By name: the C type that it computes in, and its parameters.
LIBM_SIGNATURES = {
    name + suffix: (kind, params)
    for name, params in MATHS_FUNCTIONS.items()
    for suffix, kind in (("", "double"), ("f", "float"))
    if hasattr(_LIBM, name + suffix)
}


@cache
def _from_libm(name: str) -> _Function:
    if name not in LIBM_SIGNATURES:  # some libraries have a few `float` twins only as macros
        return lambda *arguments: single(_from_libm(name.removesuffix("f"))(*arguments))
    kind, params = LIBM_SIGNATURES[name]
    real = ctypes.c_float if kind == "float" else ctypes.c_double
    prototype = ctypes.CFUNCTYPE(real, *(real if p == "f" else ctypes.c_int for p in params))
    return prototype(libm_address(name))


def libm_address(name: str) -> int:
    return ctypes.cast(_LIBM[name], ctypes.c_void_p).value or 0


def _long(low: int, high: int, signed: bool) -> int:
    return (high if signed else high & 0xFFFFFFFF) << 32 | low & 0xFFFFFFFF


def _dividing(signed: bool, for_remainder: bool) -> _Function:
    def divide(a_low: int, a_high: int, b_low: int, b_high: int) -> int:
        a, b = _long(a_low, a_high, signed), _long(b_low, b_high, signed)
        if not b:
            raise Fault("division by zero")
        quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        return a - quotient * b if for_remainder else quotient

    return divide


def _long_to_float(value: int) -> float:
    """Rounding to a `double` first could round twice, so the bits that it would drop stick."""
    magnitude = abs(value)
    if magnitude >> 53 and magnitude & 0x7FF:
        magnitude = magnitude & ~0x7FF | 0x800
    return math.copysign(single(float(magnitude)), value)


def _truncating(lowest: int, highest: int) -> _Function:
    return lambda x: 0 if math.isnan(x) else int(min(max(x, lowest), highest))


MATHS: dict[str, _Function] = {
    **{
        name + suffix: _from_libm(name + suffix) for name in MATHS_FUNCTIONS for suffix in ("", "f")
    },
    "__divdi3": _dividing(signed=True, for_remainder=False),
    "__moddi3": _dividing(signed=True, for_remainder=True),
    "__udivdi3": _dividing(signed=False, for_remainder=False),
    "__umoddi3": _dividing(signed=False, for_remainder=True),
    "__floatdidf": lambda low, high: float(_long(low, high, signed=True)),
    "__floatundidf": lambda low, high: float(_long(low, high, signed=False)),
    "__floatdisf": lambda low, high: _long_to_float(_long(low, high, signed=True)),
    "__floatundisf": lambda low, high: _long_to_float(_long(low, high, signed=False)),
    "__fixdfdi": _truncating(-(1 << 63), (1 << 63) - 1),
    "__fixunsdfdi": _truncating(0, (1 << 64) - 1),
}
