"""`compile --emit graph` and `--emit dot`: the graph that the allocator has to colour."""

from compiler.regalloc.allocate import Allocation
from compiler.regalloc.split import at_borders, everywhere
from ilocc.graphfiles import challenge_text, dot_text
from isa.errors import IloccError, UsageError, suggestion
from isa.machine import CLASS_NAMES


def export_graph(allocation: Allocation, form: str, function: str | None) -> str:
    """The largest graph of the function, or of the whole program.

    A drawing of extreme splitting would be too large to read, so it has only the splits at borders.
    """
    graphs = allocation.graphs(everywhere if form == "graph" else at_borders)
    if function is not None and function not in graphs:
        raise UsageError(f"there is no function '{function}'{suggestion(function, graphs)}")
    candidates = [
        (f"{name}, {CLASS_NAMES[letter]} registers", graph)
        for name in graphs
        for letter, graph in graphs[name].items()
        if function in (None, name)
    ]
    if not candidates:
        raise IloccError("this code uses no register, so it has no graph")
    title, graph = max(candidates, key=lambda candidate: len(candidate[1]))
    return (
        f"% {title}\n{challenge_text(graph)}" if form == "graph" else dot_text(graph, title=title)
    )
