/* Promotions, conversions and every integer operator, folded and at run time. */
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define SHOW(e) printf("%s = %lld (%d)\n", #e, (long long)(e), (int)sizeof(e))
#define BOTH(T, a, op, U, b) \
    { volatile T x = (T)(a); volatile U y = (U)(b); SHOW(x op y); SHOW((T)(a) op (U)(b)); }

static unsigned char to_byte(int x) { return x; }
static int from_short(short x) { return x; }

int main(void) {
    signed char c = 127;
    unsigned char u = 255;
    unsigned short h = 65535;
    bool b = 256;
    int i = -7;

    BOTH(int, -1, <, unsigned, 1)
    BOTH(short, -1, <, unsigned short, 1)
    BOTH(int64_t, -1, <, unsigned, 1)
    BOTH(int, -7, /, int, 2)
    BOTH(int, -7, %, int, 2)
    BOTH(int, -7, /, unsigned, 2)
    BOTH(unsigned, -7, %, char, 5)
    BOTH(int, 0x80000000, >>, int64_t, 4)
    BOTH(unsigned, 0x80000000, >>, char, 4)
    BOTH(uint8_t, 200, <<, int, 4)
    BOTH(uint8_t, 200, *, int8_t, 200)
    BOTH(uint16_t, 1, -, uint16_t, 2)
    BOTH(uint32_t, 1, -, uint16_t, 2)
    SHOW(++c); SHOW(c--); SHOW(c); SHOW(u++); SHOW(u); SHOW(u -= 3); SHOW(u /= -1); SHOW(h <<= 4);
    SHOW(~h); SHOW(-h); SHOW(+c); SHOW(!h); SHOW(i /= 2u); SHOW(c *= 1.5);
    SHOW(b); SHOW(b++); SHOW(b); SHOW(--b); SHOW(--b); SHOW(b = 0.1); SHOW(b += 2); SHOW((bool)&i);
    SHOW(to_byte(-1)); SHOW(from_short(98304)); SHOW((short)(unsigned char)-c);
    SHOW((unsigned short)(signed char)i); SHOW(i ? -1 : 1u); SHOW(i ? c : u);
    SHOW(2147483648); SHOW(0x80000000); SHOW(-2147483648); SHOW(037777777777); SHOW(0b101);
    SHOW('\377'); SHOW('\x7f'); SHOW('ab'); SHOW('\''); SHOW(L'é'); SHOW(1ull << 63);
    SHOW(UINT32_MAX + 1); SHOW(INT64_MIN); SHOW(INT_MIN); SHOW(UINT64_C(1) << 40); SHOW(INT8_MIN);
    SHOW((i = 3, i += i * 2, i ^= 5, i |= 64, i &= ~1, i %= 50, i >>= 1));
    return 3;
}
