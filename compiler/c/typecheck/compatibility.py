"""When two types are the same type, as far as C cares (C99, section 6.2.7)."""

from compiler.c.types import Arithmetic, Array, Pointer, Record, Signature, Type, Void


def compatible(a: Type, b: Type) -> bool:
    """The outermost qualifiers do not count."""
    match a, b:
        case Arithmetic(), Arithmetic():
            return a.name == b.name
        case Pointer(), Pointer():
            alike = (a.target.const, a.target.volatile) == (b.target.const, b.target.volatile)
            return alike and compatible(a.target, b.target)
        case Array(), Array():
            lengths_agree = a.length == b.length or None in (a.length, b.length)
            return lengths_agree and compatible(a.element, b.element)
        case Record(), Record():
            return a.layout is b.layout
        case Signature(), Signature():
            return a is b or (compatible(a.result, b.result) and _parameters_agree(a, b))
    return isinstance(a, Void) and isinstance(b, Void)


def _parameters_agree(a: Signature, b: Signature) -> bool:
    if a.params is None or b.params is None:
        return True
    if len(a.params) != len(b.params) or a.variadic != b.variadic:
        return False
    for first, second in zip(a.params, b.params, strict=True):  # noqa: SIM110, for compiler.c.limits
        if not compatible(first, second):
            return False
    return True
