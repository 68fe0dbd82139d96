"""Your allocator. As it stands it is right, but it takes no notice of costs or copies."""

import math

from ilocc import InterferenceGraph, LiveRange


def allocate(graph: InterferenceGraph) -> dict[LiveRange, int]:
    """Give live ranges registers from 0 to `graph.k` - 1. Those that you leave out are spilled."""
    registers: dict[LiveRange, int] = {}
    # Ranges of infinite cost are too short to spill, so they go first.
    for live_range in sorted(graph, key=lambda each: (each.cost < math.inf, each.start)):
        if free := graph.free_registers(live_range, registers):
            registers[live_range] = min(free)
    return registers
