"""Random programs: right allocations are proved, and no proof is given where a run differs."""

import random

import pytest

from compiler.check import prove
from isa.machine_file import load_machine
from tests.support.engines import parsed
from tests.support.mutants import mutate
from tests.support.naive import allocate_naively, lowered
from tests.support.programs import random_iloc
from tests.support.proofs import behaviour


@pytest.mark.parametrize("target", ["risc", "comp412", "comp506", "cs415"])
def test_naive_allocations_are_proved_and_their_harmful_mutants_are_not(target):
    rejected = 0
    for seed in range(12):
        rng = random.Random(seed)
        machine = load_machine(target).with_registers(rng.choice([3, 4, 6, 9]))
        before = lowered(parsed(random_iloc(rng, machine, size=10), machine))
        after = allocate_naively(before, fixed_addresses=seed % 2)
        expected = behaviour(before)
        assert expected and behaviour(after) == expected
        assert prove(before, after) is None
        for _ in range(5):
            mutant, mutation = mutate(after, rng)
            if prove(before, mutant):
                rejected += 1
            else:
                assert behaviour(mutant) == expected, (seed, mutation)
    assert rejected > 20
