"""Instructions that the kernels execute at -O1 and at -O0: `python -m benchmarks.optimizer`.

Both are allocated by the default allocator, with each machine's own registers.
"""

from pathlib import Path
from statistics import geometric_mean

import ilocc
from ilocc.shipped import kernels

MACHINES = ("risc", "dsp")


def instructions(kernel: Path, target: str) -> tuple[int, int]:
    """At -O0 and at -O1."""
    plain, optimized = (ilocc.run(kernel, target=target, optimize=level) for level in (0, 1))
    if plain.output != optimized.output:
        raise AssertionError(f"{kernel.stem} prints something else at -O1 on {target}")
    return plain.instructions, optimized.instructions


def main() -> None:
    headings = (f"{f'{target} -O0':>10}{'-O1':>8}{'ratio':>7}" for target in MACHINES)
    print(f"{'kernel':18}", *headings)
    ratios: dict[str, list[float]] = {target: [] for target in MACHINES}
    for kernel in kernels():
        cells = []
        for target in MACHINES:
            plain, optimized = instructions(kernel, target)
            ratios[target].append(optimized / plain)
            cells.append(f"{plain:>10,}{optimized:>8,}{optimized / plain:>7.2f}")
        print(f"{kernel.stem:18}", *cells, flush=True)
    print(f"{'geometric mean':18}", *(f"{geometric_mean(ratios[t]):>25.2f}" for t in MACHINES))


if __name__ == "__main__":
    main()
