"""The value of a loop's counter when the loop ends, as a polynomial: `n - 1`, say.

Integers wrap, so `i < n` ends with `i == n` only if `i` did not start beyond `n`. Either both are
constants, or a *guard* has made the same test before the loop.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from compiler.address.polynomial import ZERO, Polynomial, number
from compiler.analysis.cfg import Edge
from compiler.analysis.loops import Loop
from isa.ir import Immediate, Instr, Reg
from isa.opcodes import Kind
from isa.semantics import OPERATIONS, wrap

if TYPE_CHECKING:
    from compiler.address.evolution import Evolution

_NEGATED = {"lt": "ge", "ge": "lt", "le": "gt", "gt": "le", "eq": "ne", "ne": "eq"}
_MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le", "eq": "eq", "ne": "ne"}
_FARTHEST_GUARD = 24  # in dominators above the loop


class Comparison(NamedTuple):
    """What a branch tests. `relation` is an operation of `isa.semantics`, such as `ult`."""

    relation: str
    registers: tuple[Reg, ...]
    imm: Immediate | None


class Fact(NamedTuple):
    relation: str
    left: Polynomial
    right: Polynomial

    def mirrored(self) -> "Fact":
        return Fact(_changed(self.relation, _MIRRORED), self.right, self.left)


class Exit(NamedTuple):
    """`last` is the counter when the loop's own test ends it. Either may be unknown."""

    last: Polynomial | None
    guard: Edge | None


def comparison(branch: Instr, definitions: Mapping[Reg, Instr]) -> Comparison | None:
    if branch.op.kind is not Kind.BRANCH:
        return None
    if len(branch.uses) == 2:
        return Comparison(branch.op.operation, branch.uses, None)
    relation = "ne" if branch.op.operation == "copy" else branch.op.operation[:2]
    if test := definitions.get(branch.uses[0]):
        if test.op.operation == "comp":
            return Comparison(relation, test.uses, None)
        if relation == "ne" and test.op.operation.removeprefix("u") in _NEGATED:
            return Comparison(test.op.operation, test.uses, test.imm)
    return Comparison(relation, branch.uses, 0)


def find_exit(evolution: "Evolution", loop: Loop, block: str) -> Exit | None:
    """What follows if this block, in every iteration, compares an induction variable to a bound."""
    staying = [label for label in evolution.cfg.successors[block] if label in loop.blocks]
    if not loop.reducible or len(staying) != 1 or not (test := _fact(evolution, block, staying[0])):
        return None
    if not all(evolution.dominators.dominates(block, latch) for latch in loop.latches):
        return None
    counter = evolution.atom_of[loop]
    if test.right.latest >= counter:
        test = test.mirrored()
    step, first = test.left.divided(counter)
    if step.terms or step == ZERO or max(first.latest, test.right.latest) >= counter:
        return None
    before = test._replace(left=first.minus(step))
    guard = _guard(evolution, loop, before)
    is_guarded = guard is not None or _is_true(before)
    return Exit(_last(test._replace(left=first), step.constant, is_guarded), guard)


def _changed(relation: str, table: Mapping[str, str]) -> str:
    return relation[:-2] + table[relation[-2:]]


def _fact(evolution: "Evolution", source: str, target: str) -> Fact | None:
    """What holds when control takes this edge."""
    branch = evolution.function.blocks[source].terminator
    test = comparison(branch, evolution.definitions)
    if test is None or branch.labels[0] == branch.labels[1]:
        return None
    relation = test.relation if target == branch.labels[0] else _changed(test.relation, _NEGATED)
    return Fact(relation, *evolution.operands(test.registers, test.imm, source))


def _is_true(fact: Fact) -> bool:
    relation, left, right = fact
    return not (left.terms or right.terms) and OPERATIONS[relation](left.constant, right.constant)


def _guard(evolution: "Evolution", loop: Loop, wanted: Fact) -> Edge | None:
    """An edge on every way into the loop, on which this is known."""
    block = loop.header
    for _ in range(_FARTHEST_GUARD):
        if (above := evolution.dominators.parent.get(block)) is None:
            break
        only_way = evolution.cfg.predecessors[block] == [above]
        if only_way and _fact(evolution, above, block) in (wanted, wanted.mirrored()):
            return above, block
        block = above
    return None


def _last(first_test: Fact, step: int, is_guarded: bool) -> Polynomial | None:
    """How often the test passes. If `is_guarded`, it would have passed a step earlier too."""
    relation, direction = first_test.relation[-2:], 1 if step > 0 else -1
    gap = first_test.right.minus(first_test.left).scaled(direction)
    if relation != "ne":
        strict, weak = ("lt", "le") if step > 0 else ("gt", "ge")
        if relation not in (strict, weak) or not (is_guarded or _is_true(first_test)):
            return None
        gap = gap.shifted(relation == weak)
    if abs(step) == 1:
        return gap
    if gap.terms or gap.constant <= -abs(step):
        return None
    passes = -(-gap.constant // abs(step))
    if relation != "ne" and not first_test.left.terms:
        # The step that passes the bound may also wrap around, and then the loop goes on.
        end = wrap(first_test.left.constant + passes * step)
        return None if _is_true(first_test._replace(left=number(end))) else number(passes)
    return number(passes) if gap.constant % step == 0 and relation not in ("le", "ge") else None
