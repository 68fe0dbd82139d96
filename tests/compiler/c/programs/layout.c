/* Attributes and pragmas that change where things lie. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

struct __attribute__((packed)) header { char kind; int length; short codes[2]; double scale; };
typedef struct { char c; long long n; struct { int inner; } s; } __attribute__((packed)) Tight;
struct one { char c; int loose __attribute__((packed)); char d; _Alignas(8) char far; };
struct bits { char a : 3; unsigned b : 31; short c : 9; } __attribute__((packed));
struct wide { char c; } __attribute__((aligned(16)));
typedef int Unaligned __attribute__((aligned(1)));
enum __attribute__((packed)) tiny { SMALL = 200 };
#pragma pack(push, 2)
struct by_two { char c; int n; };
#pragma pack(pop)
struct natural { char c; int n; };

char before = 1;
static __attribute__((aligned(64))) char buffer[10];
char heap[3] __attribute__((aligned));
struct header headers[2] = {{1, 2, {3, 4}, 5}, {6, 7, {8, 9}, 10}};

#define SIZE(type) printf("%s: %d %d\n", #type, (int)sizeof(type), (int)_Alignof(type))

int main(void) {
    char pad = before, local[5] __attribute__((aligned(32))) = "abcd";
    Tight t[2] = {{1, 2, {3}}};
    struct bits b = {1, 0x7654321, -5};
    SIZE(struct header), SIZE(Tight), SIZE(struct one), SIZE(struct bits), SIZE(struct wide);
    SIZE(enum tiny), SIZE(struct by_two), SIZE(struct natural);
    printf("%d %d\n", (int)offsetof(struct one, d), (int)offsetof(struct one, far));
    printf("%d %s\n", (int)((uintptr_t)buffer % 64 + (uintptr_t)heap % 16 + (uintptr_t)local % 32), local);
    for (struct header *h = headers; h < headers + 2; h++) {
        h->length += h->codes[1]++ << 20;
        h->scale /= 4;
        printf("%d %d %g\n", h->length, h->codes[1], h->scale);
    }
    t[1] = t[0];
    t[1].n -= 1LL << 40;
    b.b += pad;
    *(Unaligned *)(buffer + 1) = 0x636261;
    printf("%lld %d %x %d %s\n", t[1].n, t[1].s.inner, b.b, b.c, buffer + 1);
}
