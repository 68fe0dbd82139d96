"""The colouring view: the trace cut into rounds, each with its picture, its code and its steps."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from compiler.coalesce import Graph
from compiler.coalesce.events import Node
from compiler.regalloc import events as allocator
from compiler.regalloc.local.events import Restored
from compiler.trace import Event
from ilocc.explain.graph_layout import MOST_ON_ELLIPSE, lay_out
from ilocc.explain.listing import MOST_LINES, Line, ShownLine, clipped, shown
from ilocc.explain.replay import Replay, State, Step
from isa.ir import Function
from isa.machine import CLASS_NAMES

MOST_NODES = 250
_MOST_EDGES, _MOST_STEPS, _MOST_ROUNDS = 6000, 1500, 12
_LONGEST_NAME, _CHARACTER, _AROUND_NAME = 14, 7.3, 30


@dataclass
class DrawnNode:
    """A register has a `color` from the start. A `cost` of None is infinite or unknown."""

    name: str
    label: str
    x: int
    y: int
    color: int | None
    cost: float | None


@dataclass
class Picture:
    """A colour is called by the `letter` of its class and its number."""

    k: int
    letter: str
    width: int
    height: int
    nodes: list[DrawnNode]
    interferences: list[tuple[int, int]]
    copies: list[tuple[int, int, int]]
    pieces: list[list[int]]
    has_costs: bool
    is_round: bool
    is_whole: bool = True


@dataclass
class Round:
    """With no `picture`, its steps are about lines of code."""

    title: str
    steps: list[Step]
    lines: list[ShownLine] = field(default_factory=list)
    picture: Picture | None = None
    left_out: str = ""


@dataclass
class _Episode:
    """The events of one round. It has a graph if the first of them builds one."""

    events: list[Event]
    function: Function | None = None
    graph: Graph | None = None
    letter: str = ""


def coloring_view(
    events: Iterable[Event], runs: Mapping[str, Mapping[str, int]]
) -> dict[str, list[Round]]:
    """For the functions in `runs`, which says how often each of their blocks ran."""
    view: dict[str, list[Round]] = {name: [] for name in runs}
    for name, episodes in _episodes(events).items():
        if name in runs:
            view[name] = _rounds(episodes, runs[name])
    return view


def _episodes(events: Iterable[Event]) -> dict[str, list[_Episode]]:
    """The engine builds the graphs of all classes first. A node's name says which one is meant."""
    episodes: dict[str, list[_Episode]] = {}
    own: list[_Episode] = []
    by_class: dict[str, _Episode] = {}
    for event in events:
        if isinstance(event, allocator.FunctionStarted):
            own, by_class = episodes.setdefault(event.name, []), {}
        elif isinstance(event, allocator.GraphBuilt | allocator.Crowded):
            graph = event.graph if isinstance(event, allocator.GraphBuilt) else None
            own.append(_Episode([event], event.function, graph, event.register_class))
            by_class[event.register_class] = own[-1]
        elif isinstance(event, Restored) and not own:
            own.append(_Episode([event]))
        elif own:
            by_class.get(_class_of(event), own[-1]).events.append(event)
    return episodes


def _class_of(event: Event) -> str:
    first = event[0] if isinstance(event, tuple) else ""
    first = first[0] if isinstance(first, tuple) and first else first
    name = first.name if isinstance(first, Node) else first
    return name[:1].lower() if isinstance(name, str) else ""


def _rounds(episodes: list[_Episode], runs: Mapping[str, int]) -> list[Round]:
    """A graph that was built again before anything was done with it is no round."""
    numbers: Counter[str] = Counter()
    last = {episode.letter: episode for episode in episodes}
    titled = []
    for episode in episodes:
        kind = CLASS_NAMES.get(episode.letter, "local")
        if episode.graph is None:
            titled.append((episode, f"{kind}: spilling"))
        elif len(episode.events) > 1 or episode is last[episode.letter]:
            numbers[kind] += 1
            titled.append((episode, f"{kind}: graph {numbers[kind]}"))
    titled.sort(key=lambda pair: pair[0].letter == "f")
    hidden = len(titled) - _MOST_ROUNDS
    if hidden > 0:
        del titled[_MOST_ROUNDS - 1 : -1]
    rounds = [_round(episode, title, runs) for episode, title in titled]
    if hidden > 0:
        rounds[-1].left_out += f" The {hidden} rounds before this one are left out."
    return rounds


def _round(episode: _Episode, title: str, runs: Mapping[str, int]) -> Round:
    lines = _lines(episode.function, runs) if episode.function else []
    if episode.graph is None:
        return _spilling_round(title, episode.events, lines)
    heat: Counter[str] = Counter()
    for line in lines:
        for name in line.instr.uses + line.instr.defs if line.instr else ():
            heat[name] = max(heat[name], line.runs or 0)
    round_ = graph_round(title, episode.graph, episode.events, episode.letter, heat)
    assert round_.picture
    if len(lines) > MOST_LINES:
        drawn = {node.name for node in round_.picture.nodes}
        lines = [line for line in lines if line.instr and not drawn.isdisjoint(line.instr.defs)]
    round_.lines = [shown(line._replace(runs=None)) for line in lines[:MOST_LINES]]
    return round_


def _lines(function: Function, runs: Mapping[str, int]) -> list[Line]:
    """Every instruction that the allocator counts, which includes each `fall`."""
    return [
        Line(label, instr, runs.get(label, 0))
        for label, block in function.blocks.items()
        for instr in (None, *block.instrs)
    ]


def _spilling_round(title: str, events: Sequence[Event], lines: Sequence[Line]) -> Round:
    numbered = [at for at, line in enumerate(lines) if line.instr]
    steps = []
    for event in events:
        step = Step(_SPILLING_PHASES.get(type(event), "note"), sentence=event.sentence())
        if isinstance(event, allocator.Evicted):
            step.line = numbered[min(max(event.instruction, 1), len(numbered)) - 1]
        steps.append(step)
    steps = [step for step in steps if (step.line or 0) < MOST_LINES][:_MOST_STEPS]
    note = (
        f"Of {len(lines):,} lines and {len(events):,} steps, only the first are shown."
        if len(steps) < len(events) or len(lines) > MOST_LINES
        else ""
    )
    visible = [shown(line._replace(runs=None)) for line in lines[:MOST_LINES]]
    return Round(title, steps, visible, None, note)


_SPILLING_PHASES: dict[type, str] = {
    allocator.Crowded: "pressure",
    allocator.Evicted: "evict",
    allocator.Exchanged: "exchange",
    allocator.Placed: "place",
    Restored: "reload",
}


def graph_round(
    title: str, graph: Graph, events: Iterable[Event], letter: str, heat: Mapping[str, int]
) -> Round:
    """Of a large graph, the hottest node's neighbourhood is drawn."""
    replay = Replay(graph)
    for event in events:
        replay.add(event)
    registers, others = _drawn(graph, heat)
    number = {node: at for at, node in enumerate(registers + others)}
    is_whole = len(others) == len(graph) - len(graph.precolored)
    steps = [_renumbered(step, number) for step in replay.steps]
    kept = [new for new, old in zip(steps, replay.steps, strict=True) if _shows(new, old)]
    note = (
        f"Of {len(graph) - len(graph.precolored):,} nodes, the {len(others)} around "
        f"`{graph.names[others[0]]}` are drawn, with the steps that concern them. "
        "Degrees in the sentences count the others too."
        if not is_whole
        else ""
    )
    if len(kept) > _MOST_STEPS:
        note += f" Only the first {_MOST_STEPS:,} of {len(kept):,} steps are shown."
    picture = _picture(graph, number, len(registers), letter, replay)
    picture.is_whole = is_whole and len(kept) <= _MOST_STEPS
    return Round(title, kept[:_MOST_STEPS], [], picture, note)


def _drawn(graph: Graph, heat: Mapping[str, int]) -> tuple[list[int], list[int]]:
    """The registers that have an edge, and the other nodes that fit, breadth first."""
    free = [node for node in range(len(graph)) if node not in graph.precolored]
    chosen: dict[int, None] = {}
    edges = 0
    seeds = sorted(free, key=lambda n: (-heat.get(graph.names[n], 0), -len(graph.neighbors[n])))
    pending, seen = iter(seeds), set(graph.precolored)
    queue: list[int] = []
    while len(chosen) < min(len(free), MOST_NODES) and edges < _MOST_EDGES:
        if len(chosen) == len(queue):
            queue.append(next(seed for seed in pending if seed not in seen))
            seen.add(queue[-1])
        node = queue[len(chosen)]
        edges += sum(other in chosen for other in graph.neighbors[node])
        chosen[node] = None
        queue += (near := sorted({*graph.neighbors[node], *graph.affinities[node]} - seen))
        seen.update(near)
    others = free if len(chosen) == len(free) else list(chosen)
    registers = [
        register
        for register in graph.precolored
        if not chosen.keys().isdisjoint([*graph.neighbors[register], *graph.affinities[register]])
    ]
    return registers, others


def _picture(
    graph: Graph, number: Mapping[int, int], registers: int, letter: str, replay: Replay
) -> Picture:
    def is_drawn(a: int, b: int) -> bool:
        return a < b and b in number and max(number[a], number[b]) >= registers

    interferences = [
        (number[a], number[b]) for a in number for b in sorted(graph.neighbors[a]) if is_drawn(a, b)
    ]
    copies = [
        (number[a], number[b], weight)
        for a in number
        for b, weight in graph.affinities[a].items()
        if is_drawn(a, b)
    ]
    labels = [clipped(graph.names[node], _LONGEST_NAME) for node in number]
    column = round(max([3, *map(len, labels)]) * _CHARACTER) + _AROUND_NAME
    layout = lay_out(len(number), registers, interferences + [c[:2] for c in copies], column)
    nodes = [
        DrawnNode(graph.names[node], label, *point, graph.precolored.get(node), None)
        for node, label, point in zip(number, labels, layout.points, strict=True)
    ]
    for node, cost in replay.costs.items():
        if node in number and cost < math.inf:
            nodes[number[node]].cost = cost
    pieces = [[number[node] for node in piece if node in number] for piece in replay.pieces]
    return Picture(
        graph.k,
        letter,
        layout.width,
        layout.height,
        nodes,
        interferences,
        copies,
        pieces,
        has_costs=bool(replay.costs),
        is_round=len(number) - registers <= MOST_ON_ELLIPSE,
    )


def _renumbered(step: Step, number: Mapping[int, int]) -> Step:
    """A node whose leader is not drawn stands for itself."""
    return replace(
        step,
        focus=[number[node] for node in step.focus if node in number],
        arrows=[(number[a], number[b]) for a, b in step.arrows if a in number and b in number],
        changes={
            number[node]: State(number.get(leader, number[node]), color, mark)
            for node, (leader, color, mark) in step.changes.items()
            if node in number
        },
    )


def _shows(drawn: Step, whole: Step) -> bool:
    return bool(drawn.focus or drawn.changes or not (whole.focus or whole.changes))
