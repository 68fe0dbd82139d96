import ilocc


def test_many_constants_through_many_blocks_cost_no_spill():
    numbers = range(100)
    text = "".join(f"loadI {n} => rk{n}\n" for n in numbers) + "read => rflag\n"
    for n in numbers:
        text += f"cbr rflag -> T{n}, J{n}\nT{n}: write rk{n}\ni2i rk{n} => rlast\nJ{n}:\n"
    result = ilocc.run(text=f"loadI 0 => rlast\n{text}write rlast", stdin="1", k=4)
    assert result.output.split() == [*map(str, numbers), "99"]
    assert result.spills == 0
