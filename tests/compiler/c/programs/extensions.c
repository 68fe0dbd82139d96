/* What gcc and C11 add, as embedded programs use it. */
#include <assert.h>
#include <stdint.h>
#include <stdio.h>

#define MAX(a, b) __extension__({ __typeof__(a) x_ = (a); typeof(b) y_ = (b); x_ > y_ ? x_ : y_; })
#define KIND(x) _Generic((x), int: "int", char *: "text", float: "float", default: "other")

_Static_assert(sizeof(int) == 4, "ILP32");
static __inline__ int __attribute__((always_inline, unused)) twice(int x) { return 2 * x; }
extern inline int thrice(int x) { return 3 * x; }
void _Pragma("entrypoint") kernel(int *__restrict p) __attribute__((noinline));
void kernel(int *__restrict p) {
    _Pragma("loopbound min 1 max 1")
    for (int i = 0; i < 1; i++)
#pragma unroll
        p[i]++;
}

int main(void) {
    const int length = 3;
    int sized[length], n = 4, shared;
    __volatile__ __signed__ char c = -1;
    kernel(&n);
    printf("%d %g %d\n", MAX(twice(n), thrice(n)), MAX(1, 2.5), (int)sizeof sized);
    printf("%s %s %s %s\n", KIND(c + c), KIND("a"), KIND(1.f), KIND(c));
    printf("%d %d\n", n++ ?: 9, 0 ?: c);
    printf("%d\n", ({ int sum = 0; for (shared = 0; shared < n; shared++) sum += shared; sum; }));
    if (__builtin_expect(n > 0, 1))
        __builtin_printf("%d %d %d\n", __builtin_popcount(n), __builtin_clz(n), __builtin_ctz(n));
    printf("%x %d %d\n", __builtin_bswap32(0x1234abcd), (int)_Alignof(short), (int)__alignof__(n));
    switch (n) {
    case 6: n++; __attribute__((fallthrough));
    default: assert(n == 7);
    }
}
