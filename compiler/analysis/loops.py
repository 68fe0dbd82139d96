"""The loop nesting forest, by Havlak (1997), so that irreducible graphs have loops too.

A header is the target of a back edge. Its loop is what reaches such an edge without leaving the
header's depth-first subtree. Inner loops are found first and then stand for their blocks.
"""

from collections.abc import Iterator
from functools import cached_property

from compiler.analysis.cfg import Cfg, Edge
from compiler.unionfind import UnionFind


class Loop:
    """`own_blocks` are in no inner loop. A loop that is not `reducible` has other entries too."""

    def __init__(self, cfg: Cfg, header: str) -> None:
        self._cfg = cfg
        self.header = header
        self.latches = [p for p in cfg.predecessors[header] if cfg.is_back_edge(p, header)]
        self.own_blocks = [header]
        self.parent: Loop | None = None
        self.children: list[Loop] = []
        self.depth = 1
        self.reducible = True
        self.exits: list[Edge] = []

    @cached_property
    def blocks(self) -> dict[str, None]:
        """All its blocks, as an ordered set, in reverse postorder."""
        labels, loops = [], [self]
        while loops:
            loop = loops.pop()
            labels += loop.own_blocks
            loops += loop.children
        return dict.fromkeys(sorted(labels, key=self._cfg.rank.__getitem__))


class Loops:
    """Iterating gives inner loops before the loops that contain them."""

    def __init__(self, cfg: Cfg) -> None:
        self.innermost: dict[str, Loop] = {}
        self.by_header: dict[str, Loop] = {}
        self._find(cfg)
        for loop in reversed(self.by_header.values()):
            loop.depth = loop.parent.depth + 1 if loop.parent else 1
        for edge in cfg.edges():
            for loop in self.left_by(*edge):
                loop.exits.append(edge)

    def __iter__(self) -> Iterator[Loop]:
        return iter(self.by_header.values())

    def depth(self, label: str) -> int:
        loop = self.innermost.get(label)
        return loop.depth if loop else 0

    def left_by(self, source: str, target: str) -> list[Loop]:
        """The loops that an edge leaves, innermost first."""
        left = []
        here, there = self.innermost.get(source), self.innermost.get(target)
        while here is not None and here is not there:
            if there is not None and there.depth > here.depth:
                there = there.parent
            else:
                left.append(here)
                here = here.parent
        return left

    def _find(self, cfg: Cfg) -> None:
        found = {label: time for time, label in enumerate(cfg.preorder)}
        absorbed = UnionFind[str]()
        ways_in = {
            label: [p for p in predecessors if not cfg.is_back_edge(p, label)]
            for label, predecessors in cfg.predecessors.items()
        }
        for header in reversed(cfg.preorder):
            if len(ways_in[header]) == len(cfg.predecessors[header]):
                continue
            loop = self.by_header[header] = self.innermost[header] = Loop(cfg, header)
            pending = list(loop.latches)
            while pending:
                label = absorbed.find(pending.pop())
                if label == header:
                    continue
                if found[label] < found[header] or cfg.rank[label] < cfg.rank[header]:
                    loop.reducible = False
                    ways_in[header].append(label)
                    continue
                absorbed.union(header, label)
                pending += ways_in[label]
                if inner := self.by_header.get(label):
                    inner.parent = loop
                    loop.children.append(inner)
                else:
                    self.innermost[label] = loop
                    loop.own_blocks.append(label)
            loop.own_blocks.sort(key=cfg.rank.__getitem__)
