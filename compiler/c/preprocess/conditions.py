"""Decides an `#if`, by handing its condition to the compiler as a constant expression."""

from collections.abc import Iterator
from itertools import pairwise

from compiler.c.preprocess.macros import Expander, Macro
from compiler.c.preprocess.tokens import Kind, Token
from compiler.c.syntax.parser import parse_expression
from compiler.c.typecheck.expressions import integer_constant
from compiler.c.typecheck.scope import Unit
from isa.errors import IloccError


def holds(directive: Token, condition: list[Token], expander: Expander) -> bool:
    if not condition:
        raise IloccError(f"#{directive.text} needs a condition", directive.position)
    tokens = expander.expand(_resolve_defined(condition, expander.macros), in_if=True)
    tokens = list(_resolve_defined(tokens, expander.macros))
    for name, following in pairwise(tokens):
        if name.kind is Kind.NAME and following.text == "(":
            raise IloccError(f"'{name.text[:40]}' is no macro, so #if cannot use it", name.position)
    node = parse_expression(list(map(_widened, tokens)), directive.position)
    return integer_constant(Unit(), node) != 0


def _resolve_defined(tokens: list[Token], macros: dict[str, Macro]) -> Iterator[Token]:
    rest = iter(tokens)
    for token in rest:
        if token.text == "defined":
            name = next(rest, token)
            if name.text == "(":
                name = next(rest, token)
                name = name if next(rest, token).text == ")" else token
            if name is token or name.kind is not Kind.NAME:
                raise IloccError("expected the form 'defined(NAME)'", token.position)
            token = Token(Kind.NUMBER, str(int(name.text in macros)), token.position)
        yield token


def _widened(token: Token) -> Token:
    """Here every integer is a `long long`, and a name that is no macro is 0."""
    if token.kind is Kind.NAME:
        return Token(Kind.NUMBER, "0LL", token.position)
    if token.kind is Kind.NUMBER:
        digits = token.text.rstrip("uUlL")
        is_unsigned = "u" in token.text[len(digits) :].lower()
        return token._replace(text=digits + "u" * is_unsigned + "LL")
    return token
