/* Nested, elided and designated initialisers, each both static and automatic. */
#include <stdio.h>

struct pair { int a, b; };
struct nest { char name[4]; struct pair pairs[2]; union { short small; int large; } u; int last; };
struct anonymous { int a; struct { int b, c; }; union { int d; char e; }; };

static void dump(const char *name, const void *object, unsigned size) {
    printf("%s:", name);
    for (unsigned i = 0; i < size; i++)
        printf(" %x", ((const unsigned char *)object)[i]);
    puts("");
}

#define BOTH(declarator, ...)                                                    \
    { static declarator = __VA_ARGS__; dump(#declarator, &x, sizeof x); }        \
    { declarator = __VA_ARGS__; dump(#declarator, &x, sizeof x); }

int cells[5] = {10, 11, 12, 13, 14}, *middle = cells + 2, *last = &cells[5] - 1;
struct pair global = {1, 2}, *literal = &(struct pair){3, 4};
int *second = &global.b, *row = (int[]){7, 8, 9}, distance = &cells[4] - &cells[1];
const char *words[] = {"zero", "one" "two", &"three"[2], 0}, **cursor = words + 1;
struct ring { struct ring *next; int n; } ring[] = {{ring + 1, 1}, {ring, 2}};
struct { int n; short rest[]; } flexible = {2, {5, 6}};
int (*printer)(const char *) = puts;

int main(void) {
    BOTH(int x[], {1, 2, 3,})
    BOTH(int x[2][3], {1, 2, 3, 4})
    BOTH(short x[][2], {{1}, 2, 3, {4}, 5})
    BOTH(char x[], {[4] = 1, 2, [1] = 3, 4, [4] = 5})
    BOTH(char x[9], {[1 ... 6] = 7, [3] = 0})
    BOTH(char x[], "a\0b\101\x42\n" "1")
    BOTH(char x[3], "abc")
    BOTH(char x[40], {"ab"})
    BOTH(char x[][3], {"a", {"bc"}, 'd'})
    BOTH(int x[], L"wé")
    BOTH(int x, {5})
    BOTH(double x[2], {1, 2.5f})
    BOTH(struct pair x[], {[1].b = 2, 3, [0] = {.b = 4}})
    BOTH(struct nest x, {"ab", 1, 2, 3, 4, 5, 6})
    BOTH(struct nest x, {.pairs[0].b = 1, 2, .u.large = -1, 9, .name = "z"})
    BOTH(struct nest x, {.pairs = {{1, 2}, {3, 4}}, .pairs[1] = {5}, .u.large = -1, .u.small = 1})
    BOTH(struct anonymous x, {.c = 1, 2, .a = 3, 4})
    BOTH(struct pair x, {})
    BOTH(struct pair x[4], {[1 ... 2].a = 1, 2, 3, [0 ... 1] = {.b = 4}})
    BOTH(short x[20], {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17})

    printf("%d %d %d %d %d %d\n", *middle, *last, *second, literal->b, row[2], distance);
    printf("%s %s %d %d\n", *cursor, cursor[1], ring->next->next->n, flexible.rest[1]);
    printer(words[0]);
    for (int i = 0; i < 3; i++) {
        int fresh[12] = {i, i * i}, *p = (int[]){i, 5};
        struct nest n = {.pairs = {global, i}};
        printf("%d %d %d %d\n", fresh[1] + fresh[11]++, p[1]++, n.pairs[0].b, n.pairs[1].a);
        int once[3] = {[0 ... 2] = ++cells[0]};
        printf("%d %d\n", once[0], once[2]);
    }
}
