import json

import pytest

from ilocc.cli import main
from tests.support.course import PROGRAM, SUITE, padded, script


@pytest.fixture
def course(tmp_path, monkeypatch):
    """A folder with the suite, its program and its baseline."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "suite.yaml").write_text(SUITE)
    (tmp_path / "sum.i").write_text(PROGRAM)
    script(tmp_path / "staff", padded(0))
    return tmp_path


@pytest.fixture
def grade(course):
    """Grades the folder `class`, and gives each student's entry in the JSON by name."""

    def run():
        submissions = sorted(map(str, (course / "class").iterdir()))
        assert main(["grade", "suite.yaml", *submissions, "-j", "6"]) == 0
        students = json.loads((course / "grades/grades.json").read_text())["students"]
        return {student["name"]: student for student in students}

    return run
