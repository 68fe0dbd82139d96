from tests.support.optimizing import optimized, written

CALLS = """
    .function leaf(rx, fy) {attribute}
        .local slot, 4
        f2i fy => ry
        volatile storeAI rx => rarp, @slot
        cbr rx -> some, none
    some: volatile loadAI rarp, @slot => rx
        add rx, ry => rx
        ret rx
    none: ret ry
    .function middle(rx)
        i2f rx => fx
        call @leaf, fx, rx => rx
        ret rx
    .function factorial(rn)
        cbr rn -> more, base
    more: subI rn, 1 => rless
        call @factorial, rless => rf
        mult rf, rn => rf
        ret rf
    base: loadI 1 => rf
        ret rf
    .function main()
        read => rx
        call @middle, rx => rx
        call @middle, rx => rx
        call @factorial, rx => rx
        write rx
        ret
"""


def called_by_main(program):
    return [i.imm.name for i in program.functions["main"].instructions() if i.op.is_call]


def test_calls_are_inlined_from_the_leaves_up_but_not_recursion():
    program = optimized(CALLS.format(attribute=""), stdin="1", inline=True)
    assert called_by_main(program) == ["factorial"]
    assert len(program.functions["main"].locals) == 2


def test_library_work_stays_out_of_the_callers_counts():
    program = optimized(CALLS.format(attribute="library"), stdin="1", inline=True)
    assert called_by_main(program) == ["leaf", "leaf", "factorial"]


def test_inlining_is_off_by_default():
    assert written(optimized(CALLS.format(attribute=""), stdin="1"))["call"] == 5
