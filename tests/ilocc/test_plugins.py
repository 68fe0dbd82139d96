import copy
import math
import sys

import pytest

import ilocc
from ilocc.cli import main
from ilocc.shipped import EXAMPLES
from tests.support.gcc import gcc_output

KERNEL = EXAMPLES / "kernels/dsp/latanal.c"


def run(**options):
    return ilocc.run(KERNEL, k=4, **options)


def lowest_colors(graph):
    """Colours a graph that simplifies, with no regard for copies."""
    left, stack = set(range(len(graph))) - set(graph.precolored), []
    while left:
        present = left | set(graph.precolored)
        stack.append(min(left, key=lambda node: len(graph.neighbors[node] & present)))
        left.remove(stack[-1])
    colors = dict(graph.precolored)
    for node in reversed(stack):
        colors[node] = min(set(range(graph.k)) - {colors.get(n) for n in graph.neighbors[node]})
    return [colors[node] for node in range(len(graph))]


@pytest.mark.parametrize(
    "options",
    [
        {"allocator": f"{EXAMPLES}/plugins/by_cost.py:allocate"},
        {"allocator": "briggs", "spill_metric": f"{EXAMPLES}/plugins/area.py:metric"},
        {"allocator": "briggs", "spill": lambda graph, live_range, registers: graph.k - 1},
        {
            "allocator": "briggs",
            "coalescer": "none",
            "split": lambda opcode, runs: opcode == "mult",
        },
        {"prespill": lambda values: min(values, key=lambda value: value.next_use)},
        {"unsplit": False, "coalescer": lowest_colors},
        {"target": "dsp", "address": lambda references, registers: [0] * len(references)},
    ],
    ids=lambda options: list(options)[-1],
)
def test_a_plugin_changes_the_code_and_not_its_output(options):
    result = run(**options)
    built_in = {key: value for key, value in options.items() if key != list(options)[-1]}
    assert result.output == gcc_output(KERNEL).output
    assert result.code != run(**built_in).code


@pytest.mark.parametrize(
    "options, message",
    [
        ({"allocator": lambda graph: None}, "returned None, not a dict"),
        ({"allocator": lambda graph: {"rsum": 0}}, "not a LiveRange"),
        ({"allocator": lambda graph: dict.fromkeys(graph, 4)}, "not from 0 to 3"),
        ({"allocator": lambda graph: dict.fromkeys(graph, 3)}, "gave r3 to .* which interfere"),
        ({"allocator": lambda graph: {}}, "too short to spill"),
        ({"allocator": "briggs", "spill_metric": lambda r, degree: "low"}, "'low', not a number"),
        ({"allocator": "briggs", "spill": lambda *_: 9}, "returned 9"),
        ({"prespill": lambda values: 0}, "not one of the values"),
        (
            {"unsplit": False, "coalescer": lambda graph: [0] * len(graph)},
            "coalescer's answer is wrong",
        ),
    ],
)
def test_a_wrong_answer_is_explained(options, message):
    with pytest.raises(ilocc.IloccError, match=message):
        run(**options)


@pytest.mark.parametrize(
    "source, shown",
    [
        ("def half(n):\n    return n // 0\ndef allocate(graph):\n    half(1)\n", "line 2, in half"),
        ("def allocate(graph):\n    graph.free_registers(None, {})\n", "line 2, in allocate"),
        ("import sys\ndef allocate(graph):\n    sys.exit(0)\n", "SystemExit"),
        ("def allocate(graph)\n", "SyntaxError"),
        ("import no_such_module\n", "line 1, in <module>"),
    ],
)
def test_a_student_sees_only_their_own_frames(tmp_path, capsys, source, shown):
    (tmp_path / "mine.py").write_text(source)
    assert main(["run", "sum_of_squares", "--allocator", f"{tmp_path}/mine.py:allocate"]) == 1
    message = capsys.readouterr().err
    assert shown in message
    assert message.count('File "') == message.count(f'File "{tmp_path}')


def test_what_a_plugin_prints_stays_out_of_the_code(capsys):
    def chatty(live_range, degree):
        print("thinking")
        return live_range.cost

    ilocc.compile(KERNEL, k=3, allocator="briggs", spill_metric=chatty)
    printed = capsys.readouterr()
    assert not printed.out and "thinking" in printed.err


def test_an_installed_package_registers_through_an_entry_point(tmp_path, monkeypatch, capsys):
    (tmp_path / "course_tools.py").write_text((EXAMPLES / "plugins/by_cost.py").read_text())
    info = tmp_path / "course_tools-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: course-tools\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[ilocc.allocator]\nours = course_tools:allocate\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert run(allocator="ours") == run(allocator=f"{EXAMPLES}/plugins/by_cost.py:allocate")
    main(["list"])
    assert "course_tools:allocate" in capsys.readouterr().out
    del sys.modules["course_tools"]


def in_order(graph, ranges):
    registers = {}
    for live_range in ranges:
        if free := graph.free_registers(live_range, registers):
            registers[live_range] = free[0]
    return registers


def test_an_allocator_that_goes_through_a_set_gives_the_same_code_each_time():
    graphs = []  # kept alive, so that no run gets the addresses of the one before

    def allocate(graph):
        graphs.append(graph)
        return in_order(graph, sorted(set(graph), key=lambda each: each.cost < math.inf))

    assert len({ilocc.compile(KERNEL, k=4, allocator=allocate) for _ in range(3)}) == 1


def test_ranges_can_be_sorted_in_tuples_and_deeply_copied():
    def by_cost(graph):
        return in_order(graph, [each for _, each in sorted((-each.cost, each) for each in graph)])

    def on_a_copy(graph):
        twin = copy.deepcopy(graph)
        for live_range in graph:
            live_range.neighbors.clear()
        return by_cost(twin)

    assert run(allocator=by_cost).output == gcc_output(KERNEL).output
    assert run(allocator=on_a_copy).code == run(allocator=by_cost).code


def test_an_infinite_metric_does_not_tie_with_a_range_too_short_to_spill():
    text = """
           br -> B
        A: read => rt
           write rt
           write ra
           write rb
           write rc
           halt
        B: read => ra
           read => rb
           read => rc
           br -> A
    """
    options = {"allocator": "chaitin", "spill_metric": lambda live_range, degree: math.inf}
    assert ilocc.run(text=text, k=3, stdin="1 2 3 4", **options).output == "4\n1\n2\n3\n"


def test_no_unsplit_gives_a_coalescer_in_the_engine_the_whole_graph():
    def coalescer(graph):
        raise LookupError("it was called")

    text = "read => ra\ni2i ra => rb\nwrite rb"
    with pytest.raises(ilocc.IloccError, match="it was called"):
        ilocc.compile(text=text, allocator="briggs", coalescer=coalescer, unsplit=False)
