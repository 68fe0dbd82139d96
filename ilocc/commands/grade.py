"""Run students' allocators over a suite, and write their scores and feedback.

Each submission is a file or a folder. Run the same command again to resume, or to grade only what
has changed. This is no security sandbox: submissions run with your rights.
"""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from isa.errors import UsageError

EXAMPLE = "ilocc grade suite.yaml submissions/* -o grades"


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("suite", metavar="SUITE", help="a YAML file of programs, limits and rules for points")
    add("submissions", metavar="SUBMISSION", nargs="+", help="a student's file or folder")
    add("-o", dest="output", metavar="FOLDER", default="grades", help="for results (grades)")
    add("-j", "--jobs", type=int, metavar="N", help="how many run at once (one per processor)")


def execute(arguments: Namespace) -> int:
    if os.name != "posix":
        raise UsageError("grading needs process groups: use Linux, macOS or WSL")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise UsageError(f"--jobs must be at least 1, not {arguments.jobs}")
    from ilocc.grading.grader import grade_class
    from ilocc.grading.reports import number, printable, write_reports
    from ilocc.grading.submissions import find_submissions
    from ilocc.grading.suite import read_suite

    suite, results = read_suite(arguments.suite), Path(arguments.output).resolve()
    submissions = find_submissions(arguments.submissions, suite, results)
    with _progress_bar() as progress:
        grades = grade_class(suite, submissions, results, arguments.jobs or _processors(), progress)
    write_reports(results, suite, grades)
    width = max((len(grade.name) for grade in grades), default=0)
    for grade in grades:
        tally = Counter(mark.outcome.status for mark in grade.marks).most_common()
        statuses = ", ".join(f"{count} {status}" for status, count in tally)
        score = f"{number(grade.points):>7} of {number(grade.out_of)}"
        print(f"{printable(grade.name):{width}} {score}  {statuses}")
    print(f"Scores and feedback are in {printable(arguments.output)}")
    return 0


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    # No thread redraws it: workers are forked, and must not inherit a lock that is held.
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task("Grading", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
