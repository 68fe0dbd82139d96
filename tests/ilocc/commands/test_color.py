import json

from ilocc.cli import main

TRIANGLE = "p edge 4 3\ne 1 2\ne 2 3\ne 1 3\n"


def test_each_dimacs_graph_is_coloured_with_its_chromatic_number(data, capsys):
    paths = sorted((data / "dimacs").glob("*.col"))
    assert len(paths) == 11
    for path in paths:
        lines = [line.split() for line in path.read_text().splitlines() if line]
        _, _, nodes, _, chromatic = next(line for line in lines if line[0] == "p")
        assert main(["color", str(path), "-k", chromatic, "--json"]) == 0
        colors = json.loads(capsys.readouterr().out)["colors"]
        assert (len(colors), set(colors)) == (int(nodes), set(range(int(chromatic))))
        edges = [line[1:] for line in lines if line[0] == "e"]
        assert all(colors[int(a) - 1] != colors[int(b) - 1] for a, b in edges)


def test_too_few_colours_spill_a_node_and_say_why(tmp_path, capsys):
    (path := tmp_path / "g.col").write_text(TRIANGLE)
    assert main(["color", str(path), "-k", "2", "--json", "--trace"]) == 0
    out, err = capsys.readouterr()
    assert set(json.loads(out)["colors"][:3]) == {0, 1, None}
    assert "its neighbours have every colour" in err
    main(["color", str(path), "-k", "2"])
    assert "1 spilled; 3 nodes all interfere" in capsys.readouterr().out


def test_no_colours_is_bad_usage(capsys):
    assert main(["color", "g.col", "-k", "0"]) == 2
    assert "-k must be at least 1" in capsys.readouterr().err
