"""The pieces into which spill code cuts a variable. Each is a live range of the next round."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from compiler.regalloc.lives import Life, Segment, Stretch
from compiler.unionfind import UnionFind
from isa.ir import Names, Reg


@dataclass(eq=False)
class Piece:
    """Its points are those of the code without spills, so they stay the same between rounds."""

    life: Life
    held: list[tuple[Stretch, Segment]] = field(default_factory=list)
    points: list[range] = field(default_factory=list)


def falls_apart(life: Life) -> bool:
    """Values that each last one instruction cannot be spilled, so must not be tied together."""
    return life.is_spilled or (
        len(life.stretches) > 1 and all(s.start == s.stop for s in life.segments())
    )


def cut(
    lives: Iterable[Life], names: Names
) -> tuple[dict[Reg, Piece], dict[Segment, tuple[Reg, Reg]]]:
    """The pieces by name, and the names at both ends of each segment of a spilled variable."""
    pieces: dict[Reg, Piece] = {}
    renaming: dict[Segment, tuple[Reg, Reg]] = {}
    for life in lives:
        if not falls_apart(life):
            ends = dict.fromkeys(life.segments(), (life.variable, life.variable))
        else:
            ends = dict(_name_ends(life, names))
            renaming |= ends
        for stretch in life.stretches:
            first = stretch.segments[0]
            if stretch.is_written:
                piece = pieces.setdefault(ends[first][0], Piece(life))
                piece.points.append(range(stretch.write_point, first.start))
            for segment in stretch.segments:
                if segment.held or segment.is_read:
                    piece = pieces.setdefault(ends[segment][1], Piece(life))
                    start = segment.start if segment.held else segment.stop
                    piece.points.append(range(start, segment.stop + segment.is_read))
                    if segment.held:
                        piece.held.append((stretch, segment))
    return pieces, renaming


def _name_ends(life: Life, names: Names) -> Iterator[tuple[Segment, tuple[Reg, Reg]]]:
    """An end is a segment with False for its start or True for its stop."""
    joined = UnionFind[tuple[Segment, bool]]()
    for stretch in life.stretches:
        for earlier, later in pairwise(stretch.segments):
            joined.union((earlier, True), (later, False))
        for segment in stretch.segments:
            if segment.held:
                joined.union((segment, False), (segment, True))
    for _, _, source, target in life.crossings:
        if source.segments[-1].held and target.segments[0].held:
            joined.union((source.segments[-1], True), (target.segments[0], False))
    named: dict[tuple[Segment, bool], Reg] = {}

    def name(segment: Segment, side: bool) -> Reg:
        if (group := joined.find((segment, side))) not in named:
            named[group] = names.register(life.variable)
        return named[group]

    for segment in life.segments():
        yield segment, (name(segment, False), name(segment, True))
