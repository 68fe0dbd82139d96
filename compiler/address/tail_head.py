"""The `tail-head` method: the algorithm of Araujo et al. (2002) as they give it, in section 8.1.

The φ-equations of a range are solved from the tail of the loop to its head. Each takes the value
that needs the fewest updates to and from its arguments, ignoring those that are not solved yet.
"""

from functools import cache

from compiler.address.growth import grow
from compiler.address.merge import candidates
from compiler.address.modify import with_best_strides
from compiler.address.plan import Costs, Demand, LiveRange, Plan
from compiler.address.polynomial import Polynomial
from compiler.address.region import Join, Reference, Region
from compiler.address.reporter import Reporter
from compiler.analysis.frequency import TRIPS


def tail_head(region: Region, reporter: Reporter | None) -> Plan:
    costs, depth = Costs(region, 0, {}), region.arithmetic.evolution.loops.depth

    @cache
    def solved(references: int) -> LiveRange:
        return solve_from_tail(costs, references)

    @cache
    def cost(references: int) -> float:
        """The paper counts updates loop by loop. Weighing them by depth keeps inner loops first."""
        updates = costs.route(solved(references)).updates
        return sum(float(TRIPS) ** min(depth(update.site.place.block), 9) for update in updates)

    def on_merge(first: int, second: int, cost: float) -> None:
        if reporter:
            reporter.merged(first, second, cost, solved(first | second), costs)

    ranges = grow(region, region.registers, cost, on_merge, eager=False)
    return with_best_strides(costs, [solved(each) for each in ranges])


def solve_from_tail(costs: Costs, references: int) -> LiveRange:
    offered = candidates(costs, references)
    solved: dict[Join, Polynomial] = {}
    for join in sorted(offered, key=lambda join: -join.number):
        uses = costs.demands(LiveRange(references, solved)).get(join, [])
        sources = [costs.region.source(arrival, references) for arrival in join.arrivals]
        values = [s.address for s in sources if isinstance(s, Reference)]
        values = [w for w in values if _can_hold(costs, join, w)] + offered[join]
        prices = [
            _equation_cost(costs, LiveRange(references, solved), join, w, uses) for w in values
        ]
        solved[join] = values[prices.index(min(prices))]
    return LiveRange(references, solved)


def _can_hold(costs: Costs, join: Join, value: Polynomial) -> bool:
    """Whether an address from before a join means the same after it."""
    arithmetic = costs.region.arithmetic
    fork = arithmetic.end_of(arithmetic.evolution.dominators.parent[join.block])
    return value.latest < arithmetic.evolution.clock[fork.instr] and all(
        costs.before(arrival, value) == value for arrival in join.arrivals
    )


def _equation_cost(
    costs: Costs, partial: LiveRange, join: Join, w: Polynomial, uses: list[Demand]
) -> int:
    """Section 6: the sum of cost(a, w) over UD and of cost(w, b) over DU, by Equation (1)."""
    total = sum(costs.move(w, site, wanted) > 0 for site, wanted in uses)
    for arrival in join.arrivals:
        source, wanted = costs.region.source(arrival, partial.references), costs.before(arrival, w)
        if isinstance(source, Reference):
            total += costs.step_to(source, arrival, wanted) is None
        elif source and source in partial.joins:
            total += costs.move(partial.joins[source], arrival, wanted) > 0
    return total
