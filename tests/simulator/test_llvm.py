"""Our LLVM IR computes what the simulator does, and the race against LLVM is counted evenly."""

import json
import random

import pytest

pytest.importorskip("unicorn")

from benchmarks.llvm.__main__ import main
from benchmarks.llvm.emulator import Emulator
from benchmarks.llvm.race import race
from benchmarks.llvm.riscv import Convention, Role, compile_for_riscv
from compiler.ssa.construct import to_ssa
from ilocc.options import Options
from isa.errors import IloccError
from isa.machine_file import load_machine
from isa.printer import format_program
from simulator import llvm_ir, simulate
from tests.support.engines import parsed
from tests.support.programs import random_iloc


def convention(k):
    return Convention.like(load_machine("risc").with_registers(k))


def emulated(program, k):
    return Emulator(program, compile_for_riscv(program, convention(k)), convention(k)).run()


@pytest.mark.parametrize("seed", range(6))
def test_llvms_code_prints_what_the_simulator_prints(seed):
    machine = load_machine(["risc", "dsp", "comp506"][seed % 3])
    program = parsed(random_iloc(random.Random(seed), machine), machine)
    for function in program.functions.values() if seed % 2 else ():
        to_ssa(function)
    assert emulated(program, k=3 + seed)[:2] == simulate(program)[:2]


def test_registers_keep_their_names_and_locals_stay_in_memory():
    text = llvm_ir(
        parsed("""
        .function main(rn)
            .local cell, 4
            addI rn, 1 => rsum
            storeAI rsum => rarp, @cell
            ret rsum
        """)
    )
    assert "%rsum = add i32 %rn, 1\n  store i32 %rsum, ptr %cell" in text


def test_allocated_code_is_refused():
    with pytest.raises(IloccError, match="unallocated"):
        llvm_ir(parsed("// allocated for risc, k=4\n nop"))


def holding(count):
    """A function that has `count` values live at once, and is called 10 times."""
    loads = [f"volatile loadAI rarp, @cells+{4 * n} => r{n}" for n in range(count)]
    stores = [f"volatile storeAI r{n} => rarp, @cells+{4 * n}" for n in range(count)]
    lines = [".function hold()", ".local cells, 128", *loads, *stores, "ret", ".function main()"]
    return parsed("\n".join([*lines, *["call @hold"] * 10, "ret"]))


@pytest.mark.parametrize("k", [3, 4, 6, 8, 16])
def test_llvm_has_exactly_k_registers_and_our_share_of_callee_saved_ones(k):
    def counted(run, role):
        return {r: n for (f, kind, r), n in run.spills.items() if (f, kind) == ("hold", role)}

    fitting, crowded = emulated(holding(k), k), emulated(holding(k + 1), k)
    assert counted(fitting, Role.SPILL) == counted(fitting, Role.RELOAD) == {}
    assert sum(counted(crowded, Role.SPILL).values()) >= 10
    saved = dict.fromkeys(["ra", *(f"s{n}" for n in range(k // 2))], 10)
    assert counted(fitting, Role.SAVE) == counted(fitting, Role.RESTORE) == saved


def test_both_sides_pay_the_same_for_callee_saved_registers(tmp_path):
    (path := tmp_path / "hold.i").write_text(format_program(holding(8)))
    result = race(str(path), Options(k=8), restrained=True)
    saves_and_restores = 10 * 4 * 2
    assert result.functions == {"hold": (saves_and_restores,) * 2, "main": (0, 0)}


def test_json_has_the_ratio_and_what_was_skipped(tmp_path, capsys):
    (good := tmp_path / "good.c").write_text("""
        int printf(const char *, ...);
        struct pair { long long wide; double real; };
        static float sqrt(float x) { return x / 2; }
        static struct pair step(struct pair p, int a, int b, int c) {
            return (struct pair){p.wide * a / b + c, sqrt(p.real)};
        }
        int main(void) {
            struct pair (*volatile next)(struct pair, int, int, int) = step, p = {1LL << 40, 9};
            for (int i = 1; i < 5; i++) p = next(p, 7, i, -i);
            return printf("%lld %g\\n", p.wide, p.real);
        }
    """)
    (bad := tmp_path / "bad.c").write_text("int main(void) { return missing; }")
    assert main(["--json", "-k", "4", str(good), str(bad)]) == 0
    report = json.loads(capsys.readouterr().out)
    (row,), (skipped,) = report["results"], report["skipped"]
    assert report["spill_ratio"] == pytest.approx((row["ours"] + 1) / (row["llvm"] + 1))
    assert row["llvm"] > 0
    assert skipped["file"] == str(bad)
    assert "missing" in skipped["reason"]
