"""Each way in which a right allocation may differ from its original."""

import pytest

from compiler.check import prove
from tests.support.proofs import assert_proved, both

TWO = "read => ra; read => rb; write ra; write rb"
COUNTDOWN = "read => rn; loadI 0 => rs; L: add rs, rn => rs; subI rn, 1 => rn;"
COUNTDOWN += "cmp_GTI rn, 0 => rc; cbr rc -> L, E; E: write rs"
DIAMOND = "read => ra; read => rb; cbr ra -> T, F; T: br -> J; F: br -> J;"
DIAMOND += "J: phi [T, ra], [F, rb] => rx; write rx"

STRAIGHT = {
    "renamed": (TWO, "read => r2; read => r0; write r2; write r0"),
    "copies dropped and added": (
        "read => ra; i2i ra => rb; write rb",
        "read => r0; i2i r0 => r1; i2i r1 => r2; write r2",
    ),
    "nops": ("nop; read => ra; write ra", "read => r0; nop; write r0; nop"),
    "dead code dropped": (
        "read => ra; mult ra, ra => rb; load ra => rc; div ra, ra => rd; write ra",
        "read => r0; write r0",
    ),
    "dead code kept": (
        "read => ra; load ra => rc; div ra, ra => rd; write ra",
        "read => r0; load r0 => r1; div r0, r0 => r1; write r0",
    ),
    "swap by xor": (
        TWO,
        "read => r0; read => r1; xor r0, r1 => r0; xor r0, r1 => r1; xor r1, r0 => r0;"
        "write r1; write r0",
    ),
    "swap by add and sub": (
        TWO,
        "read => r0; read => r1; add r0, r1 => r0; sub r0, r1 => r1; sub r0, r1 => r0;"
        "write r1; write r0",
    ),
    "swap of a difference with its own operand": (
        "read => ra; read => rb; sub ra, rb => rd; write rd; write rb",
        "read => r0; read => r1; sub r0, r1 => r0;"
        "add r0, r1 => r0; sub r0, r1 => r1; sub r0, r1 => r0; write r1; write r0",
    ),
    "swap with a constant": (
        "read => ra; loadI 7 => rb; write ra; write rb",
        "read => r0; loadI 7 => r1; xor r0, r1 => r0; xor r0, r1 => r1; xor r0, r1 => r0;"
        "write r1; write r0",
    ),
    "copies in disguise": (
        "read => ra; write ra",
        "read => r0; sub r1, r1 => r1; add r1, r0 => r1; addI r1, 0 => r2; loadI 0 => r0;"
        "lshift r2, r0 => r1; multI r1, 1 => r0; or r0, r0 => r2; write r2",
    ),
    "operands commuted": (
        "read => ra; read => rb; mult ra, rb => rc; write rc",
        "read => r0; read => r1; mult r1, r0 => r0; write r0",
    ),
    "one slot used twice": (
        "read => ra; write ra; read => rb; write rb",
        "read => r0; storeAI r0 => rarp, -4; loadAI rarp, -4 => r1; write r1;"
        "read => r0; storeAI r0 => rarp, -4; loadAI rarp, -4 => r2; write r2",
    ),
    "slot from a constant base": (
        TWO,
        "loadI 32768 => r2; read => r0; storeAI r0 => r2, 8; read => r0; loadAI r2, 8 => r1;"
        "write r1; write r0",
    ),
    "slot by name": (
        TWO,
        "read => r0; storeAI r0 => rarp, @t; read => r0; loadAI rarp, @t => r1; write r1; write r0",
    ),
    "slot below the data of a program that computes no address": (
        "loadI 1024 => rbase; read => ra; storeAI ra => rbase, 4; write ra",
        "loadI 1024 => r0; read => r1; storeAI r1 => r0, -4; storeAI r1 => r0, 4;"
        "loadAI r0, -4 => r2; write r2",
    ),
    "float in a slot": (
        "read => ra; i2d ra => fx; f2i fx => rb; write rb",
        "read => r0; i2d r0 => f0; dstoreAI f0 => rarp, -8; dloadAI rarp, -8 => f1;"
        "f2i f1 => r0; write r0",
    ),
    "constants moved and repeated": (
        "loadI 5 => ra; floadI 2.5 => fx; loadI 9 => rdead; write ra; f2i fx => rb;"
        "write rb; write ra",
        "loadI 5 => r0; write r0; floadI 2.5 => f1; f2i f1 => r0; write r0;loadI 5 => r1; write r1",
    ),
    "computation repeated": (
        "read => ra; multI ra, 3 => rb; write rb; write ra; write rb",
        "read => r0; multI r0, 3 => r1; write r1; i2i r0 => r1; write r1;"
        "multI r0, 3 => r1; write r1",
    ),
    "clean value reloaded past a store elsewhere": (
        "loadI 8 => rp; load rp => ra; read => rb; loadI 12 => rq; store rb => rq; write ra",
        "loadI 8 => r0; load r0 => r0; read => r0; loadI 12 => r1; store r0 => r1;"
        "loadI 8 => r0; load r0 => r0; write r0",
    ),
    "stored value reloaded through its pointer": (
        "read => rp; read => ra; store ra => rp; storeAI rp => rp, 4; write ra",
        "read => r0; read => r1; store r1 => r0; storeAI r0 => r0, 4; load r0 => r2; write r2",
    ),
    "register never written": ("write ra", "write r2"),
    "zero written for an unset variable": ("write ra", "loadI 0 => r1; write r1"),
    "slot never written": ("write ra", "loadI 5 => r0; loadAI rarp, -4 => r0; write r0"),
}

FLOW = {
    "labels renamed and blocks reordered": (
        COUNTDOWN,
        "read => r0; loadI 0 => r1; br -> B; A: write r1; halt;"
        "B: add r1, r0 => r1; subI r0, 1 => r0; cmp_GTI r0, 0 => r2; cbr r2 -> B, A",
    ),
    "swap on a split back edge": (
        COUNTDOWN,
        "read => r0; loadI 0 => r1; L: add r1, r0 => r2; subI r0, 1 => r1; cmp_GTI r1, 0 => r0;"
        "cbr r0 -> S, E; S: i2i r1 => r0; i2i r2 => r1; br -> L; E: write r2",
    ),
    "loop variable in a slot that starts as a constant": (
        COUNTDOWN,
        "loadI 0 => r0; storeAI r0 => rarp, -4; read => r0;"
        "L: loadAI rarp, -4 => r1; add r1, r0 => r1; storeAI r1 => rarp, -4; subI r0, 1 => r0;"
        "cmp_GTI r0, 0 => r1; cbr r1 -> L, E; E: loadAI rarp, -4 => r2; write r2",
    ),
    "phi as copies, with empty blocks removed": (
        DIAMOND,
        "read => r0; read => r1; cbr r0 -> J, F; F: i2i r1 => r0; J: write r0",
    ),
    "phi in a slot": (
        DIAMOND,
        "read => r0; storeAI r0 => rarp, -4; read => r1; cbr r0 -> J, F;"
        "F: storeAI r1 => rarp, -4; J: loadAI rarp, -4 => r2; write r2",
    ),
    "dead phi": (
        DIAMOND.replace("write rx", "write rb"),
        "read => r0; read => r1; cbr r0 -> J, J; J: write r1",
    ),
    "idle branch removed": ("read => ra; cbr ra -> J, J; J: write ra", "read => r0; write r0"),
    "two joins merged": (
        "read => ra; read => rb; cbr ra -> A, K; A: cbr rb -> B, J; B: loadI 1 => ra; J: nop;"
        "K: write ra",
        "read => r0; read => r1; cbr r0 -> A, K; A: cbr r1 -> B, K; B: loadI 1 => r0; K: write r0",
    ),
    "computation repeated after a join": (
        "read => ra; cbr ra -> T, J; T: read => ra; J: multI ra, 3 => rb; write rb;"
        "cbr rb -> U, V; U: write rb; V: write ra",
        "read => r0; cbr r0 -> T, J; T: read => r0; J: multI r0, 3 => r1; write r1;"
        "cbr r1 -> U, V; U: multI r0, 3 => r2; write r2; V: write r0",
    ),
    "clean value reloaded after a loop": (
        "read => rp; load rp => rv;" + COUNTDOWN + "; write rv",
        "read => r0; storeAI r0 => rarp, -4; load r0 => r0; read => r0; loadI 0 => r1;"
        "L: add r1, r0 => r1; subI r0, 1 => r0; cmp_GTI r0, 0 => r2; cbr r2 -> L, E;"
        "E: write r1; loadAI rarp, -4 => r0; load r0 => r0; write r0",
    ),
    "loop without a branch": (
        "loadI 3 => rn; L: write rn; call @exit, rn; br -> L",
        "L: loadI 3 => r0; write r0; call @exit, r0; M: br -> L",
    ),
}

MAIN = ".function main(); read => ra; call @f, ra => rb; write rb; write ra; ret;"
MAIN_AFTER = (
    ".function main(); read => r2; i2i r2 => r0; call @f, r0 => r0; write r0; write r2; ret;"
)
F = ".function f(rx); cbr rx -> T, E; T: addI rx, 1 => ry; ret ry; E: ret rx"

FUNCTIONS = {
    "callee-saved register saved on one path only": (
        MAIN + F,
        MAIN_AFTER + ".function f(r0); .local spill.1, 4; cbr r0 -> T, E;"
        "T: storeAI r2 => rarp, @spill.1; addI r0, 1 => r2; i2i r2 => r0;"
        "loadAI rarp, @spill.1 => r2; ret r0; E: ret r0",
    ),
    "common epilogue": (
        MAIN + F,
        MAIN_AFTER + ".function f(r0); i2i r2 => r1; cbr r0 -> T, E;"
        "T: addI r0, 1 => r2; i2i r2 => r0; E: i2i r1 => r2; ret r0",
    ),
    "frame address made again, and a slot across a call": (
        ".function main(); .local x, 4; addI rarp, @x => rp; read => ra; call @abs, ra => rb;"
        "store ra => rp; load rp => rc; write rc; ret",
        ".function main(); .local x, 4; .local spill.1, 4; read => r0;"
        "storeAI r0 => rarp, @spill.1;"
        "call @abs, r0; loadAI rarp, @spill.1 => r0; addI rarp, @x => r1; store r0 => r1; write r0;"
        "ret",
    ),
    "argument in memory loaded late and twice": (
        ".function main(); .local args.out, 8; read => ra; storeAI ra => rarp, @args.out;"
        "call @f; ret;"
        ".function f(); loadAI rarp, @args.in => rx; call @rand; write rx; write rx; ret",
        ".function main(); .local args.out, 8; read => r0; storeAI r0 => rarp, @args.out;"
        "call @f; ret;"
        ".function f(); call @rand; loadAI rarp, @args.in => r0; write r0;"
        "loadAI rarp, @args.in => r1; write r1; ret",
    ),
}

CASES = STRAIGHT | FLOW | FUNCTIONS


@pytest.mark.parametrize("name", CASES)
def test_is_proved(name):
    assert_proved(*CASES[name])


@pytest.mark.parametrize(
    ("machine", "address"),
    [("comp506", 3999996), ("comp506", 32768), ("cs415", 19996), ("risc", 32768), ("risc", 19996)],
)
def test_spill_to_a_fixed_address_beside_an_array(machine, address):
    assert_proved(
        "loadI 8 => rp; load rp => ri; load ri => ra; store ri => ri; store ra => rp; output 8",
        f"loadI 8 => r0; load r0 => r0; load r0 => r1; loadI {address} => r2; store r1 => r2;"
        "store r0 => r0; load r2 => r2; loadI 8 => r0; store r2 => r0; output 8",
        machine,
    )


def test_address_registers_are_followed_through_post_modification():
    code = "aloadI 16 => a0; mloadI 8 => m0; read => {0}; store {0} => *a0++m0; store {0} => *a0--;"
    code += "load *a0++ => {0}; write {0}; load *a0 => {0}; write {0}"
    assert_proved(code.format("rx"), code.format("r1"), "dsp")


def test_a_long_chain_of_blocks_needs_no_recursion():
    code = "read => {0};" + "".join(
        f"cbr {{0}} -> A{n}, B{n}; A{n}: addI {{0}}, {n} => {{0}}; B{n}: nop;" for n in range(1100)
    )
    assert prove(*both(code.format("rx") + "write rx", code.format("r1") + "write r1")) is None
