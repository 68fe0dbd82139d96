"""The built-in functions that loops call most, done without a trip to the interpreter."""

from collections.abc import Callable

from isa.opcodes import WORD
from simulator.builtins import MOST_QUICK_BYTES
from simulator.builtins.maths import LIBM_SIGNATURES, libm_address
from simulator.builtins.rand import LAGS, RING
from simulator.jit.printing import print_value
from simulator.jit.shared import Shared, pointer_to
from simulator.lowering.operations import Builder
from simulator.memory import Memory

_DIVISIONS = {"__divdi3": "sdiv", "__moddi3": "srem", "__udivdi3": "udiv", "__umoddi3": "urem"}
_COPIES = ("memcpy", "memmove")

COMPILED = frozenset(
    (*LIBM_SIGNATURES, *_DIVISIONS, *_COPIES, "memset", "abs", "labs", "putchar", "rand")
)


def call_builtin(
    builder: Builder,
    shared: Shared,
    name: str,
    arguments: list[str],
    require: Callable[[str], None],
) -> list[str]:
    """The results. If a condition given to `require` fails, the interpreter makes the call."""
    if name in LIBM_SIGNATURES:
        return [_call_libm(builder, name, arguments)]
    if name in _DIVISIONS:
        return _divide(builder, _DIVISIONS[name], arguments, require)
    if name in ("abs", "labs"):
        return [builder.value(f"call i32 @llvm.abs.i32(i32 {arguments[0]}, i1 false)")]
    if name == "rand":
        return [_rand(builder, pointer_to(shared.interpreter.runtime.generator.state))]
    if name == "putchar":
        print_value(builder, shared, arguments[0], "character", require)
        return [builder.compute("low_byte", arguments[0])]
    return [_fill(builder, shared.interpreter.memory, name, arguments, require)]


def _fill(
    builder: Builder,
    memory: Memory,
    name: str,
    arguments: list[str],
    require: Callable[[str], None],
) -> str:
    target, source = arguments[:2]
    # A loop of larger copies would keep Ctrl-C waiting.
    require(builder.value(f"icmp ule i32 {arguments[2]}, {MOST_QUICK_BYTES}"))
    size = builder.value(f"zext i32 {arguments[2]} to i64")

    def checked(address: str) -> str:
        start = builder.value(f"sext i32 {address} to i64")
        template = "add i64 {0}, {1}; icmp sge i64 {0}, {2}; icmp sle i64 {a}, {3}; and i1 {b}, {c}"
        require(builder.expand(template, start, size, memory.protected, memory.size))
        return "ptr " + builder.value(f"getelementptr i8, ptr %memory, i64 {start}")

    if name in _COPIES:
        intrinsic, second = "memmove.p0.p0", checked(source)
    else:
        intrinsic, second = "memset.p0", "i8 " + builder.value(f"trunc i32 {source} to i8")
    first = checked(target)
    builder.emit(f"call void @llvm.{intrinsic}.i64({first}, {second}, i64 {size}, i1 false)")
    return target


def _rand(builder: Builder, state: str) -> str:
    counter = builder.value(f"getelementptr i32, ptr {state}, i32 {RING}")
    place = builder.load(WORD, counter)

    def index(offset: int) -> str:
        return builder.expand("add i32 {0}, {1}; urem i32 {a}, {2}", place, offset, RING)

    def word(offset: int) -> str:
        return builder.value(f"getelementptr i32, ptr {state}, i32 {index(offset)}")

    total = builder.compute("add", *(builder.load(WORD, word(-lag)) for lag in LAGS))
    builder.store(WORD, word(0), total)
    builder.store(WORD, counter, index(1))
    return builder.compute("urshift", total, "1")


def _call_libm(builder: Builder, name: str, arguments: list[str]) -> str:
    kind, params = LIBM_SIGNATURES[name]
    typed = []
    for letter, argument in zip(params, arguments, strict=True):
        if letter == "f" and kind == "float":
            argument = builder.value(f"fptrunc double {argument} to float")
        typed.append(f"{kind if letter == 'f' else 'i32'} {argument}")
    function = f"inttoptr (i64 {libm_address(name)} to ptr)"
    result = builder.value(f"call {kind} {function}({', '.join(typed)})")
    return builder.value(f"fpext float {result} to double") if kind == "float" else result


def _divide(
    builder: Builder, instruction: str, halves: list[str], require: Callable[[str], None]
) -> list[str]:
    template = "zext i32 {0} to i64; zext i32 {1} to i64; shl i64 {b}, 32; or i64 {a}, {c}"
    a, b = builder.expand(template, *halves[:2]), builder.expand(template, *halves[2:])
    require(builder.expand("add i64 {0}, 1; icmp ugt i64 {a}, 1", b))  # neither 0 nor -1
    result = builder.value(f"{instruction} i64 {a}, {b}")
    low = builder.value(f"trunc i64 {result} to i32")
    return [low, builder.expand("lshr i64 {0}, 32; trunc i64 {a} to i32", result)]
