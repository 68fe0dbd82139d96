"""Characters and numbers are printed into a buffer, which is emptied when compiled code returns."""

from collections.abc import Callable

from simulator.jit.shared import Shared, pointer_to
from simulator.lowering.operations import Builder

_LONGEST = len("-2147483648\n")


def print_value(
    builder: Builder, shared: Shared, value: str, operation: str, require: Callable[[str], None]
) -> None:
    """Where the buffer is full, or the limit on output is near, the interpreter prints instead."""
    scalars = shared.scalars
    used = builder.value(f"load i64, ptr {scalars['printed']}")
    template = "load i64, ptr {0}; add i64 {1}, {2}; icmp sle i64 {b}, {a}"
    require(builder.expand(template, scalars["room"], used, _LONGEST))
    place = builder.value(f"getelementptr i8, ptr {pointer_to(shared.buffer)}, i64 {used}")
    if operation == "number":
        length = builder.value(f"call i64 @print_number(ptr {place}, i32 {value})")
    else:
        builder.emit(f"store i8 {builder.value(f'trunc i32 {value} to i8')}, ptr {place}")
        length = "1"
    builder.emit(
        f"store i64 {builder.value(f'add i64 {used}, {length}')}, ptr {scalars['printed']}"
    )


# Makes the digits from the right, in the first half of a scratch area, and returns the length.
PRINT_NUMBER = """
define internal i64 @print_number(ptr %target, i32 %value) nounwind {
entry:
  %scratch = alloca [24 x i8]
  %newline = getelementptr i8, ptr %scratch, i64 11
  store i8 10, ptr %newline
  %magnitude = call i32 @llvm.abs.i32(i32 %value, i1 false)
  br label %digits
digits:
  %rest = phi i32 [%magnitude, %entry], [%quotient, %digits]
  %right = phi i64 [11, %entry], [%left, %digits]
  %left = sub i64 %right, 1
  %quotient = udiv i32 %rest, 10
  %remainder = urem i32 %rest, 10
  %digit = trunc i32 %remainder to i8
  %character = add i8 %digit, 48
  %place = getelementptr i8, ptr %scratch, i64 %left
  store i8 %character, ptr %place
  %more = icmp ne i32 %quotient, 0
  br i1 %more, label %digits, label %done
done:
  %sign = getelementptr i8, ptr %place, i64 -1
  store i8 45, ptr %sign
  %is.negative = icmp slt i32 %value, 0
  %minus = sext i1 %is.negative to i64
  %first = add i64 %left, %minus
  %start = getelementptr i8, ptr %scratch, i64 %first
  call void @llvm.memcpy.p0.p0.i64(ptr %target, ptr %start, i64 12, i1 false)
  %length = sub i64 12, %first
  ret i64 %length
}
"""
