"""The size of each kernel's explain page, and the time to write and open it.

    python -m benchmarks.explain [OPTION...]     options of `ilocc explain`, such as -k 4

Writing is measured with the solver's limit at 0, so the whole limit may be added to it.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ilocc.shipped import kernels
from tests.support.browser import chromium, why_no_browser

if TYPE_CHECKING:
    from playwright.sync_api import Browser

# Until the next frame is drawn, from the start of loading or from a click on a tab.
_OPENING = "new Promise(done => requestAnimationFrame(() => done(performance.now())))"
_SWITCHING = """tab => {
    const start = performance.now();
    tab.click();
    return new Promise(done => requestAnimationFrame(() => done(performance.now() - start)));
}"""


class Measures(NamedTuple):
    megabytes: float
    write_cpu_s: float
    write_s: float
    open_s: float
    slowest_tab_s: float


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(kernel: Path, options: list[str], page: Path, browser: "Browser") -> Measures:
    command = [sys.executable, "-m", "ilocc", "explain", str(kernel), "-o", str(page)]
    cpu, wall = _cpu_seconds(), time.perf_counter()
    subprocess.run([*command, "--time-limit", "0", *options], check=True, capture_output=True)
    cpu, wall = _cpu_seconds() - cpu, time.perf_counter() - wall
    errors: list[Exception] = []
    with browser.new_page(offline=True) as tab:
        tab.on("pageerror", lambda error: errors.append(error))
        tab.goto(page.as_uri())
        opening = tab.evaluate(_OPENING)
        switching = max(each.evaluate(_SWITCHING) for each in tab.locator("[role=tab]").all())
    if errors:
        raise AssertionError(f"{kernel.stem}: {errors[0]}")
    return Measures(page.stat().st_size / 1e6, cpu, wall, opening / 1e3, switching / 1e3)


def _line(name: str, measures: Measures) -> str:
    return f"{name:18}" + "".join(f"{value:15.2f}" for value in measures)


def main() -> None:
    if reason := why_no_browser():
        sys.exit(reason)
    print(f"{'kernel':18}" + "".join(f"{name:>15}" for name in Measures._fields))
    rows = []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for kernel in kernels():
            rows.append(measure(kernel, sys.argv[1:], Path(folder, "page.html"), browser))
            print(_line(kernel.stem, rows[-1]), flush=True)
    print(_line("the most", Measures(*map(max, zip(*rows, strict=True)))))


if __name__ == "__main__":
    main()
