"""The address methods on the example DSP kernels: Table I of Araujo et al. (2002), and the optimum.

python -m benchmarks.address [FILE...]    the tables, for the example kernels by default
python -m benchmarks.address --nests N    every method on N random loop nests
"""

import argparse
import random
import time
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean, median

import ilocc
from compiler.address import ADDRESS_METHODS, assign_addresses
from ilocc import frontend
from ilocc.job import Job
from ilocc.options import Options
from ilocc.shipped import kernels
from tests.support.addresses import assigned, dsp, in_ssa, random_nest, touched

REGISTERS = (1, 2, 4, 8)
SECONDS = 60  # for each run of `optimal`


@cache
def run(
    kernel: Path, method: str, registers: int = 8, modify: int = 4, *, profile: bool = False
) -> ilocc.Result:
    return ilocc.run(
        kernel,
        target="dsp",
        address=method,
        address_registers=registers,
        modify_registers=modify,
        profile=profile,
        time_limit=SECONDS if method == "optimal" else None,
    )


def table(title: str, heads: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (heads, ["---"] * len(heads), *rows):
        print("|", " | ".join(map(str, row)), "|")


def speed_up(kernel: Path, method: str, registers: int, modify: int = 4) -> float:
    """The share of the baseline's cycles that is saved."""
    ours, baseline = run(kernel, method, registers, modify), run(kernel, "priority", registers)
    if ours.output != baseline.output:
        raise SystemExit(f"{kernel.stem} prints something else with {method}")
    return 1 - ours.cycles / baseline.cycles


def table_one(files: list[Path]) -> None:
    rows, growths = [], []
    for kernel in files:
        base, ours = run(kernel, "priority"), run(kernel, "growth")
        growths.append(ours.code_size / base.code_size - 1)
        counts = base.cycles, base.code_size, ours.cycles, ours.code_size
        gains = [f"{speed_up(kernel, 'growth', k):.1%}" for k in reversed(REGISTERS)]
        rows.append([kernel.stem, *(f"{n:,}" for n in counts), f"{growths[-1]:+.1%}", *gains])
    means = [fmean(speed_up(f, "growth", k) for f in files) for k in reversed(REGISTERS)]
    rows.append(["mean", "", "", "", "", f"{fmean(growths):+.1%}", *(f"{m:.1%}" for m in means)])
    heads = ["kernel", "`priority` cycles", "size", "`growth` cycles", "size", "size change"]
    table(
        "Table I, with 8 address registers",
        [*heads, "speed-up", "with 4", "with 2", "with 1"],
        rows,
    )


def fewest(kernel: Path, registers: int) -> ilocc.Result:
    return run(kernel, "optimal", registers, profile=True)


def against_optimum(files: list[Path]) -> None:
    def cell(kernel: Path, registers: int) -> str:
        best = fewest(kernel, registers)
        mark = "" if best.optimal else " (not proved)"
        return f"{run(kernel, 'growth', registers).updates:,} / {best.updates:,}{mark}"

    rows = [[kernel.stem, *(cell(kernel, k) for k in REGISTERS)] for kernel in files]
    table("Updates, `growth` / `optimal`, by address registers", ["kernel", *REGISTERS], rows)


def by_method(files: list[Path]) -> None:
    def ratio(method: str, registers: int, profile: bool) -> str:
        ratios = [
            max(run(f, method, registers, profile=profile).updates, 1)
            / max(fewest(f, registers).updates, 1)
            for f in files
        ]
        return f"{fmean(ratios):.3f}"

    methods = [method for method in ADDRESS_METHODS if method != "optimal"]
    rows = [[f"`{method}`", *(ratio(method, k, False) for k in REGISTERS)] for method in methods]
    rows.append(["`growth --profile`", *(ratio("growth", k, True) for k in REGISTERS)])
    table("Mean of updates / `optimal`", ["method", *REGISTERS], rows)

    settings = [(f"`{method}`", method, 4) for method in methods if method != "priority"]
    rows = [
        [name, *(f"{fmean(speed_up(f, method, k, modify) for f in files):.1%}" for k in REGISTERS)]
        for name, method, modify in [*settings, ("`growth`, no modify register", "growth", 0)]
    ]
    table("Mean speed-up over `priority`", ["method", *REGISTERS], rows)


def seconds(kernel: Path, method: str) -> float:
    """The CPU time of the address pass alone: the least of three."""
    program = Job([frontend.read(kernel)], Options(target="dsp")).compile(until="optimize")
    times = []
    for copy in [program.copy() for _ in range(3)]:
        start = time.process_time()
        assign_addresses(copy, method)
        times.append(time.process_time() - start)
    return min(times)


def nests(count: int) -> int:
    """Say on how many nests some method changed the addresses that are touched."""
    wrong = 0
    for seed in range(count):
        rng = random.Random(seed)
        machine = dsp(rng.choice([1, 2, 3, 4, 8]), rng.choice([0, 1, 2, 4]))
        program = in_ssa(random_nest(rng, rng.choice([6, 10, 16])), machine)
        expected = touched(program)
        if bad := [
            m for m in ADDRESS_METHODS if touched(assigned(program, m, time_limit=2)) != expected
        ]:
            print(f"seed {seed}: {', '.join(bad)}")
            wrong += 1
    print(f"{count - wrong} of {count} nests touch the same addresses with every method")
    return wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--nests", type=int)
    arguments = parser.parse_args()
    if arguments.nests:
        return min(nests(arguments.nests), 1)
    files = arguments.files or [kernel for kernel in kernels() if kernel.parent.name == "dsp"]
    table_one(files)
    against_optimum(files)
    by_method(files)
    slower = [
        f"{f.stem} with {k}" for f in files for k in REGISTERS if speed_up(f, "growth", k) < 0
    ]
    print(f"\n`growth` is slower than `priority` on: {', '.join(slower) or 'none'}")
    share = fmean(run(f, "priority").updates / run(f, "priority").cycles for f in files)
    print(f"With 8 address registers, updates are {share:.1%} of the cycles of `priority`")
    ours, baseline = ([seconds(f, method) for f in files] for method in ("growth", "priority"))
    print(
        f"The pass takes {median(ours) * 1000:.0f} ms at the median and {max(ours) * 1000:.0f} ms "
        f"at most, {sum(ours) / sum(baseline):.1f} times as long as with `priority`"
    )
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
