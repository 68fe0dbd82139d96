"""The public files of three courses give what those courses' own simulators gave."""

import json

import pytest

from isa.files import read_source
from isa.ir import Preset
from isa.machine_file import load_machine
from isa.parser import parse_iloc
from simulator import simulate

MACHINES = {"rice412": "comp412", "rice506": "comp506", "rutgers": "cs415"}


def presets(options):
    groups = [group.split() for group in " ".join(options).split("-i") if group.strip()]
    return [Preset.of_words(int(address), map(int, words)) for address, *words in groups]


@pytest.mark.parametrize("course", MACHINES)
def test_outputs_and_cycles(data, course):
    for name, expected in json.loads((data / course / "expected.json").read_text()).items():
        program = parse_iloc(read_source(data / course / name), load_machine(MACHINES[course]))
        stdin = " ".join(map(str, expected.get("stdin", [])))
        run = simulate(program, inputs=presets(expected.get("input", [])), stdin=stdin)
        assert list(map(int, run.output.split())) == expected["output"], name
        if "cycles" in expected:
            assert run.counts[:2] == (expected["cycles"], expected["instructions"]), name
