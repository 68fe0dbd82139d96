"""The `growth` method: live range growth with a minimum-cost merge, and then a local search.

Ranges are grown as if every invariant stride could have a modify register. The search then trades
references between pairs of registers, judging each trade with the strides that really fit.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from compiler.address.growth import grow
from compiler.address.merge import cheapest
from compiler.address.modify import Wish, choose_strides, wishes_of
from compiler.address.notation import Reporter
from compiler.address.plan import Costs, LiveRange, Plan
from compiler.address.region import Region

OVERHEAD = 0.01  # updates come first; among plans with equally many, the fastest wins
_TRADES = 1000  # that may be tried, for each reference
_SMALLEST_GAIN = 1e-6


class _Assessment(NamedTuple):
    """`cost` is without any modify register, and `hoped` with all that are wished for."""

    live_range: LiveRange
    cost: float
    wishes: list[Wish]
    hoped: float


class _Assessor:
    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self._known: dict[int, _Assessment] = {}

    def __call__(self, references: int) -> _Assessment:
        if (known := self._known.get(references)) is None:
            cost, live_range = cheapest(self.costs, references)
            wishes, saved = [], 0.0
            if self.costs.strides != {}:
                route = self.costs.route(live_range)
                wishes = wishes_of(route)
                cost = sum(map(self.costs.price, route.updates)) + sum(w.benefit for w in wishes)
                saved = choose_strides(self.costs, wishes)[0]
            known = self._known[references] = _Assessment(
                live_range, cost, wishes, cost - 0.9 * saved
            )
        return known

    def total(self, ranges: list[int]) -> float:
        assessed = [self(each) for each in ranges]
        saved, _ = choose_strides(self.costs, [wish for each in assessed for wish in each.wishes])
        return sum([each.cost for each in assessed]) - saved

    def plan(self, ranges: list[int]) -> Plan:
        assessed = [self(each) for each in ranges if each]
        _, strides = choose_strides(self.costs, [wish for each in assessed for wish in each.wishes])
        return Plan([each.live_range for each in assessed], strides)


def growth(region: Region, reporter: Reporter | None) -> Plan:
    hopeful = _Assessor(Costs(region, OVERHEAD, None))

    def on_merge(first: int, second: int, cost: float) -> None:
        if reporter:
            reporter.merged(first, second, cost, hopeful(first | second).live_range)

    ranges = grow(region, lambda references: hopeful(references).hoped, on_merge, eager=True)
    ranges = _improve(hopeful, ranges, reporter)
    return _settle(hopeful, ranges)


def complete(region: Region, ranges: list[int]) -> Plan:
    """The best values at joins and the best strides for ranges that are already chosen."""
    return _settle(_Assessor(Costs(region, OVERHEAD, None)), ranges)


def _settle(hopeful: _Assessor, ranges: list[int]) -> Plan:
    """Solve the joins again, now for the strides that did get a register."""
    plan = hopeful.plan(ranges)
    if not any(hopeful(each).wishes for each in ranges):
        return plan
    return _Assessor(hopeful.costs.with_strides(plan.strides)).plan(ranges)


def _improve(assess: _Assessor, ranges: list[int], reporter: Reporter | None) -> list[int]:
    region = assess.costs.region
    ranges = ranges + [0] * (min(region.registers, len(region.references)) - len(ranges))
    best, effort, is_changed = assess.total(ranges), _TRADES * len(region.references), True
    while is_changed and effort > 0:
        is_changed = False
        for first, second in combinations(range(len(ranges)), 2):
            if not ranges[first] or (not ranges[second] and second != ranges.index(0)):
                continue
            for traded in _trades(region, ranges[first], ranges[second]):
                trial = list(ranges)
                trial[first] ^= traded
                trial[second] ^= traded
                effort -= 1
                if (cost := assess.total(trial)) < best - _SMALLEST_GAIN:
                    if reporter:
                        reporter.traded(
                            traded & ranges[first], traded & ranges[second], best - cost
                        )
                    ranges, best, is_changed = trial, cost, True
        ranges.sort(key=lambda each: not each)
    return sorted(filter(None, ranges), key=lambda each: each & -each)


def _trades(region: Region, first: int, second: int) -> Iterator[int]:
    """Sets of references that might do better, each in the other of two registers."""
    both, trades = first | second, [first]
    for inside in region.nests().values():
        trades += [first & inside, second & inside, both & inside]
        for reference in region.members(both & inside):
            bit = 1 << reference.number
            own = first if first & bit else second
            trades += [bit, both & inside & -bit, own & inside & region.kin(bit)]
    return iter(dict.fromkeys(each for each in trades if each and each != both))
