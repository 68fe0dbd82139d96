"""glibc's `rand`, so that a kernel prints what gcc's build of it prints.

Each word is the sum of the 31st and the 3rd before it, and `rand` drops its lowest bit.
"""

from array import array

from isa.semantics import OPERATIONS, wrap

LAGS = (31, 3)
RING = 32


class Generator:
    """`state` holds the latest words in a ring, and after them the place of the next one."""

    def __init__(self) -> None:
        self.state = array("I", bytes(4 * (RING + 1)))
        self.srand(1)

    def srand(self, seed: int) -> None:
        words = [seed or 1]
        while len(words) < 31:
            high, low = (OPERATIONS[name](words[-1], 127773) for name in ("div", "rem"))
            word = wrap(16807 * low - 2836 * high)
            words.append(word + 0x7FFFFFFF * (word < 0))
        for place, word in enumerate([*words, *words[:3]][-RING:]):
            self.state[place] = word & 0xFFFFFFFF
        self.state[RING] = 0
        for _ in range(310):
            self.rand()

    def rand(self) -> int:
        state, place = self.state, self.state[RING]
        state[place] = sum(state[(place - lag) % RING] for lag in LAGS) & 0xFFFFFFFF
        state[RING] = (place + 1) % RING
        return state[place] >> 1
