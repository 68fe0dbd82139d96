"""Improves a choice of segments by local search.

First each variable in turn gets its cheapest placement in the room that the others leave. Then
each reload that is left is challenged: its variable takes the room that it would need to do
without, and wherever that is too much, the variable that loses least gives way. The exchange
stands if the sum of the costs fell. The effort is counted in work done, not in time, so the result
is the same on any machine.
"""

from collections import defaultdict
from collections.abc import Iterator

from compiler.regalloc.events import Exchanged
from compiler.regalloc.lives import Crossing, Life, Segment, Stretch
from compiler.regalloc.placement import place
from compiler.regalloc.prespill.problem import Problem

_EFFORT = 150_000  # segments looked at, in one function
_NEGLIGIBLE = 1000  # a reload that costs this many times less than all spills is not challenged

_Flags = tuple[list[bool], list[bool]]
_Barred = tuple[Segment | Stretch, ...]


def improve(problem: Problem, *, search: bool = True) -> None:
    """The segments that are held must fit in the room. Afterwards all flags are set."""
    state = _Search(problem)
    state.settle()
    while search and state.challenge_all():
        pass


class _Search:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.free = list(problem.room)
        self.holders: list[dict[Life, None]] = [{} for _ in problem.room]
        self.cost: dict[Life, int] = {}
        self.known: dict[tuple[Life, _Barred], tuple[int, _Flags]] = {}
        self.tight = {
            life: [s for s in life.segments() if problem.span[s]] for life in problem.lives
        }
        self.effort = 0

    def settle(self) -> None:
        lives = self.problem.lives
        for life in lives:
            self._adopt(life, self._best(life, tuple(s for s in self.tight[life] if not s.held)))
        for life in sorted(lives, key=lambda life: -self.cost[life]):
            if self.cost[life]:
                self._release(life)
                self._adopt(life, self._best(life, self._barred(life)))
        self.effort = _EFFORT

    def challenge_all(self) -> bool:
        """Say whether anything was gained."""
        total = sum(self.cost.values())
        challenges = [
            (gain, life, gap)
            for life in self.problem.lives
            if self.cost[life]
            for gain, gap in self._gaps(life)
            if gain * _NEGLIGIBLE > total
        ]
        for _, life, gap in sorted(challenges, key=lambda challenge: -challenge[0]):
            if self.effort <= 0:
                return False
            if not all(segment.held for segment in gap):
                self._challenge(life, gap)
        return sum(self.cost.values()) < total

    def _gaps(self, life: Life) -> Iterator[tuple[int, list[Segment]]]:
        """Sets of segments that are not held but would save something, with a guess at how much.

        They are the ways back from each reload, along edges as frequent as it is or along all, and
        all that is not held in blocks of at least some frequency.
        """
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
        gaps: list[tuple[int, list[Segment]]] = []
        for runs, reload in reloads:
            for least in (runs // 2, runs // 16, 0):
                if self.effort <= 0:
                    return
                gap = {reload: None}
                for segment in (pending := [reload]):
                    for crossing in arrivals.get(segment, ()):
                        earlier = crossing.source.segments[-1]
                        if crossing.weight > least and not earlier.held and earlier not in gap:
                            gap[earlier] = None
                            pending.append(earlier)
                self.effort -= len(gap)
                gaps.append((runs * life.reload_cost, pending))
        hotter: list[Segment] = []
        for runs in sorted(unheld, reverse=True):
            hotter = hotter + unheld[runs]
            gaps.append((min(runs * (life.reload_cost + life.store_cost), self.cost[life]), hotter))
        seen = set()
        for gain, segments in gaps:
            tight = [segment for segment in segments if self.problem.span[segment]]
            if tight and (key := frozenset(tight)) not in seen:
                seen.add(key)
                yield gain, tight

    def _challenge(self, life: Life, gap: list[Segment]) -> None:
        before = {life: (self.cost[life], life.flags())}
        self._release(life)
        wanted = set(gap)
        self._adopt(life, self._best(life, tuple(s for s in self._barred(life) if s not in wanted)))
        gain = before[life][0] - self.cost[life]
        if gain > 0 and self._make_room(life, gain, before):
            self._refill(before)
            if sum(cost - self.cost[each] for each, (cost, _) in before.items()) > 0:
                if trace := self.problem.task.trace:
                    losers = [each.variable for each in before if self.cost[each] > before[each][0]]
                    trace(Exchanged(life.variable, tuple(losers)))
                return
        for each, placement in before.items():
            self._release(each)
            self._adopt(each, placement)

    def _make_room(self, life: Life, gain: int, before: dict[Life, tuple[int, _Flags]]) -> bool:
        """Give up at losses of twice the gain. Up to that, `_refill` may make up for them."""
        allowance = 2 * gain
        while overfull := [point for point in self.problem.occupied(life) if self.free[point] < 0]:
            offers = [
                (loss / relief, loss, other, placement)
                for other in list(self.holders[overfull[0]])
                if other is not life
                for loss, relief, placement in self._offers(other, overfull)
            ]
            if not offers or self.effort <= 0:
                return False
            _, loss, other, placement = min(offers, key=lambda offer: offer[0])
            if (allowance := allowance - loss) <= 0:
                return False
            before.setdefault(other, (self.cost[other], other.flags()))
            self._release(other)
            self._adopt(other, placement)
        return True

    def _offers(
        self, life: Life, overfull: list[int]
    ) -> Iterator[tuple[int, int, tuple[int, _Flags]]]:
        """What it would lose, and how many points it would relieve, by leaving the first of them
        or all of them."""
        span, flags = self.problem.span, life.flags()
        stays = {s: sum(p in span[s] for p in overfull) for s in self.tight[life] if s.held}
        self.effort -= len(stays) * len(overfull) // 8
        first = [segment for segment in stays if overfull[0] in span[segment]]
        if not first:
            return  # it holds the address of a store there
        full = {s for s in self.tight[life] if not s.held and self._is_full(span[s])}
        full_stores = self._barred_stores(life, lambda stretch: stretch.dirty)
        every = [segment for segment, count in stays.items() if count]
        for leaving in [first] if len(every) == 1 else [first, every]:
            barred = tuple(s for s in self.tight[life] if s in full or s in leaving)
            cost, new_flags = self._best(life, barred + full_stores)
            life.restore(new_flags)
            is_possible = all(stretch.dirty for stretch in full_stores)
            life.restore(flags)
            if is_possible:
                yield cost - self.cost[life], sum(stays[s] for s in leaving), (cost, new_flags)

    def _refill(self, before: dict[Life, tuple[int, _Flags]]) -> None:
        """Room that was given up and not taken is offered to the others."""
        span = self.problem.span
        freed = [
            span[segment]
            for life, (_, (was_held, _)) in before.items()
            for segment, held in zip(life.segments(), was_held, strict=True)
            if held and not segment.held
        ]
        if not any(self.free[point] for points in freed for point in points):
            return
        low, high = min(p.start for p in freed), max(p.stop for p in freed)
        self.effort -= len(self.cost) // 8
        for life in sorted(self.cost, key=lambda life: -self.cost[life]):
            if self.cost[life] and any(
                not s.held
                and span[s].start < high
                and low < span[s].stop
                and not self._is_full(span[s])
                for s in self.tight[life]
            ):
                before.setdefault(life, (self.cost[life], life.flags()))
                self._release(life)
                self._adopt(life, self._best(life, self._barred(life)))

    def _is_full(self, points: range) -> bool:
        return any(self.free[point] <= 0 for point in points)

    def _barred(self, life: Life) -> _Barred:
        """What a variable that takes up no room now would find no room for."""
        span = self.problem.span
        full = tuple(segment for segment in self.tight[life] if self._is_full(span[segment]))
        return full + self._barred_stores(life, lambda stretch: True)

    def _barred_stores(self, life: Life, needs_room) -> tuple[Stretch, ...]:
        scratch = self.problem.scratch
        return tuple(
            stretch
            for stretch in (life.stretches if scratch else ())
            if stretch in scratch and needs_room(stretch) and self.free[scratch[stretch]] <= 0
        )

    def _best(self, life: Life, barred: _Barred) -> tuple[int, _Flags]:
        self.effort -= len(life.stretches)
        if (life, barred) not in self.known:
            self.effort -= 4 * (len(life.stretches) + len(self.tight[life]))
            flags = life.flags()
            place(life, set(barred))
            self.known[life, barred] = life.cost(), life.flags()
            life.restore(flags)
        return self.known[life, barred]

    def _adopt(self, life: Life, placement: tuple[int, _Flags]) -> None:
        self.cost[life] = placement[0]
        life.restore(placement[1])
        for point in self.problem.occupied(life):
            self.free[point] -= 1
            self.holders[point][life] = None

    def _release(self, life: Life) -> None:
        for point in self.problem.occupied(life):
            self.free[point] += 1
            self.holders[point].pop(life, None)
