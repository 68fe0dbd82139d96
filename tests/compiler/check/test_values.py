"""Value numbers against the machine's arithmetic."""

import random

import pytest

from compiler.check.values import Values, constant
from isa.opcodes import OPCODES
from isa.semantics import OPERATIONS, wrap

NAMES = "add add sub sub xor xor rsubI mult and or lshift rshift urshift cmp_EQ cmp_LT"


def random_terms(rng, values):
    """Value numbers, each with what it comes to for a few choices of the unknowns."""
    terms = [(values.atom(name), [wrap(rng.getrandbits(32)) for _ in range(4)]) for name in "xyz"]
    terms += [(constant(number), [number] * 4) for number in (0, 1, -1, 4, -(2**31))]
    for _ in range(150):
        op = OPCODES[rng.choice(NAMES.split())]
        (a, xs), (b, ys) = rng.choices(terms[:8] + terms[-4:] * 3, k=2)
        terms.append((values.compute(op, [a, b]), list(map(OPERATIONS[op.operation], xs, ys))))
    return terms


@pytest.mark.parametrize("seed", range(20))
def test_equal_numbers_are_equal_values(seed):
    terms = random_terms(random.Random(seed), Values())
    meaning = dict(terms)
    assert len(meaning) < len(terms) - 10
    assert all(meaning[number] == results for number, results in terms)


@pytest.mark.parametrize("seed", range(5))
def test_any_two_values_can_be_swapped(seed):
    rng, values = random.Random(seed), Values()
    numbers = [number for number, _ in random_terms(rng, values)]

    def apply(name, left, right):
        return values.compute(OPCODES[name], [left, right])

    for a, b in (rng.choices(numbers, k=2) for _ in range(300)):
        assert (apply("xor", apply("xor", a, b), b), apply("xor", a, apply("xor", a, b))) == (a, b)
        assert (apply("sub", apply("add", a, b), b), apply("sub", apply("add", a, b), a)) == (a, b)
        assert (apply("add", apply("sub", a, b), b), apply("sub", a, apply("sub", a, b))) == (a, b)
