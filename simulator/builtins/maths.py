"""`math.h`, and arithmetic on `long long`. Where Python raises an error, C returns a value."""

import math
from collections.abc import Callable
from typing import Any

from isa.semantics import NAN, single
from simulator.faults import Fault

_Function = Callable[..., Any]


def _total(function: _Function, at_infinity: _Function = lambda *_: math.inf) -> _Function:
    """`at_infinity` gives the result where it is too large."""

    def total(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except OverflowError:
            return at_infinity(*arguments)
        except ValueError:
            return NAN

    return total


def _signed_infinity(x: float, *_: int) -> float:
    return math.copysign(math.inf, x)


def _rounding(to_integer: Callable[[float], int]) -> _Function:
    return lambda x: math.copysign(to_integer(x), x) if math.isfinite(x) else x


def _half_away_from_zero(x: float) -> int:
    fraction, whole = math.modf(abs(x))
    return int(whole) + (fraction >= 0.5)


def _logarithm(function: _Function) -> _Function:
    return _total(lambda x: function(x) if x else -math.inf)


def _infinite_power(x: float, y: float) -> float:
    return math.copysign(math.inf, x) if y % 2 == 1 else math.inf


def _power(x: float, y: float) -> float:
    return _infinite_power(x, y) if x == 0 and y < 0 else math.pow(x, y)


def _ignoring_nan(choose: _Function) -> _Function:
    return lambda x, y: y if math.isnan(x) else x if math.isnan(y) else choose(x, y)


_PLAIN = "sqrt cbrt fabs exp exp2 sin cos tan asin acos atan cosh tanh atan2 fmod hypot copysign"
_DOUBLE: dict[str, _Function] = {
    **{name: _total(getattr(math, name)) for name in _PLAIN.split()},
    **{name: _logarithm(getattr(math, name)) for name in ("log", "log2", "log10")},
    **{name: _rounding(getattr(math, name)) for name in ("floor", "ceil", "trunc")},
    "round": _rounding(_half_away_from_zero),
    "rint": _rounding(round),
    "sinh": _total(math.sinh, _signed_infinity),
    "ldexp": _total(math.ldexp, _signed_infinity),
    "pow": _total(_power, _infinite_power),
    "fmin": _ignoring_nan(min),
    "fmax": _ignoring_nan(max),
}


def _for_float(function: _Function) -> _Function:
    return lambda *arguments: single(function(*arguments))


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
    **_DOUBLE,
    **{f"{name}f": _for_float(function) for name, function in _DOUBLE.items()},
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
