"""Addresses as polynomials with 32-bit coefficients, so that two of them can be subtracted.

An *atom* is a value that is not looked into, such as a parameter, a loaded word or the iteration
count of a loop. It is a number: the later in the function that it is defined, the higher. Those
that are defined before the function starts, the addresses of objects, are negative. That order
says where a value can be computed. Unlike those of `compiler.analysis.polynomial`, these are keys
in the inner loops of a search, so they are immutable and cheap to hash and to subtract.
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from isa.semantics import wrap

Atom = int
Product = tuple[Atom, ...]  # in rising order
Term = tuple[Product, int]
Terms = frozenset[Term]

NO_ATOM = -(2**31)
_MOST_TERMS, _HIGHEST_DEGREE = 10, 4


class Polynomial(NamedTuple):
    terms: Terms
    constant: int = 0

    @staticmethod
    def of(atom: Atom) -> "Polynomial":
        return Polynomial(frozenset([((atom,), 1)]))

    @property
    def latest(self) -> Atom:
        """The polynomial can be computed wherever this atom can."""
        return _latest(self.terms)

    @property
    def atoms(self) -> frozenset[Atom]:
        return _atoms(self.terms)

    @property
    def is_unwieldy(self) -> bool:
        return len(self.terms) > _MOST_TERMS or any(
            len(product) > _HIGHEST_DEGREE for product, _ in self.terms
        )

    def shifted(self, amount: int) -> "Polynomial":
        return Polynomial(self.terms, wrap(self.constant + amount))

    def plus(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(_sum(self.terms, other.terms, 1), wrap(self.constant + other.constant))

    def minus(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(_sum(self.terms, other.terms, -1), wrap(self.constant - other.constant))

    def scaled(self, factor: int) -> "Polynomial":
        return Polynomial(_sum(ZERO.terms, self.terms, factor), wrap(self.constant * factor))

    def times(self, other: "Polynomial") -> "Polynomial":
        products = ((tuple(sorted(p + q)), a * b) for p, a in self.terms for q, b in other.terms)
        rest = Polynomial(other.terms).scaled(self.constant).plus(self.scaled(other.constant))
        return rest.plus(Polynomial(_collected(products)))

    def divided(self, atom: Atom) -> tuple["Polynomial", "Polynomial"]:
        """The quotient and the remainder."""
        quotient, constant, remainder = [], 0, []
        for product, coefficient in self.terms:
            if product == (atom,):
                constant = coefficient
            elif atom in product:
                at = product.index(atom)
                quotient.append((product[:at] + product[at + 1 :], coefficient))
            else:
                remainder.append((product, coefficient))
        return (
            Polynomial(frozenset(quotient), constant),
            Polynomial(frozenset(remainder), self.constant),
        )

    def substituted(self, values: Mapping[Atom, "Polynomial"]) -> "Polynomial":
        """Replace these atoms, all at once."""
        if not any(atom in values for atom in self.atoms):
            return self
        total = number(self.constant)
        for product, coefficient in self.terms:
            kept = tuple(atom for atom in product if atom not in values)
            term = Polynomial(frozenset([(kept, coefficient)])) if kept else number(coefficient)
            for atom in product:
                if atom in values:
                    term = term.times(values[atom])
            total = total.plus(term)
        return total


ZERO = Polynomial(frozenset())


def number(value: int) -> Polynomial:
    return Polynomial(ZERO.terms, wrap(value))


def _collected(terms: Iterable[Term]) -> Terms:
    coefficients: dict[Product, int] = {}
    for product, coefficient in terms:
        coefficients[product] = wrap(coefficients.get(product, 0) + coefficient)
    return frozenset([term for term in coefficients.items() if term[1]])


# A function's addresses differ mostly in their constants, so few sets of terms ever occur.
@lru_cache(maxsize=4096)
def _sum(terms: Terms, others: Terms, factor: int) -> Terms:
    return _collected([*terms, *[(product, factor * c) for product, c in others]])


@lru_cache(maxsize=4096)
def _atoms(terms: Terms) -> frozenset[Atom]:
    return frozenset([atom for product, _ in terms for atom in product])


@lru_cache(maxsize=4096)
def _latest(terms: Terms) -> Atom:
    return max(_atoms(terms), default=NO_ATOM)
