/* 64-bit arithmetic on values near each carry and sign. */
#include <inttypes.h>
#include <stdio.h>

long long values[] = {0, 1, -1, 0x7fffffff, 0x80000000, 0xffffffff, 0x100000000, -0x100000001,
                      0x123456789abcdef, INT64_MAX, -INT64_MAX};
enum { COUNT = sizeof values / sizeof *values };
static uint64_t hash;

static void mix(uint64_t x) { hash = (hash ^ x) * 0x100000001b3 + (hash >> 29); }
static uint64_t swapped(uint64_t x) { return x << 32 | x >> 32; }
static long long many(int a, long long b, char c, long long d, long long e, int f, long long g) {
    return a + b - c + d * e - f + g;
}

int main(void) {
    for (int i = 0; i < COUNT; i++) {
        long long a = values[i];
        uint64_t x = a;
        for (int j = 0; j < COUNT; j++) {
            long long b = values[j];
            uint64_t y = b;
            mix(x + y), mix(x - y), mix(x * y), mix(x & y), mix(x | ~y), mix(x ^ -y);
            mix((a < b) + 2 * (a <= b) + 4 * (a > b) + 8 * (a >= b) + 16 * (a == b));
            mix((x < y) + 2 * (x >= y) + 4 * (x != y) + 8 * (x && y) + 16 * !x);
            if (b)
                mix(a / b), mix(a % b), mix(x / y), mix(x % y);
        }
        for (int n = 0; n < 64; n += n % 32 ? 15 : 1)
            mix(x << n), mix(x >> n), mix(a >> n);
        mix(x << 1), mix(x << 33), mix(x >> 31), mix(a >> 32), mix(a >> 63), mix(swapped(x));
        x <<= 32;
        mix(x++), mix(--x);
        printf("%" PRIx64 " %.1f %.1f %.1f\n", hash, (double)a, (float)a, (double)(uint64_t)a);
        switch (a) {
        case 0x100000000: puts("2^32"); break;
        case 0: puts("zero"); break;
        case -1: puts("minus one");
        }
    }
    volatile double large = 1e19, negative = -3e15;
    printf("%llu %lld\n", (unsigned long long)large, (long long)negative);
    printf("%d %lld %d\n", 1, many(1, 1LL << 40, 2, -3, 1LL << 33, 4, 5), 2);
    printf("%.1f\n", (float)0x7fffffbfffffffffLL);
}
