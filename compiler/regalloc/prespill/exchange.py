"""Improves a choice of segments by local search.

First each variable in turn gets its cheapest placement in the room that the others leave. Then
each reload that is left is challenged: its variable takes the room that it would need to do
without, and wherever that is too much, the variable that loses least gives way. The exchange
stands if the sum of the costs fell.
"""

from collections import defaultdict
from collections.abc import Iterator

from compiler.regalloc.events import Exchanged
from compiler.regalloc.lives import Crossing, Life, Segment
from compiler.regalloc.prespill.occupancy import Claim, Occupancy, Placement
from compiler.regalloc.prespill.problem import Problem
from compiler.trace import Trace

_EFFORT = 60_000  # steps of `Occupancy.work`, in one function
_NEGLIGIBLE = 1000  # a reload that runs this many times less than all spill code is not challenged
_LEVELS = 8  # of frequency, at which a variable asks for all that it lacks

_Undo = dict[Life, Placement]


def improve(problem: Problem, *, search: bool = True) -> None:
    """The segments that are held must fit in the room. Afterwards all flags are set."""
    occupancy = Occupancy(problem)
    for life in _costliest_first(occupancy):
        occupancy.spread(life)
    occupancy.work = 0
    while search and _challenge_all(occupancy, problem.task.trace):
        pass
    for life, placement in occupancy.placed.items():
        life.restore(placement.flags)


def _costliest_first(occupancy: Occupancy) -> list[Life]:
    spilled = [life for life, placement in occupancy.placed.items() if placement.cost]
    return sorted(spilled, key=lambda life: -occupancy.placed[life].cost)


def _challenge_all(occupancy: Occupancy, trace: Trace | None) -> bool:
    """Say whether another round is worth it."""
    runs = sum(placed.cost // life.reload_cost for life, placed in occupancy.placed.items())
    challenges = []
    for life in _costliest_first(occupancy):
        if occupancy.work < _EFFORT // 2:
            guesses = {
                frozenset(gap): gain for gain, gap in sorted(_gaps(occupancy, life), key=_gain)
            }
            challenges += [
                (gain, life, gap)
                for gap, gain in guesses.items()
                if gain * _NEGLIGIBLE > runs * life.reload_cost
            ]
    has_gained = False
    for _, life, gap in sorted(challenges, key=_gain, reverse=True):
        if occupancy.work > _EFFORT:
            return False
        undo = {life: occupancy.placed[life]}
        if _challenge(occupancy, life, gap, undo):
            has_gained = True
            if trace:
                losers = [
                    each for each, old in undo.items() if occupancy.placed[each].cost > old.cost
                ]
                trace(Exchanged(life.variable, tuple(each.variable for each in losers)))
        else:
            for each, placement in undo.items():
                occupancy.adopt(each, placement)
    return has_gained


def _gain(challenge: tuple[int, *tuple[object, ...]]) -> int:
    return challenge[0]


def _gaps(occupancy: Occupancy, life: Life) -> Iterator[tuple[int, list[Segment]]]:
    """Sets of segments that are not held but would save something, with a guess at how much.

    They are the ways back from each reload, along frequent edges or along all, and all that is not
    held in blocks of at least some frequency.
    """
    cost, flags, _ = occupancy.placed[life]
    life.restore(flags)
    arrivals: dict[Segment, list[Crossing]] = defaultdict(list)
    reloads: list[tuple[int, Segment]] = []
    unheld: dict[int, list[Segment]] = defaultdict(list)
    for crossing in life.crossings:
        arrivals[crossing.target.segments[0]].append(crossing)
        if crossing.needs_reload:
            reloads.append((crossing.weight, crossing.source.segments[-1]))
    for stretch in life.stretches:
        unheld[stretch.weight] += [s for s in stretch.segments if not s.held]
        reloads += [(stretch.weight, s) for s in stretch.segments if s.is_read and not s.held]
    for runs, reload in sorted(reloads, key=_gain, reverse=True):
        for rarest in (runs // 2, runs // 16, 0) if occupancy.work < _EFFORT // 2 else ():
            gap, seen = [reload], {reload}
            for segment in gap:
                for crossing in arrivals.get(segment, ()):
                    earlier = crossing.source.segments[-1]
                    if crossing.weight > rarest and not earlier.held and earlier not in seen:
                        seen.add(earlier)
                        gap.append(earlier)
            occupancy.work += len(gap)
            yield runs * life.reload_cost, [s for s in gap if s in occupancy.span]
    hotter: list[Segment] = []
    for runs in sorted(unheld, reverse=True)[:_LEVELS]:
        hotter = hotter + [segment for segment in unheld[runs] if segment in occupancy.span]
        yield min(runs * (life.reload_cost + life.store_cost), cost), hotter


def _challenge(occupancy: Occupancy, life: Life, gap: frozenset[Segment], undo: _Undo) -> bool:
    """Try to hold the gap, and say whether that pays. `undo` gathers what was changed."""
    wish = occupancy.best(life, [c for c in occupancy.without_room(life) if c not in gap])
    gain = undo[life].cost - wish.cost
    if gain <= 0:
        return False
    occupancy.adopt(life, wish)
    # Losses of up to twice the gain may still be made up for by those who get the room left over.
    allowance = 2 * gain
    while occupancy.overfull:
        offers = list(_offers(occupancy, life))
        if not offers or occupancy.work > _EFFORT:
            return False
        _, other, placement = min(offers, key=lambda offer: offer[0])
        allowance -= placement.cost - occupancy.placed[other].cost
        if allowance <= 0:
            return False
        undo.setdefault(other, occupancy.placed[other])
        occupancy.adopt(other, placement)
    if _has_left_room(occupancy, undo):
        for other in _costliest_first(occupancy):
            undo.setdefault(other, occupancy.placed[other])
            occupancy.spread(other)
    return sum(old.cost - occupancy.placed[each].cost for each, old in undo.items()) > 0


def _offers(occupancy: Occupancy, challenger: Life) -> Iterator[tuple[float, Life, Placement]]:
    """How each holder of the first overfull point could leave it, or all such points.

    The price of an offer is what it loses for each point that it relieves.
    """
    span, overfull = occupancy.span, occupancy.overfull
    for life, first in occupancy.holders(min(overfull)):
        if life is challenger:
            continue
        now, denied = occupancy.placed[life], occupancy.without_room(life)
        relief = {c: len(overfull.intersection(span[c])) for c in now.granted}
        every: list[Claim] = [claim for claim, points in relief.items() if points]
        for leaving in [[first]] if len(every) == 1 else [[first], every]:
            placement = occupancy.best(life, denied + leaving)
            if placement.granted.isdisjoint(denied + leaving):
                relieved = sum(relief[claim] for claim in leaving)
                yield (placement.cost - now.cost) / relieved, life, placement


def _has_left_room(occupancy: Occupancy, undo: _Undo) -> bool:
    return any(
        not occupancy.full.issuperset(occupancy.span[claim])
        for life, old in undo.items()
        for claim in old.granted - occupancy.placed[life].granted
    )
