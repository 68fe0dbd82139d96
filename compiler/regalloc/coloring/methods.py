"""From the names in a strategy to the functions that they stand for."""

from compiler.regalloc import plugged
from compiler.regalloc.coloring import containment, regions, spilling
from compiler.regalloc.coloring.briggs import Briggs, SpillMetric, cost_over_degree
from compiler.regalloc.coloring.engine import Assigner
from compiler.regalloc.coloring.linear_scan import linear_scan
from compiler.regalloc.coloring.priority import priority_based
from compiler.regalloc.strategy import Strategy

_SPILLERS: dict[str, spilling.SpillMethod] = {
    "everywhere": spilling.everywhere,
    "regions": regions.regions,
    "containment": containment.find_color,
    "cheapest": containment.cheapest,
}
_METRICS: dict[str, SpillMetric] = {
    "cost/degree": cost_over_degree,
    "cost/degree2": lambda live_range, degree: live_range.cost / degree**2,
    "cost": lambda live_range, degree: live_range.cost,
}
_OTHERS: dict[str, Assigner] = {"linear-scan": linear_scan, "priority": priority_based}


def assigner(strategy: Strategy) -> Assigner:
    assign, metric, spill = strategy.assign, strategy.spill_metric, strategy.spill
    if not isinstance(assign, str):
        return plugged.assigner(assign)
    return _OTHERS.get(assign) or Briggs(
        optimistic=assign == "briggs",
        metric=_METRICS[metric] if isinstance(metric, str) else plugged.metric(metric),
        spill=_SPILLERS[spill] if isinstance(spill, str) else plugged.spill_method(spill),
    )
