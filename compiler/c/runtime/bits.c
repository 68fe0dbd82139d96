/* gcc's built-in functions on bits. */

int __builtin_popcountll(unsigned long long x) {
    int count = 0;
    for (; x; x &= x - 1)
        count++;
    return count;
}

int __builtin_clzll(unsigned long long x) {
    int count = 64;
    for (; x; x >>= 1)
        count--;
    return count;
}

int __builtin_ctzll(unsigned long long x) { return __builtin_popcountll(~x & (x - 1)); }
int __builtin_popcount(unsigned x) { return __builtin_popcountll(x); }
int __builtin_popcountl(unsigned long x) { return __builtin_popcountll(x); }
int __builtin_clz(unsigned x) { return __builtin_clzll(x) - 32; }
int __builtin_clzl(unsigned long x) { return __builtin_clz(x); }
int __builtin_ctz(unsigned x) { return __builtin_popcount(~x & (x - 1)); }
int __builtin_ctzl(unsigned long x) { return __builtin_ctz(x); }
int __builtin_parity(unsigned x) { return __builtin_popcount(x) & 1; }
int ffs(int x) { return x ? __builtin_ctz(x) + 1 : 0; }

unsigned short __builtin_bswap16(unsigned short x) { return x << 8 | x >> 8; }

unsigned __builtin_bswap32(unsigned x) {
    return (unsigned)__builtin_bswap16(x) << 16 | __builtin_bswap16(x >> 16);
}

unsigned long long __builtin_bswap64(unsigned long long x) {
    return (unsigned long long)__builtin_bswap32(x) << 32 | __builtin_bswap32(x >> 32);
}
