"""Other people's ILOC, and our own output, as the optimiser's input."""

import json

import ilocc


def test_rices_programs_print_the_same_in_fewer_instructions(data):
    recorded = json.loads((data / "rice506/expected.json").read_text())
    for name, expected in recorded.items():
        stdin = " ".join(map(str, expected["stdin"]))
        options = {"target": "comp506", "stdin": stdin}
        code = ilocc.compile(data / "rice506" / name, optimize=1, emit="select", **options)
        result = ilocc.sim(text=code, **options)
        assert list(map(int, result.output.split())) == expected["output"], name
        assert result.instructions < expected["instructions"], name


def test_code_with_address_registers_can_be_optimised_again():
    code = ilocc.compile("fir_array", target="dsp", emit="select")
    assert ilocc.run(text=code, optimize=1, unroll=2).output == ilocc.sim(text=code).output
