/* Pointers, arrays of any rank, and pointers to functions. */
#include <stdio.h>
#include <string.h>

typedef int Operation(int, int);
static Operation add, subtract;
static int add(int a, int b) { return a + b; }
static int subtract(int a, int b) { return a - b; }
static Operation *const operations[] = {add, &subtract};
static int (*choose(int which))(int, int) { return operations[which]; }
static int fold(int f(int, int), int n, const int values[static restrict n]) {
    return n == 1 ? *values : f(fold(f, n - 1, values), values[n - 1]);
}

short cube[2][3][4];
static short (*plane(int i))[4] { return cube[i]; }
static void bump(int *p, int **q) { ++*p, ++*q; }
static int by_address(int x, char c) { int *p = &x; char *q = &c; *p += (*q)++; return x + c; }

int main(void) {
    int a[6] = {5, 4, 3, 2, 1}, *p = a, *end = *(&a + 1), n = 0;
    struct { char c[3]; } triples[5], *t = triples + 4;
    int (*compare)(const char *, const char *) = strcmp;
    register short *s = &cube[0][0][0];
    void *raw = a;

    while (s < (short *)(cube + 2))
        *s++ = n++;
    printf("%d %d %d %d\n", cube[1][2][3], *(*(cube[1] + 1) + 2), plane(1)[0][1], 2[1[*cube]]);
    printf("%d %d %d\n", (int)sizeof cube[0], (int)(end - p), (int)(triples - t));
    n = *p++, n += *++p, n += (*p)--, n += p[-1], n += *(p += 2), p -= 3u;
    bump(&n, &p);
    printf("%d %d %d %d %d\n", n, *p, p > a, p == raw, !p);
    printf("%d %d %d\n", choose(1)(5, 3), (**operations)(5, 3), fold(subtract, 4, a));
    printf("%d %d %d\n", compare("a", "b") < 0, choose(0) == add, by_address(1, 2));
    printf("%d %c %d\n", ((unsigned char *)raw)[4], *("hello" + 1), *(n ? p : 0));
    unsigned char index = 200;
    char bytes[256] = {[200] = 9};
    printf("%d %d\n", bytes[index], (bytes + 255)[-55LL]);
}
