"""A count against the number of registers, as SVG: a line for each method.

Lines differ in colour (Okabe & Ito's palette), marker and dashes, so none relies on colour alone.
"""

import math
from collections.abc import Iterator
from html import escape
from itertools import count, cycle
from statistics import geometric_mean
from typing import NamedTuple

from ilocc.comparing.study import Row, Size
from ilocc.comparing.table import Table
from ilocc.plaintext import one_line

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 480, 64, 464, 36, 276
_LEGEND_TOP, _LEGEND_LINE, _LEGEND_COLUMNS, _LONGEST_NAME = 334, 20, 3, 18
_COLORS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c8c8c"
_DASHES = "none", "7 3", "none", "10 3 2 3"
_MARKERS = (
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "M-4-4h8v8h-8z",
    "M0-5l5 9h-10z",
    "M0-5l5 5-5 5-5-5z",
    "M0 5l5-9h-10z",
)
_STAR = "M0-6l1.7 4.2 4.3.3-3.3 2.8 1 4.4-3.7-2.4-3.7 2.4 1-4.4-3.3-2.8 4.3-.3z"


class _Point(NamedTuple):
    registers: int
    value: float
    is_unproved: bool


class _Look(NamedTuple):
    color: str
    dashes: str
    marker: str

    def line(self, points: str) -> str:
        return (
            f'<polyline points="{points}" fill="none" stroke="{self.color}" stroke-width="2" '
            f'stroke-dasharray="{self.dashes}"/>'
        )

    def mark(self, x: float, y: float, tip: str, is_hollow: bool = False) -> str:
        return (
            f'<path transform="translate({x:.1f} {y:.1f})" d="{self.marker}" stroke="{self.color}" '
            f'fill="{self.color}" fill-opacity="{int(not is_hollow)}">'
            f"<title>{escape(one_line(tip))}</title></path>"
        )


def as_svg(table: Table, background: str | None = "white") -> str:
    """With no `background`, the text takes its colour from the page around it."""
    is_by_address = len({size.address_registers for size in table.study.sizes}) > 1
    programs = _complete_programs(table)
    lines = dict(_lines(table, programs, is_by_address))
    points = [point for line in lines.values() for point in line]
    xs = sorted({point.registers for point in points})
    ticks = _ticks(max((point.value for point in points), default=0))

    def x(registers: int) -> float:
        share = (registers - xs[0]) / (xs[-1] - xs[0]) if len(xs) > 1 else 0.5
        return _LEFT + 14 + share * (_RIGHT - _LEFT - 28)

    def y(value: float) -> float:
        return _BOTTOM - value / ticks[-1] * (_BOTTOM - _TOP)

    subject = programs[0] if len(programs) == 1 else f"geometric mean of {len(programs)} programs"
    title = f"{table.title.capitalize()}: {subject}"
    across = "address registers" if is_by_address else "registers (K)"
    if any(point.is_unproved for point in points):
        across += "; hollow marks are not proved optimal"
    parts = [_text(_LEFT, 20, title, "start", 'font-weight="bold"')]
    for tick in ticks:
        parts.append(
            f'<path d="M{_LEFT} {y(tick):.1f}H{_RIGHT}" stroke="currentColor" '
            f'opacity="{0.15 if tick else 0.6}"/>'
        )
        parts.append(_text(_LEFT - 6, y(tick) + 4, f"{tick:,}", "end"))
    parts += [_text(x(each), _BOTTOM + 18, str(each)) for each in xs]
    parts.append(_text((_LEFT + _RIGHT) / 2, _BOTTOM + 36, across))
    looks = map(_Look, cycle(_COLORS), cycle(_DASHES), cycle(_MARKERS))
    for index, (name, line) in enumerate(lines.items()):
        look = _Look("currentColor", "2 3", _STAR) if name == table.study.optimum else next(looks)
        parts.append(look.line(" ".join(f"{x(p.registers):.1f},{y(p.value):.1f}" for p in line)))
        parts += [
            look.mark(x(p.registers), y(p.value), f"{name}: {p.value:,.0f}", p.is_unproved)
            for p in line
        ]
        parts += _legend_entry(index, name, look)
    height = _LEGEND_TOP + math.ceil(len(lines) / _LEGEND_COLUMNS) * _LEGEND_LINE
    if background:
        parts.insert(0, f'<rect width="100%" height="100%" fill="{background}"/>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'aria-label="{escape(one_line(title))}" font-family="sans-serif" font-size="12">\n'
        + "\n".join(parts)
        + "\n</svg>\n"
    )


def _complete_programs(table: Table) -> list[str]:
    """Means must be over the same programs, so those with a failed cell are left out."""
    failed = {cell.row.program for cells in table.failures().values() for cell in cells}
    programs = list(table.study.programs)
    return [program for program in programs if program not in failed] or programs


def _lines(
    table: Table, programs: list[str], is_by_address: bool
) -> Iterator[tuple[str, list[_Point]]]:
    """If both numbers of registers vary, each K has lines of its own."""
    study = table.study
    groups: dict[int | None, list[Size]] = {}
    for size in study.sizes:
        groups.setdefault(size.k if is_by_address else None, []).append(size)
    for method in study.methods:
        for k, sizes in groups.items():
            line = []
            for size in sizes:
                rows = [Row(program, size) for program in programs]
                counts = [n for row in rows if (n := table.count(row, method)) is not None]
                if len(counts) == len(rows):
                    registers = size.address_registers if is_by_address else size.k
                    mean = geometric_mean([each + 1 for each in counts]) - 1
                    is_unproved = any(table.is_unproved(row, method) for row in rows)
                    line.append(_Point(registers or 0, round(mean, 6), is_unproved))
            yield method if len(groups) == 1 else f"{method}, K = {k}", sorted(line)


def _ticks(highest: float) -> range:
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if 6 * step >= highest)
    return range(0, max(math.ceil(highest / step), 1) * step + 1, step)


def _legend_entry(index: int, name: str, look: _Look) -> list[str]:
    line, column = divmod(index, _LEGEND_COLUMNS)
    x, y = 16 + column * (_WIDTH - 16) // _LEGEND_COLUMNS, _LEGEND_TOP + line * _LEGEND_LINE
    shown = name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"
    sample = look.line(f"{x},{y} {x + 28},{y}"), look.mark(x + 14, y, name)
    return [*sample, _text(x + 34, y + 4, shown, "start")]


def _text(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="currentColor" {more}>'
        f"{escape(one_line(text))}</text>"
    )
