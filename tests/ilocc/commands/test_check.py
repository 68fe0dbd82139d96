import io
import json

import pytest

from ilocc.cli import main
from isa.errors import Source
from isa.printer import format_program
from tests.support.allocations import allocated

BLOCK = "loadI 8 => r10; load r10 => r11; add r11, r11 => r12; store r12 => r10; output 8"
SPILLED = (
    "loadI 8 => r0; load r0 => r1; loadI 32768 => r2; store r1 => r2; load r2 => r2;"
    "add r1, r2 => r1; store r1 => r0; output 8"
)


@pytest.fixture
def check(tmp_path, capsys):
    def run(before, after, *options):
        (old := tmp_path / "before.i").write_text(before.replace(";", "\n"))
        (new := tmp_path / "after.i").write_text(after.replace(";", "\n"))
        status = main(["check", str(old), str(new), *options])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("target", [[], ["--target", "comp412"]])
def test_a_course_allocation_is_proved_with_or_without_its_machine(check, target):
    status, out = check(BLOCK, SPILLED, "-k", "3", "--json", *target)
    result = json.loads(out)
    assert (status, result["verdict"], result["flaw"]) == (0, "proved", None)
    assert (result["counts"]["spill_loads"], result["counts"]["spill_stores"]) == (1, 1)


def test_a_refutation_shows_the_line_and_the_input(check):
    status, out = check(BLOCK, SPILLED.replace("r1, r2", "r1, r0"), "-k", "3", "-i", "8", "5")
    assert (status, out.split()[0]) == (1, "refuted")
    assert "after.i:6:1: r0 should hold the original's r11 here" in out
    assert "With -i 8 5, line 1 of the output should be '10', but is '13'." in out


def test_equal_but_unproved_fails_too(check):
    after = "loadI 8 => r0; load r0 => r1; multI r1, 2 => r1; store r1 => r0; output 8"
    status, out = check(BLOCK, after, "-k", "3")
    assert status == 1
    assert out.startswith("not provable but equal on the inputs tried")


def test_a_header_gives_the_machine_and_k_unless_the_options_do(check):
    after = "// allocated for comp412, k=4;" + SPILLED.replace("r2", "r3")
    assert check(BLOCK, after)[1].startswith("proved (comp412, k=4)")
    assert "there is no r3" in check(BLOCK, after, "-k", "3")[1]


def test_read_takes_its_numbers_from_standard_input(check, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"7\n")))
    _, out = check("read => r9; write r9", "read => r0; write r1", "-k", "3")
    assert "should be '7', but is '0'" in out


def test_mistakes_in_the_call_get_a_short_message(check):
    assert check(BLOCK, SPILLED) == (
        2,
        "ilocc: give the number of registers that AFTER may use, as in -k 5\n",
    )
    status, out = check(BLOCK, "lod r0 => r1", "-k", "3")
    assert status == 1
    assert "after.i:1:1: unknown opcode" in out


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("rice412/report3.i", "comp412"),
        ("rice506/bsort.i", "comp506"),
        ("rutgers/demo9.i", "cs415"),
    ],
)
def test_course_programs_are_proved_on_their_machine_and_on_the_default(
    check, data, monkeypatch, name, target
):
    monkeypatch.setattr("sys.stdin", None)
    before = (data / name).read_text()
    after = format_program(allocated(Source(name, before), target=target, k=3)[2]).partition("\n")[
        2
    ]
    assert check(before, after, "-k", "3", "--target", target)[0] == 0
    assert check(before, after, "-k", "3")[0] == 0
