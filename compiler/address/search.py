"""The `growth` method: live range growth with a minimum-cost merge, and then a local search.

Ranges are grown as if every invariant stride could have a modify register. The search then trades
references between pairs of registers, judging each trade with the strides that really fit.
"""

from collections.abc import Iterable
from itertools import combinations

from compiler.address.assess import Assessor
from compiler.address.growth import grow
from compiler.address.plan import Costs, Plan, executed, modify_registers
from compiler.address.priority import priority
from compiler.address.region import Region
from compiler.address.reporter import Reporter

_OVERHEAD = 0.1  # an update is worth ten other instructions
_EFFORT = 3000  # references and edges that the local search may solve in a region
_SMALLEST_GAIN = 1e-7


def growth(region: Region, reporter: Reporter | None) -> Plan:
    """The fewest updates that it finds, but not at the price of more cycles than `priority`."""
    plan = search(region, _OVERHEAD, reporter)
    updates, instructions = executed(region, plan)
    if instructions == updates:
        return plan
    baseline = priority(region, None)
    limit = executed(region, baseline).instructions + _SMALLEST_GAIN
    if instructions <= limit:
        return plan
    plan = search(region, 1, None)
    if executed(region, plan).instructions > limit:
        plan = baseline
    if reporter:
        reporter.replaced(plan, instructions, executed(region, plan).instructions)
    return plan


def complete(region: Region, ranges: list[int]) -> Plan:
    """The best values at joins and the best strides for ranges that are already chosen."""
    return Assessor(Costs(region, _OVERHEAD, None)).plan(ranges)


def search(region: Region, overhead: float, reporter: Reporter | None) -> Plan:
    assess = Assessor(Costs(region, overhead, None))

    def on_merge(first: int, second: int, cost: float) -> None:
        if reporter:
            reporter.merged(first, second, cost, assess(first | second).live_range, assess.costs)

    def merge_cost(first: int, second: int) -> float:
        """Only what the merge adds, where the paper counts all the updates of the result."""
        return assess(first | second).hoped - assess(first).hoped - assess(second).hoped

    ranges = grow(region, region.registers, merge_cost, on_merge, eager=True)
    limit = assess.effort + _EFFORT
    ranges = _improve(assess, ranges, limit, reporter)
    # Fewer registers need fewer settings but more strides, and single trades do not get there.
    could_gain = modify_registers(region) and sum(assess(each).troubled for each in ranges)
    if len(ranges) > 1 and could_gain and assess.effort < limit:
        fewer = grow(region, (len(ranges) + 1) // 2, merge_cost, None, eager=True)
        fewer = _improve(assess, fewer, limit, None)
        if (gain := assess.total(ranges) - assess.total(fewer)) > _SMALLEST_GAIN:
            ranges = fewer
            if reporter:
                reporter.regrouped(ranges, gain)
    return assess.plan(ranges)


def _improve(
    assess: Assessor, ranges: list[int], limit: int, reporter: Reporter | None
) -> list[int]:
    """Make every trade that gains, until none does or the effort reaches its limit."""
    region = assess.costs.region
    best, is_changed = assess.total(ranges), True
    while is_changed:
        is_changed = False
        ranges = [*ranges, 0][: region.registers]
        for first, second in combinations(range(len(ranges)), 2):
            for traded in _trades(assess, ranges[first], ranges[second]):
                if assess.effort > limit:
                    break
                trial = list(ranges)
                trial[first] ^= traded
                trial[second] ^= traded
                if (cost := assess.total(trial)) < best - _SMALLEST_GAIN:
                    if reporter:
                        reporter.regrouped([trial[first], trial[second]], best - cost)
                    ranges, best, is_changed = trial, cost, True
        ranges = sorted(filter(None, ranges), key=lambda each: each & -each)
    return ranges


def _trades(assess: Assessor, first: int, second: int) -> Iterable[int]:
    """Sets of references that might do better, each in the other of two registers."""
    region, both = assess.costs.region, first | second
    troubled = assess(first).troubled | assess(second).troubled
    trades = []
    for inside in region.nests.values():
        if troubled & inside:
            trades += [first & inside, second & inside, both & inside]
        for reference in region.members(troubled & inside):
            bit = 1 << reference.number
            own = first if first & bit else second
            trades += [bit, both & inside & -bit, own & inside & reference.kin]
    # Trading a set comes to the same as trading all the rest.
    return dict.fromkeys(min(each, both ^ each) for each in trades if each not in (0, both))
