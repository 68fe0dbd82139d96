/* Bit-fields: their layout, their signs and their promotion. */
#include <stdio.h>
#include <string.h>

enum colour { RED, GREEN, BLUE, WHITE };
struct flags {
    unsigned a : 3;
    int b : 5;
    unsigned : 2;
    _Bool c : 1;
    enum colour d : 2;
    int : 0;
    char e : 4, f : 6;
    short after;
    unsigned whole : 32;
    long long wide : 40, rest : 20;
} fixed = {5, -3, 1, WHITE, -8, 31, 77, -1, -5, 9};

union overlay { struct { unsigned low : 12, high : 20; } parts; unsigned word; };

static void dump(const struct flags *f) {
    printf("%d %d %d %d %d %d %d %u %lld %d:", f->a, f->b, f->c, f->d, f->e, f->f, f->after,
           f->whole, (long long)f->wide, (int)f->rest);
    for (unsigned i = 0; i < sizeof *f; i++)
        printf(" %02x", ((const unsigned char *)f)[i]);
    puts("");
}

int main(void) {
    struct flags f = {.b = 15, .wide = 1LL << 38};
    volatile union overlay o = {.word = 0xabcdef12};
    dump(&fixed);
    printf("%d %d %lld\n", f.a, f.b, (long long)f.wide);
    memset(&f, 0, sizeof f);
    printf("%d ", f.a = 15);
    printf("%d ", f.b = 17);
    printf("%d ", f.a++);
    printf("%d ", --f.a);
    printf("%d ", f.c = 4);
    printf("%d ", f.b /= 2);
    printf("%d %d %d\n", f.a - 8 < 0, f.whole - 1 < 0, -f.a < 0);
    f.a /= -1, f.f = -1, f.e += 9, f.wide = -1LL << 35, f.rest--, f.d = BLUE;
    dump(&f);
    o.parts.high ^= 0xfffff;
    printf("%x %x\n", o.parts.low, o.word);
    struct { unsigned long long a : 33, b : 40; } w = {1ULL << 32, 1ULL << 32};
    printf("%d %d %d %d\n", w.a + w.a == 0, w.a + w.b == 0, w.b << 8 == 0, w.b * 256ULL == 0);
}
