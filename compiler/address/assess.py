"""What a live range costs, and what a set of them costs once they share the modify registers."""

from collections.abc import Sequence
from typing import NamedTuple

from compiler.address.merge import cheapest
from compiler.address.modify import Wish, choose_strides, most_saved, wishes_of
from compiler.address.plan import Costs, LiveRange, Plan
from compiler.address.region import Reference

_HOPE = 0.9  # below 1, so that of two equal merges the one that needs fewer strides wins


class Assessment(NamedTuple):
    """`cost` is without any modify register, and `hoped` with all that are wished for.

    `troubled` are the references on either side of an update or a stride, the first setting aside.
    """

    live_range: LiveRange
    cost: float
    wishes: list[Wish]
    hoped: float
    troubled: int


class Assessor:
    """Call it with a set of references. It remembers its answers, and its `effort` for them."""

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self.effort = 0
        self._known: dict[int, Assessment] = {}

    def __call__(self, references: int) -> Assessment:
        if (known := self._known.get(references)) is None:
            known = self._known[references] = self._assess(references)
        return known

    def total(self, ranges: Sequence[int]) -> float:
        assessed = [self(each) for each in ranges]
        saved, _ = choose_strides(self.costs, [wish for each in assessed for wish in each.wishes])
        return sum([each.cost for each in assessed]) - saved

    def plan(self, ranges: Sequence[int]) -> Plan:
        """The joins are solved again, for the strides that did get a register."""
        plan = self._plan(ranges)
        if all(wish.is_granted(plan.strides) for each in ranges for wish in self(each).wishes):
            return plan
        return Assessor(self.costs.with_strides(plan.strides))._plan(ranges)

    def _plan(self, ranges: Sequence[int]) -> Plan:
        assessed = [self(each) for each in ranges]
        _, strides = choose_strides(self.costs, [wish for each in assessed for wish in each.wishes])
        return Plan([each.live_range for each in assessed], strides)

    def _assess(self, references: int) -> Assessment:
        costs = self.costs
        _, live_range = cheapest(costs, references)
        route = costs.route(live_range)
        self.effort += len(route.steps) + sum(len(join.arrivals) for join in live_range.joins)
        wishes = wishes_of(route)
        cost = sum([u.price(costs.overhead) for u in route.updates] + [w.benefit for w in wishes])
        troubled = sum([1 << r.number for r, step in route.steps.items() if step.benefit])
        for update in route.updates:
            source = costs.region.source(update.site, references)
            if source or len(route.updates) > 1:
                ends = [end for end in (source, update.site) if isinstance(end, Reference)]
                troubled |= sum(1 << end.number for end in ends) or references
        hoped = cost - _HOPE * most_saved(costs, wishes)
        return Assessment(live_range, cost, wishes, hoped, troubled)
