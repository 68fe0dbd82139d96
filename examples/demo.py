"""Compiles every example kernel for both machines, and prints what each run cost."""

from pathlib import Path

import ilocc

K = 6
COLUMNS = {"risc": ("cycles", "spills"), "dsp": ("cycles", "spills", "updates")}


def main() -> None:
    print(f"Dynamic counts with {K} registers in each data class; every allocation is checked.\n")
    titles = [f"{target} {count}" for target, counts in COLUMNS.items() for count in counts]
    print(f"{'kernel':18}", *(f"{title:>12}" for title in titles))
    for kernel in sorted(Path(__file__).parent.glob("kernels/*/*.c")):
        numbers = []
        for target, counts in COLUMNS.items():
            result = ilocc.run(kernel, target=target, k=K)
            numbers += [getattr(result, count) for count in counts]
        print(f"{kernel.stem:18}", *(f"{number:12,}" for number in numbers), flush=True)


if __name__ == "__main__":
    main()
