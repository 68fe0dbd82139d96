"""The JIT's speed, with timing and counters on: beside the interpreter, and beside `gcc -O0`.

python -m benchmarks.simulator
"""

import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from ilocc.job import Job
from ilocc.options import Options
from isa.errors import Source
from simulator import Run, simulate

LONG_RUN, SHORT_RUN, RUN_BESIDE_GCC = 10**8, 10**6, 10**9  # instructions
_SAMPLE_ROUNDS = 3

# Each repeats its work ROUNDS times.
LOOPS = {
    "filter": """
        static int samples[320], taps[64], filtered[256];
        static unsigned work(unsigned seed) {
            for (int i = 0; i < 64; i++) taps[i] = samples[5 * i] = (seed >> i % 24) & 255;
            for (int n = 0; n < 256; n++) {
                int sum = 0;
                for (int k = 0; k < 64; k++) sum += samples[n + k] * taps[k];
                filtered[n] = sum;
            }
            return seed * 31 + filtered[seed & 255] + 1;
        }""",
    "sort": """
        static unsigned keys[200];
        static unsigned work(unsigned seed) {
            for (int i = 0; i < 200; i++) keys[i] = seed = seed * 1664525 + 1013904223;
            for (int i = 1; i < 200; i++)
                for (int j = i; j > 0 && keys[j - 1] > keys[j]; j--) {
                    unsigned larger = keys[j - 1];
                    keys[j - 1] = keys[j];
                    keys[j] = larger;
                }
            return seed ^ keys[100];
        }""",
    "floats": """
        static float grid[1024];
        static unsigned work(unsigned seed) {
            grid[1 + seed % 1000] = 100;
            for (int i = 1; i < 1023; i++)
                grid[i] = 0.25f * (grid[i - 1] + grid[i + 1]) + 0.49f * grid[i] + 0.01f;
            return seed * 31 + (int)grid[512] + 1;
        }""",
    "calls": """
        static unsigned fib(unsigned n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
        static unsigned work(unsigned seed) { return seed * 31 + fib(15 + (seed >> 31)); }""",
}
_MAIN = """
    #include <stdio.h>
    int main(void) {
        unsigned seed = 1;
        for (int round = 0; round < ROUNDS; round++) seed = work(seed);
        printf("%u\\n", seed);
        return 0;
    }
"""


class Timed(NamedTuple):
    run: Run
    seconds: float  # of CPU time


def _source(loop: str, instructions: int) -> str:
    """The loop, with enough rounds to run about so many instructions."""

    def with_rounds(rounds: int) -> str:
        return f"#define ROUNDS {rounds}\n{LOOPS[loop]}{_MAIN}"

    sample = _simulated(with_rounds(_SAMPLE_ROUNDS), "interpreter").run.counts.instructions
    return with_rounds(-(-_SAMPLE_ROUNDS * instructions // sample))


def _simulated(source: str, engine: str) -> Timed:
    program = Job([Source("loop.c", source)], Options()).compile()
    start = time.process_time()
    run = simulate(program, engine=engine)
    return Timed(run, time.process_time() - start)


def time_engines(loop: str = "filter") -> tuple[Timed, Timed]:
    """The JIT on a long run, LLVM's time included, and the interpreter on a short one."""
    jit = _simulated(_source(loop, LONG_RUN), "jit")
    return jit, _simulated(_source(loop, SHORT_RUN), "interpreter")


def time_hot_loop(loop: str = "filter", repeats: int = 3) -> tuple[float, float]:
    """The least CPU seconds of simulating the loop, and of running gcc's `-O0` build of it."""
    source = _source(loop, RUN_BESIDE_GCC)
    ours, peer = [], []
    with tempfile.TemporaryDirectory() as folder:
        executable = Path(folder, "loop")
        build = ["gcc", "-O0", "-ffp-contract=off", "-x", "c", "-", "-o", str(executable)]
        subprocess.run(build, input=source, text=True, check=True)
        for _ in range(repeats):
            start = resource.getrusage(resource.RUSAGE_CHILDREN)
            output = subprocess.run([executable], capture_output=True, text=True, check=True).stdout
            end = resource.getrusage(resource.RUSAGE_CHILDREN)
            peer.append(end.ru_utime + end.ru_stime - start.ru_utime - start.ru_stime)
            run, seconds = _simulated(source, "auto")
            ours.append(seconds)
            if run.output != output:
                raise AssertionError(f"{loop} prints {run.output!r}, but {output!r} with gcc")
    return min(ours), min(peer)


def main() -> None:
    print(f"{'loop':8}{'instructions':>14}{'JIT ns':>9}{'interpreter ns':>16}{'speed-up':>10}")
    for loop in LOOPS:
        timings = time_engines(loop)
        jit, interpreter = (1e9 * seconds / run.counts.instructions for run, seconds in timings)
        length = timings[0].run.counts.instructions
        print(f"{loop:8}{length:>14,}{jit:>9.2f}{interpreter:>16.0f}{interpreter / jit:>9.0f}x")
    print("Times are per instruction. The first row includes loading LLVM.\n")
    if shutil.which("gcc") is None:
        print("gcc is not installed, so there is no comparison with it.")
        return
    print(f"{'loop':8}{'simulator s':>14}{'gcc -O0 s':>11}{'ratio':>8}")
    for loop in LOOPS:
        ours, peer = time_hot_loop(loop)
        print(f"{loop:8}{ours:>14.2f}{peer:>11.2f}{ours / peer:>8.2f}", flush=True)


if __name__ == "__main__":
    main()
