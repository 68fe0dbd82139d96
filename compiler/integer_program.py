"""Zero-one integer programs on HiGHS, always started from a known solution."""

from collections.abc import Mapping

import highspy

Linear = dict[int, float]  # the coefficient of each variable

_TOLERANCE = 1e-4
_SECONDS_BETWEEN_CHECKS = 0.05


class IntegerProgram:
    """`values` is the best solution so far. At first that is what the variables were given."""

    def __init__(self) -> None:
        self.values: list[bool] = []
        self._rows: list[tuple[Mapping[int, float], float]] = []

    def variable(self, start: bool) -> int:
        self.values.append(start)
        return len(self.values) - 1

    def at_most(self, terms: Mapping[int, float], bound: float) -> None:
        self._rows.append((terms, bound))

    def keep(self, goal: Mapping[int, float]) -> None:
        """Let no later solution be worse by this measure."""
        self.at_most(goal, _value(goal, self.values) + _TOLERANCE)

    def minimize(self, goal: Mapping[int, float], seconds: float | None) -> bool:
        """Say whether `values` is now proved optimal."""
        if _value(goal, self.values) == sum(min(cost, 0) for cost in goal.values()):
            return True
        if seconds is not None and seconds <= 0:
            return False
        highs = self._load(goal)
        highs.setOptionValue("mip_rel_gap", 0.0)
        if seconds is not None:
            highs.setOptionValue("time_limit", float(seconds))
        run_interruptibly(highs)
        found = [value > 0.5 for value in highs.getSolution().col_value]
        is_valid = len(found) == len(self.values) and all(
            _value(terms, found) <= bound for terms, bound in self._rows
        )
        if is_valid and _value(goal, found) < _value(goal, self.values):
            self.values = found
        return is_valid and highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    def _load(self, goal: Mapping[int, float]) -> highspy.Highs:
        highs, count = highspy.Highs(), len(self.values)
        highs.silent()
        highs.setOptionValue("threads", 1)
        for variable in range(count):
            highs.addCol(goal.get(variable, 0), 0, 1, 0, [], [])
        highs.changeColsIntegrality(count, range(count), [highspy.HighsVarType.kInteger] * count)
        for terms, bound in self._rows:
            highs.addRow(-highspy.kHighsInf, bound, len(terms), list(terms), list(terms.values()))
        highs.setSolution(count, range(count), [float(value) for value in self.values])
        return highs


def _value(terms: Mapping[int, float], values: list[bool]) -> float:
    return sum(coefficient for variable, coefficient in terms.items() if values[variable])


def run_interruptibly(highs: highspy.Highs) -> None:
    """Solve in another thread, so that this one can hear Ctrl-C."""
    highs.HandleUserInterrupt = True
    thread = highs.startSolve()
    try:
        # Not `join`: once interrupted, that takes the thread for ended while it still runs.
        while not highs.wait(_SECONDS_BETWEEN_CHECKS)[0]:
            pass
    except KeyboardInterrupt:
        highs.cancelSolve()
        raise
    finally:
        thread.join()
