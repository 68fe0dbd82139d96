import pytest

import ilocc
from ilocc.shipped import EXAMPLES
from isa.errors import IloccError

COPY = """
int from[40], to[40];
int main(void) { for (int i = 0; i < 20; i++) to[i + 1] = from[2 * i] + from[2 * i + 1]; }
"""


def test_a_plug_in_sees_each_reference():
    seen = []

    def method(references, registers):
        seen.extend(references)
        return [0, 0, registers - 1]

    assert ilocc.run(text=COPY, target="dsp", address=method).updates == 2
    assert [(each.text, each.array, each.stream, each.offset, each.step) for each in seen[:3]] == [
        ("from[2*i]", "from", 0, 0, 8),
        ("from[2*i+1]", "from", 0, 4, 8),
        ("to[i+1]", "to", 1, 4, 4),
    ]


def test_the_example_gives_each_array_a_register():
    method = f"{EXAMPLES / 'plugins' / 'by_array.py'}:assign"
    assert ilocc.run(text=COPY, target="dsp", address=method, address_registers=2).updates == 2


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "a list of 3 register numbers"),
        ([0], "a list of 3 register numbers"),
        ([0, 8, 0], r"gave from\[2\*i\+1\] the register 8, but the numbers run from 0 to 7"),
        ([0, 0, "a1"], "the register 'a1'"),
    ],
)
def test_a_wrong_answer_is_explained(answer, message):
    with pytest.raises(IloccError, match=message):
        ilocc.run(text=COPY, target="dsp", address=lambda references, registers: answer)
