"""A class of thirty, graded in one go, and again with the grader killed halfway."""

import csv
import json
import os
import signal
import subprocess
import sys
import time

import psutil

from tests.support.course import CYCLES, RIGHT, padded, printing, script

WRONG_SUM = RIGHT.replace("add r1, r2", "add r1, r1")
# The sum as 2x + (y - x): right on every input, but no allocation of this program.
REWRITTEN = RIGHT.replace("add", "sub r2, r1 => r2\nadd r1, r1 => r1\nadd")


def points(extra_cycles):
    """6 for being right, and 4 more that fall to 0 at twice the baseline; for each of two K."""
    return 2 * round(6 + 4 * max(1 - extra_cycles / CYCLES, 0), 2)


def the_class(pids):
    """Each student's script, score and statuses."""
    note = f"echo $! >> '{pids}'\n"
    hog = f"'{sys.executable}' -c 'import time; kept = b\"x\" * (300 << 20); time.sleep(9)'"
    detach = f"'{sys.executable}' -S -c 'import os, time; os.setsid(); time.sleep(60)'"
    return {
        **{f"slower{n:02}": (padded(n), points(n), "proved") for n in range(13)},
        "=SUM(A1:A9)": (padded(0), 20, "proved"),
        "Zoë O'Neil; true": (padded(0), 20, "proved"),
        "chatty": ("echo thinking >&2\n" + padded(0), 20, "proved"),
        "leaves-child": (f"sleep 60 &\n{note}{padded(0)}", 20, "proved"),
        "leaves-daemon": (f"{detach} &\n{note}sleep 0.3\n{padded(0)}", 20, "proved"),
        "rewrites": (printing(REWRITTEN), 2 * round((6 + 4 * 9 / 11) / 2, 2), "unproved"),
        "wrong": (printing(WRONG_SUM), 0, "refuted"),
        "greedy": (printing(RIGHT.replace("r2", "r3")), 10, "refuted proved"),
        "false-header": (
            printing("// allocated for comp412, k=64\n" + RIGHT.replace("r2", "r9")),
            0,
            "refuted",
        ),
        "silent": ("", 0, "unreadable"),
        "garbage": ("printf 'loadI \\033[2J =>\\n'", 0, "unreadable"),
        "crashes": ("echo 'index out of range' >&2; exit 3", 0, "failed"),
        "segfaults": ("kill -SEGV $$", 0, "failed"),
        "hangs": (f"sleep 60 &\n{note}wait", 0, "time-limit"),
        "floods": ("yes nop", 0, "output-limit"),
        "floods-errors": ("yes oops >&2", 0, "output-limit"),
        "hog": (hog, 0, "memory-limit"),
    }


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_thirty_submissions_get_their_scores_even_if_the_grader_is_killed(course, grade):
    pids, runs = course / "pids", course / "runs"
    students = the_class(pids)
    assert len(students) == 30
    for name, (body, _, _) in students.items():
        script(course / "class" / name, f"echo >> '{runs}'\n{body}")

    graded = grade()
    for name, (_, score, statuses) in students.items():
        found = " ".join(dict.fromkeys(case["status"] for case in graded[name]["cases"]))
        assert (graded[name]["score"], found) == (round(score, 2), statuses), name
    assert not any(map(is_running, map(int, pids.read_text().split())))
    check_reports(course / "grades")

    first = (course / "grades").rename(course / "first")
    journal = course / "grades/journal.jsonl"
    command = [sys.executable, "-m", "ilocc", "grade", "suite.yaml", "-j", "4"]
    grader = subprocess.Popen([*command, *(course / "class").iterdir()], start_new_session=True)
    wait_for(lambda: journal.exists() and journal.read_text().count("\n") > 30)
    os.killpg(grader.pid, signal.SIGKILL)
    grader.wait()
    wait_for(lambda: not any(map(is_running, map(int, pids.read_text().split()))))
    saved = journal.read_text().count("\n") - 3  # less the format and the baseline
    assert saved < 60

    runs.write_text("")
    assert grade() == graded
    assert runs.read_text().count("\n") == 60 - saved
    assert (course / "grades/grades.csv").read_bytes() == (first / "grades.csv").read_bytes()


def check_reports(folder):
    with open(folder / "grades.csv", encoding="utf-8-sig", newline="") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert float(rows["'=SUM(A1:A9)"]["score"]) == 20
    assert float(rows["greedy"]["sum.i, k=4"]) == float(rows["greedy"]["score"]) == 10
    gradescope = json.loads((folder / "students/greedy/results.json").read_text())
    assert gradescope["score"] == 10
    assert [(t["score"], t["max_score"]) for t in gradescope["tests"]] == [(0, 10), (10, 10)]

    def feedback(name):
        return (folder / "students" / name / "feedback.txt").read_text()

    assert "cycles 14 (baseline 11)" in feedback("slower03")
    assert "index out of range" in feedback("crashes")
    assert "r3" in feedback("greedy")
    assert "\033" not in feedback("garbage")
